version: 1
title: Blow-up when the spreading never stops

parameters: {beta0: 0.005}

figures:
  - id: blow-up
    title: Blow-up in infinite time
    caption: >-
      With $\beta_0$ = {{beta0}} the most likely volume reaches {{mode at 26.4}}, and then falls to {{mode at 150}} at
      $t$ = 150 and {{mode at 1000}} at $t$ = 1000. The mean stays at {{mean at 1000}}.
    panels:
      - id: early
        caption: Up to $t$ = 150.
        plot: volume
        at: [10, 25, 50, 100, 150]
        x: {to: 50}
      - id: late
        caption: Up to $t$ = 1000, on logarithmic axes.
        plot: volume
        at: [150, 300, 500, 750, 1000]
        x: {scale: log, from: 1e-12, to: 1e3}
        y: {scale: log, from: 1e-4}

checks:
  - claim: The drift $u$ dies away, so that only $\beta_0$ is left.
    quantity: u
    at: 1000
    equals: 0
    within: 1e-12
  - claim: The solution first drifts to the right.
    quantity: mode
    rises_with: {t: [5, 10, 20, 26]}
  - claim: Diffusion then takes it to the left.
    quantity: mode
    falls_with: {t: [27, 50, 150, 1000]}
  - claim: Its peak grows without bound.
    quantity: peak
    rises_with: {t: [150, 500, 1000, 5000]}
  - claim: Its mass gathers at the origin.
    quantity: median
    falls_with: {t: [150, 500, 1000, 5000]}
  - claim: Yet the first moment keeps its positive value.
    quantity: mean
    at: 5000
    equals: g
    tolerance: 1e-9
  - claim: And the second moment grows.
    quantity: second_moment
    rises_with: {t: [150, 500, 1000, 5000]}

notes:
  - It is the mode that turns back, near $t$ = 26.4. The mean never does; it is $g$ throughout.
