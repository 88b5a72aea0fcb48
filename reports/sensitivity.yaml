version: 1
title: Which parameters matter
description: |
  All six parameters of the paper's studies vary at once, over the ranges of its Figures 2 and 3 as we chose them.

study:
  design: sensitivity
  at: 20
  samples: 8192
  seed: 1
  vary:
    rho_star: {from: 0.5, to: 2}
    p_eq: {from: 0.25, to: 0.85}
    alpha: {from: 0.0005, to: 0.01, scale: log}
    gamma: {from: 0, to: 0.75}
    beta1: {from: 0.001, to: 0.02}
    sigma0: {from: 0.1, to: 0.6}
