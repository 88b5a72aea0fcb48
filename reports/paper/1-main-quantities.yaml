version: 1
title: The main quantities

figures:
  - id: main-quantities
    title: Fraction, mean volume and size distribution over time
    caption: >-
      Half of the ferrite has formed at $t$ = {{t50}}, and 90% at $t$ = {{t90}}. At $t$ = 150 the mean volume is
      {{g at 150}} and the most likely volume {{mode at 150}}.
    panels:
      - {id: fraction, caption: Ferrite fraction., plot: P, x: {to: 150}}
      - {id: mean-volume, caption: Mean grain volume $g = P/N$., plot: g, x: {to: 150}}
      - {id: volume, caption: Volume distribution up to $t$ = 150., plot: volume, at: [5, 10, 15, 25, 150]}

checks:
  - claim: "$P$ is sigmoid: it first speeds up."
    quantity: P_rate
    rises_with: {t: [1, 4, 8, 12]}
  - claim: "$P$ is sigmoid: it then slows down."
    quantity: P_rate
    falls_with: {t: [16, 30, 60, 150]}
  - claim: "$g$ is sigmoid: it first speeds up."
    quantity: g_rate
    rises_with: {t: [0.5, 2, 4, 7]}
  - claim: "$g$ is sigmoid: it then slows down."
    quantity: g_rate
    falls_with: {t: [12, 20, 30, 50]}
  - claim: $P$ soon comes close to equilibrium, by a third of the time shown.
    quantity: P
    at: 50
    equals: equilibrium
    tolerance: 0.02
  - claim: $g$ has settled by then too.
    quantity: u
    at: 50
    above: -0.001
    below: 0.001
  - claim: The volumes stay log-normal.
    quantity: log_skewness
    at: 150
    equals: 0
    within: 1e-7
  - claim: Their mean is $g$, as the moment constraint asks.
    quantity: mean
    at: 150
    equals: g
    tolerance: 1e-9

notes:
  - >-
    $g$ does not rise for ever, so $u$ can be negative. With the paper's values $g$ overshoots its limit very slightly:
    at $t$ = 200, $u$ is {{u at 200}}. With $\gamma$ = 0.99 the fall is plain: from {{g at 30 with gamma=0.99}} at
    $t$ = 30 to {{g at 1000 with gamma=0.99}} at $t$ = 1000.
