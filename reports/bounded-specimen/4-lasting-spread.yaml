version: 1
title: A spread that never stops
description: >-
  With the paper's $\beta_0$ = 0.005, grains keep diffusing into the bound of a small specimen.

parameters: {beta0: 0.005}
specimen: {volume: 100, bounded: true}

figures:
  - id: lasting-spread
    title: A spread that never stops
    caption: >-
      At $t$ = 150 the largest possible grain has volume {{nu_max at 150}}. A share of {{tail at 150}} of the
      unbounded solution lies beyond it, and the bounded solution has lost {{loss at 150}}. The grains that remain
      have mean volume {{mean at 150}}, against {{g at 150}} without the bound.
    panels:
      - {id: volume, caption: Volumes at $t$ = 150., plot: [volume, unbounded], at: 150, x: {to: 60}}
      - {id: loss, caption: The share lost., plot: [loss, tail], x: {to: 150}}

checks:
  - {claim: The two solutions are far apart., quantity: loss, at: 150, above: 0.3}
  - {claim: The loss goes on after the transformation., quantity: loss, rises_with: {t: [60, 100, 150]}}
