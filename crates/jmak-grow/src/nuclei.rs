//! The nuclei of a box, and the search for those near a point.

use crate::cells::Cells;
use crate::vector::length;

/// The search for a first arrival starts within this many widths of a cell, and doubles from there.
const FIRST_RADIUS: f64 = 0.75;
/// Within this many sides of the box, along each axis, lies an image of every grain, whatever the rounding.
const WHOLE_BOX: f64 = 1.01;

#[derive(Clone, Copy, Debug)]
pub struct Nucleus {
    pub position: [f64; 3],
    pub birth: f64,
    /// z at its birth: how far behind the oldest grain it starts.
    pub lag: f64,
    /// The numbers of the two austenite grains that it lies between, or 0 if there are none.
    pub between: [u32; 2],
}

/// The grains of a periodic box, in the order of their birth. Nuclei that fell in ferrite are not among them.
pub struct Nuclei {
    pub(crate) side: f64,
    pub(crate) list: Vec<Nucleus>,
    old: Generation,
    /// The grains that are born too late to grow far. They can be far more numerous than the old ones, and in one grid
    /// with them, a search for the old ones would cross thousands of cells.
    late: Generation,
}

struct Generation {
    cells: Cells,
    /// None of its grains lags less.
    lag: f64,
}

impl Nuclei {
    /// An empty box for about so many `old` grains, and `late` ones that lag by more than `late_lag`.
    pub(crate) fn new(side: f64, old: f64, late: f64, late_lag: f64) -> Self {
        let generation = |grains, lag| Generation {
            cells: Cells::new(side, grains),
            lag,
        };
        Self {
            side,
            list: Vec::new(),
            old: generation(old, 0.0),
            late: generation(late, late_lag),
        }
    }

    /// Adds `nucleus`, which lags no less than any before it, unless it falls in ferrite.
    pub(crate) fn add(&mut self, nucleus: Nucleus) {
        if !self.is_covered(nucleus.position, nucleus.lag) {
            let generation = if nucleus.lag > self.late.lag {
                &mut self.late
            } else {
                &mut self.old
            };
            generation
                .cells
                .insert(nucleus.position, self.list.len() as u32);
            self.list.push(nucleus);
        }
    }

    /// Visits every periodic image of an old grain within `reach` of `point` along each axis, however far that is.
    pub(crate) fn images_near(
        &self,
        point: [f64; 3],
        reach: f64,
        mut visit: impl FnMut(u32, [f64; 3]),
    ) {
        self.old
            .cells
            .each_near(point, [reach; 3], |members, shift, _| {
                for &member in members {
                    visit(
                        member + 1,
                        [0, 1, 2].map(|axis| {
                            self.list[member as usize].position[axis] + shift[axis] - point[axis]
                        }),
                    );
                }
            });
    }

    /// Whether a grain has reached `point` before z = `reach`.
    fn is_covered(&self, point: [f64; 3], reach: f64) -> bool {
        reach > 0.0 && self.first_arrival(point, reach, self.list.len(), reach) < reach
    }

    /// The least z at which one of the first `count` grains reaches `point`, or `limit` if none does before that. The
    /// search may stop at any arrival before `good_enough`.
    pub(crate) fn first_arrival(
        &self,
        point: [f64; 3],
        limit: f64,
        count: usize,
        good_enough: f64,
    ) -> f64 {
        let mut best = limit;
        let mut radius = FIRST_RADIUS * self.old.cells.width();
        loop {
            self.near(
                point,
                [radius.min(best); 3],
                count,
                best,
                |_, nucleus, offset| best = best.min(nucleus.lag + length(offset)),
            );
            if best <= radius || best < good_enough || radius > self.side {
                return best;
            }
            radius *= 2.0;
        }
    }

    /// Visits each periodic image of the first `count` grains that is within `reach` of `point` along each axis and may
    /// arrive there by z = `latest`, with its number and its offset from the point.
    pub(crate) fn near(
        &self,
        point: [f64; 3],
        reach: [f64; 3],
        count: usize,
        latest: f64,
        mut visit: impl FnMut(u32, &Nucleus, [f64; 3]),
    ) {
        for Generation { cells, lag } in [&self.old, &self.late]
            .into_iter()
            .filter(|generation| generation.lag <= latest)
        {
            let farthest = (latest - lag).min(WHOLE_BOX * self.side);
            cells.each_near(
                point,
                reach.map(|reach| reach.min(farthest)),
                |members, shift, gap| {
                    for &member in members {
                        let nucleus = &self.list[member as usize];
                        // A cell lists its grains by age.
                        if member as usize >= count || nucleus.lag + gap > latest {
                            break;
                        }
                        visit(
                            member + 1,
                            nucleus,
                            [0, 1, 2]
                                .map(|axis| nucleus.position[axis] + shift[axis] - point[axis]),
                        );
                    }
                },
            );
        }
    }
}
