version: 1
title: Which hold gives 80% ferrite with the finest grains?
description: |
  The steel is cooled quickly to a hold, and quenched after it. The study varies the hold's temperature and length.
  **The steel is synthetic.** For your own, add the same `path` and `study` to the spec that `jmak calibrate` saves.

units: {time: s, length: µm}

steel: {C: 0.1, Mn: 1.5}   # gives the equilibrium fraction at each temperature

parameters: {gamma: 0.5, sigma0: 1.1, beta1: 0}

cooling:
  path:
    start: 900
    steps:
      - {cool: 50, to: 700}
      - {hold: 20}
      - {cool: 200, to: 25}
  above: 560
  table:
    - {temperature: 810, alpha: 1.277e-6, rho_star: 3.738}
    - {temperature: 560, alpha: 8.057e-3, rho_star: 2.267}

study:
  design: grid
  vary:
    to_1: {from: 620, to: 740, steps: 25}
    hold_2: {from: 2, to: 50, steps: 25}
  goal:
    at_least: {P: 0.8}
    minimise: diameter
