version: 1
title: A wide distribution
description: >-
  With ten times the paper's $\beta_1$, the tail reaches the bound even in a large specimen. Few grains are
  lost, but they are the largest, so the mean falls markedly.

parameters: {beta1: 0.1}
specimen: {volume: 1e9, bounded: true}

figures:
  - id: wide-distribution
    title: A wide distribution
    caption: >-
      At $t$ = 150 the largest possible grain has volume {{nu_max at 150}}. A share of {{tail at 150}} of the
      unbounded solution lies beyond it, and the bounded solution has lost {{loss at 150}}. The grains that remain
      have mean volume {{mean at 150}}, against {{g at 150}} without the bound.
    panels:
      - {id: volume, caption: Volumes at $t$ = 150., plot: [volume, unbounded], at: 150, x: {to: 60}}
      - {id: loss, caption: The share lost., plot: [loss, tail], x: {to: 150}}

checks:
  - {claim: More is lost than lies beyond the bound., quantity: loss, at: 150, above: tail}
  - {claim: The mean volume falls by more than a tenth., quantity: mean, at: 150, below: 21.8}
