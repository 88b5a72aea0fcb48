version: 1
title: When does the specimen's size matter?
description: |
  The paper conjectures that bounding the grain volumes leaves a solution very similar to the unbounded one. The
  bounded solution can only lie below the unbounded one, so the mass that it loses measures the whole difference.

  **The conjecture holds for the paper's own parameters in any specimen much larger than its grains.** It fails in
  three cases: when the specimen holds only a few grains, when the distribution is wide, and when $\beta_0 > 0$ keeps
  driving grains into the bound. In the last two, the share of the unbounded solution beyond the bound understates
  the loss.

figures: []
