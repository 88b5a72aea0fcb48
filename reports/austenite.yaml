version: 1
title: How do the austenite size and the cooling rate set the ferrite?
description: |
  Ferrite starts on the boundaries of the austenite, so a finer austenite transforms sooner and gives finer grains.
  Faster cooling leaves less ferrite, in finer grains. **The steel is synthetic.** Measured steels show about this
  trend of the grain size with the cooling rate, and a stronger one with the austenite.

units: {time: s, length: µm}

steel: {C: 0.1, Mn: 1.5}

nucleation: {place: boundaries}   # alpha counts per boundary area
austenite: {intercept: 20}

parameters: {gamma: 0.5, sigma0: 1.1, beta1: 0}

cooling:
  path: {start: 900, steps: [{cool: 5, to: 560}]}
  above: 560
  table:
    - {temperature: 810, alpha: 1e-5, rho_star: 0.8}
    - {temperature: 560, alpha: 5e-2, rho_star: 1.6}

study:
  design: grid
  vary:
    austenite: [10, 15, 20, 30, 45, 70]
    cool_1: [0.5, 1, 2, 5, 10, 20]

checks:
  - {claim: A coarser austenite leaves less ferrite., quantity: P, at: 68, falls_with: {austenite: [10, 20, 45, 70]}}
  - {claim: A coarser austenite gives coarser ferrite., quantity: g, at: 68, rises_with: {austenite: [10, 20, 45, 70]}}
