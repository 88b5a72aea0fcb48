version: 1
title: A small specimen
description: >-
  A volume of 100 holds about two grains. The bound stands still while the distribution grows past it.

specimen: {volume: 100, bounded: true}

figures:
  - id: small-specimen
    title: A small specimen
    caption: >-
      At $t$ = 150 the largest possible grain has volume {{nu_max at 150}}. A share of {{tail at 150}} of the
      unbounded solution lies beyond it, and the bounded solution has lost {{loss at 150}}. The grains that remain
      have mean volume {{mean at 150}}, against {{g at 150}} without the bound.
    panels:
      - {id: volume, caption: Volumes at $t$ = 150., plot: [volume, unbounded], at: 150}
      - {id: loss, caption: The share lost., plot: [loss, tail], x: {to: 150}}

checks:
  - {claim: The bound takes a noticeable share., quantity: loss, at: 150, above: 0.05}
  - claim: It cuts the tail off and leaves the rest alone.
    quantity: loss
    at: 150
    equals: tail
    tolerance: 0.01
