//! The nuclei of a box.

use jmak_base::error::{Error, Result};
use jmak_base::number::brief;
use jmak_model::Model;

use crate::cells::Cells;

/// The most nuclei that a box may have, those that fall in ferrite included.
pub const MOST_NUCLEI: usize = 10_000_000;
/// A grain is late if it is born when z has reached this share of its last value.
const LATE: f64 = 0.95;

#[derive(Clone, Copy, Debug)]
pub struct Nucleus {
    pub position: [f64; 3],
    pub birth: f64,
    /// z at its birth: how far behind the oldest grain it starts.
    pub lag: f64,
}

/// SplitMix64 (Steele, Lea and Flood, 2014). It is written out because a seed must give the same structure in every
/// later release, which no library promises.
struct Random(u64);

impl Random {
    /// A number from 0 up to but not including 1.
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// The grains of a periodic box, in the order of their birth. Nuclei that fell in ferrite are not among them.
pub struct Structure {
    pub(crate) side: f64,
    pub(crate) nuclei: Vec<Nucleus>,
    /// The old grains, and those that are born too late to grow far. The latter can be far more numerous, and in one
    /// grid with them, a search for the old ones would cross thousands of cells.
    generations: [Generation; 2],
}

struct Generation {
    cells: Cells,
    /// None of its grains lags less.
    lag: f64,
}

impl Structure {
    /// Scatters the nuclei of `model` up to the time `until`. A later time adds nuclei, and moves none.
    pub fn grow(model: &Model, side: f64, seed: u64, until: f64) -> Result<Self> {
        let (volume, last) = (side.powi(3), model.state(until)?);
        let birth = |count: f64| {
            model
                .time_of_nuclei(count / volume)
                .filter(|&birth| birth <= until)
        };
        if birth(MOST_NUCLEI as f64).is_some() {
            return Err(Error::input(format!(
                "by t = {} a box of side {} has more than the limit of {} million nuclei; choose a smaller box or \
                 an earlier time",
                brief(until),
                brief(side),
                MOST_NUCLEI / 1_000_000
            )));
        }
        let (late_lag, mut counts) = (LATE * last.free_radius(), [0.0, MOST_NUCLEI as f64]);
        let state = |count: f64| birth(count).map_or(Ok(last), |birth| model.state(birth));
        while counts[1] - counts[0] > 1.0 {
            let middle = 0.5 * (counts[0] + counts[1]);
            counts[usize::from(state(middle)?.free_radius() >= late_lag)] = middle;
        }
        let old = state(counts[1])?.grains();
        let generations =
            [(old, 0.0), (last.grains() - old, late_lag)].map(|(grains, lag)| Generation {
                cells: Cells::new(side, grains * volume),
                lag,
            });
        let mut structure = Self {
            side,
            nuclei: Vec::new(),
            generations,
        };
        // A Poisson process: the expected count rises by an exponential amount from one nucleus to the next.
        let (mut random, mut expected) = (Random(seed), 0.0);
        loop {
            expected -= (1.0 - random.next()).ln();
            let Some(birth) = birth(expected) else {
                return Ok(structure);
            };
            let position = std::array::from_fn(|_| side * random.next());
            let lag = model
                .state(birth)?
                .free_radius()
                .max(structure.nuclei.last().map_or(0.0, |last| last.lag));
            if !structure.is_covered(position, lag) {
                structure.generations[usize::from(lag > late_lag)]
                    .cells
                    .insert(position, structure.nuclei.len() as u32);
                structure.nuclei.push(Nucleus {
                    position,
                    birth,
                    lag,
                });
            }
        }
    }

    /// Whether a grain has reached `point` before z = `reach`.
    fn is_covered(&self, point: [f64; 3], reach: f64) -> bool {
        reach > 0.0 && self.first_arrival(point, reach, self.nuclei.len(), reach) < reach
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
        let (mut best, mut radius) = (limit, 0.75 * self.generations[0].cells.width());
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
        for Generation { cells, lag } in self.generations.iter().filter(|own| own.lag <= latest) {
            let farthest = (latest - lag).min(1.01 * self.side);
            cells.each_near(
                point,
                reach.map(|reach| reach.min(farthest)),
                |members, shift, gap| {
                    for &member in members {
                        let nucleus = &self.nuclei[member as usize];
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

    pub fn side(&self) -> f64 {
        self.side
    }
}

pub(crate) fn length([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt()
}
