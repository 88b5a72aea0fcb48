version: 1
title: A start that is not log-normal

initial: {profile: compact, k: 0.1, centre: 0.41622776601683794}

figures:
  - id: compact-profile
    title: From a compactly supported profile
    caption: >-
      The skewness of $\ln\nu$, which is 0 for a log-normal, goes from {{log_skewness at 0.3387}} to
      {{log_skewness at 150}}.
    panels:
      - {id: initial, caption: The profile at $t_0$., plot: volume, at: 0.3387, x: {from: 0, to: 0.8}}
      - {id: volume, caption: Volume distribution up to $t$ = 150., plot: volume, at: [5, 10, 15, 25, 150]}

checks:
  - claim: The profile moves towards a log-normal shape.
    quantity: log_skewness
    rises_with: {t: [0.3387, 0.5, 1, 10]}
  - claim: It ends very close to one.
    quantity: log_skewness
    at: 150
    equals: 0
    within: 0.05
  - claim: The volumes are much larger than from the log-normal start, whose mean is $g$.
    quantity: median
    at: 150
    above: 100
  - claim: "Our qualification: it never becomes log-normal."
    quantity: log_skewness
    at: 1e9
    below: -0.02

notes:
  - >-
    The compact profile has mean {{mean at 0.3387}}, not $g_0$, so it breaks the paper's own moment constraint. At
    $t$ = 150 its mean is {{mean at 150}} while $g$ is {{g at 150}}; that is why the volumes are so much larger. The
    figure follows the paper. `rescale: true` under `initial` stretches the profile to mean $g_0$.
  - >-
    The paper says that the solution is log-normal asymptotically. It only becomes nearly so: the blur $b$ stops at
    {{b at 1e9}}, and the skewness stays at {{log_skewness at 1e9}}.
