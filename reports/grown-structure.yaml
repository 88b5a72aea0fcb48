version: 1
title: The paper against its own assumptions
description: |
  The paper's laws of nucleation and growth fix the structure completely. This report grows that structure with the
  paper's parameters, and sets the paper's results beside it. The paper's fraction $P$ follows from those laws alone.
  Its number of grains $N$ and its log-normal sizes are further assumptions, and the grown structure tests them.

structure: {at: 150, box: 70, voxels: 320, seed: 1}
