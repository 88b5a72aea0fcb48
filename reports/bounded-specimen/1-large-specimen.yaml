version: 1
title: A large specimen
description: >-
  Only the growth rate bounds the grains here.

specimen: {volume: 1e9, bounded: true}

figures:
  - id: large-specimen
    title: A large specimen
    caption: >-
      At $t$ = 150 the largest possible grain has volume {{nu_max at 150}}. A share of {{tail at 150}} of the
      unbounded solution lies beyond it, and the bounded solution has lost {{loss at 150}}. The grains that remain
      have mean volume {{mean at 150}}, against {{g at 150}} without the bound.
    panels:
      - {id: volume, caption: Volumes at $t$ = 150., plot: [volume, unbounded], at: 150}
      - {id: loss, caption: The share lost., plot: [loss, tail], x: {to: 150}}

checks:
  - {claim: The two solutions are very similar., quantity: loss, at: 150, below: 1e-4}
