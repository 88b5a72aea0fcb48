version: 1
title: From spheres to plane sections

figures:
  - id: section-geometry
    title: Where the centres of cut spheres lie
    caption: >-
      Spheres with radii from $r$ to $r + \Delta r$ meet the plane $z = 0$ in circles with radii from $\eta$ to
      $\eta + \Delta\eta$ only if their centres lie in a band of width
      $\delta = \sqrt{(r + \Delta r)^2 - \eta^2} - \tilde z$, where $\tilde z = \sqrt{r^2 - (\eta + \Delta\eta)^2}$.
      The drawing is to scale.
    plot: section-geometry
    geometry: {eta: 0.55, delta_eta: 0.2, r: 1, delta_r: 0.2}
  - id: huber
    title: Radii of spheres and of their sections
    caption: >-
      The spheres' radii are log-normal with $\mu$ = 0 and $\sigma$ = 0.4, cut off at $r_\mathrm{max}$ = 3. Both
      densities have mass 1 up to there.
    plot: [radius, section]
    radii: {mu: 0, sigma: 0.4}
    r_max: 3

checks:
  - claim: The ferrite's share of a section equals its share of the volume, during the transformation.
    quantity: area_fraction
    at: 10
    equals: P
  - claim: It does so at the end too.
    quantity: area_fraction
    at: 150
    equals: P

notes:
  - >-
    The Huber relation holds for whole spheres, so for little impingement. At $P$ = {{P at 150}} that is an
    approximation.
