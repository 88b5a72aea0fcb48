version: 1
title: Nucleation against growth
description: |
  Which pairs of nucleation and growth rate give fine grains without a long hold? The pace depends only on the product
  $\alpha \rho^{*3}$, so trading growth for nucleation refines the grains at no cost in time.

units: {time: s, length: µm}

study:
  design: grid
  at: 150
  vary:
    alpha: {from: 0.0001, to: 0.01, steps: 7, scale: log}
    rho_star: {from: 0.25, to: 2, steps: 7, scale: log}

checks:
  - claim: More nucleation gives finer grains.
    quantity: g
    at: 150
    falls_with: {alpha: {from: 0.0001, to: 0.01, steps: 3, scale: log}}
  - claim: The baseline is 90% transformed within a minute.
    quantity: t90
    below: 60
