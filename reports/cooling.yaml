version: 1
title: Cooling with a hold at 700 °C
description: |
  The specimen cools from 850 °C, is held for 40 s, and cools on to 550 °C. **The table of rates is illustrative, not
  measured**, so the diagrams describe no real steel.

units: {time: s, length: µm, temperature: °C}

cooling:
  path:   # time, temperature
    - [0, 850]
    - [60, 700]
    - [100, 700]
    - [200, 550]
  table:
    - {temperature: 850, alpha: 1e-5, rho_star: 1.5, p_eq: 0}
    - {temperature: 800, alpha: 1e-4, rho_star: 1.2, p_eq: 0}
    - {temperature: 750, alpha: 1e-3, rho_star: 1, p_eq: 0.45}
    - {temperature: 650, alpha: 5e-3, rho_star: 0.4, p_eq: 0.8}
    - {temperature: 550, alpha: 2e-3, rho_star: 0.05, p_eq: 0.85}

checks:
  - claim: The hold brings the fraction close to its equilibrium at 700 °C.
    quantity: P
    at: 100
    equals: equilibrium
    tolerance: 0.05
