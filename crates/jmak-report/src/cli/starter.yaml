# A jmak spec. Every key is optional. Build its report with: jmak report spec.yaml
# For completion in an editor, run `jmak schema > schema.json` and point the editor at that file.
version: 1
title: Faster nucleation
description: |
  Markdown, with maths such as $\alpha$ and quoted results: half of the ferrite has formed at $t$ = {{t50}}.

units: {time: s, length: µm}   # labels for the figures; measurements are converted to them

parameters:
  rho_star: 1     # reference growth rate
  p_eq: 0.45      # equilibrium fraction; or carbon: {overall: 0.2, austenite: 0.35, ferrite: 0.02}
  alpha: 0.005    # nucleation rate (the paper has 0.001; all other values here are the paper's)
  gamma: 0.5      # growth slows as t^-gamma
  beta0: 0        # the size distribution spreads at the rate beta0 + beta1 u^2
  beta1: 0.01
  t0: 0.3387      # the size distribution starts at this time
  sigma0: 0.4     # with this standard deviation of ln(volume)

checks:           # a failed check marks the report, and jmak exits with status 1
  - claim: More nuclei give smaller grains.
    quantity: g
    at: 150
    falls_with: {alpha: [0.001, 0.005, 0.01]}

# Without `figures`, the report has the figures that suit the spec. To choose your own:
# figures:
#   - id: volumes
#     title: Grain volumes
#     plot: volume
#     at: [5, 10, 150]

# To vary parameters:
# study:
#   design: grid    # or one-at-a-time, sample, sensitivity
#   vary:
#     alpha: [0.0005, 0.001, 0.005]
#     rho_star: {from: 0.5, to: 2, steps: 4, scale: log}

# To grow the structure in 3D, and see micrographs of it:
# structure: {at: 150}
