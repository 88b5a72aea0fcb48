//! A specimen of finite volume, and the Fokker-Planck equation under its absorbing wall: equation (3.9).
//!
//! In ξ = ln ν + b − a, with b as time, the equation is the heat equation and only the wall moves.

mod cells;

use std::sync::{Mutex, PoisonError};

use crate::distribution::Distribution;
use crate::error::{Result, require, require_size};
use crate::kinetics::Kinetics;
use cells::Cells;

/// Cells per standard deviation of ln ν. The error falls with its square and the work rises with its cube.
const RESOLUTION: f64 = 120.0;
/// How far the wall may stray from a straight line in b between two moments, in standard deviations of ln ν.
const WALL_TOLERANCE: f64 = 2e-6;
/// The most moments between two saved states.
const MOMENTS_A_CHECKPOINT: usize = 16;

/// A specimen of finite volume.
///
/// ```
/// use jmak_model::{Setup, Specimen};
///
/// let model = Setup::default().with_specimen(Specimen::new(100.0)?.bounded()).solve()?;
/// assert!(model.volumes(150.0)?.mass() < 1.0);
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Specimen {
    volume: f64,
    bounded: bool,
}

impl Specimen {
    /// A specimen that sets ν_max but leaves the distribution as it is.
    pub fn new(volume: f64) -> Result<Self> {
        Ok(Self {
            volume: require_size("the specimen's volume", volume)?,
            bounded: false,
        })
    }

    /// This specimen with φ = 0 imposed at ν_max, which absorbs mass.
    pub fn bounded(self) -> Self {
        Self {
            bounded: true,
            ..self
        }
    }

    /// The volume V.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// Whether ν_max absorbs.
    pub fn is_bounded(&self) -> bool {
        self.bounded
    }
}

/// What the kinetics tell the solver about one age.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub age: f64,
    /// b.
    pub spread: f64,
    /// a − b, which turns ξ into ln ν.
    pub shift: f64,
    /// The ξ of ν_max.
    pub wall: f64,
}

/// The march so far. Its moments do not depend on which times were asked for, so neither do the answers.
#[derive(Debug)]
struct History {
    moments: Vec<Moment>,
    /// The solution at every `stride`-th moment.
    checkpoints: Vec<Cells>,
    stride: usize,
}

/// The bounded solution of one model, computed as far as it has been asked for.
#[derive(Debug, Default)]
pub(crate) struct Absorption(Mutex<Option<History>>);

impl Absorption {
    pub fn volumes(
        &self,
        kinetics: &Kinetics,
        t0: f64,
        age: f64,
        start: &dyn Fn() -> Result<Distribution>,
        moment: &dyn Fn(f64) -> Moment,
    ) -> Result<Distribution> {
        let target = moment(age);
        require(
            "b, which measures the width of a bounded distribution,",
            target.spread,
            target.spread <= 1e4,
            "at most 1e4; ask for an earlier time or lower beta0 and beta1",
        )?;
        let mut guard = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let history = match &mut *guard {
            Some(history) => history,
            empty => {
                let first = moment(t0);
                empty.insert(History {
                    moments: vec![first],
                    checkpoints: vec![Cells::new(&start()?, first.wall, RESOLUTION)?],
                    stride: MOMENTS_A_CHECKPOINT,
                })
            }
        };
        history.plan(kinetics, age, moment);
        let mut cells = history.solution_before(age);
        drop(guard);
        cells.advance(target.spread, target.wall);
        Ok(cells.distribution(target.shift))
    }
}

impl History {
    /// Extends the moments to `age` or beyond.
    fn plan(&mut self, kinetics: &Kinetics, age: f64, moment: &dyn Fn(f64) -> Moment) {
        while let Some(&last) = self
            .moments
            .last()
            .filter(|last| last.age < age.min(kinetics.final_age()))
        {
            let next = moment(kinetics.next_kink(last.age).min(1.2 * last.age));
            self.subdivide(last, next, 12, moment);
        }
    }

    fn subdivide(
        &mut self,
        from: Moment,
        to: Moment,
        halvings: u32,
        moment: &dyn Fn(f64) -> Moment,
    ) {
        let middle = moment(0.5 * (from.age + to.age));
        let gain = to.spread - from.spread;
        let share = if gain > 1e-12 * to.spread {
            (middle.spread - from.spread) / gain
        } else {
            0.5
        };
        let stray = (from.wall + share * (to.wall - from.wall) - middle.wall).abs();
        let variance = self.checkpoints[0].variance_at(from.spread);
        let matters =
            self.checkpoints[0].is_in_reach(from.wall.min(to.wall) - 2.0 * stray, to.spread);
        let is_coarse =
            gain > variance / 1000.0 || (matters && stray > WALL_TOLERANCE * variance.sqrt());
        if halvings > 0 && is_coarse {
            self.subdivide(from, middle, halvings - 1, moment);
            self.subdivide(middle, to, halvings - 1, moment);
        } else {
            self.moments.push(to);
        }
    }

    /// The solution at the last moment up to `age`.
    fn solution_before(&mut self, age: f64) -> Cells {
        let last = self
            .moments
            .partition_point(|moment| moment.age <= age)
            .max(1)
            - 1;
        let saved = (last / self.stride).min(self.checkpoints.len() - 1);
        let mut cells = self.checkpoints[saved].clone();
        for index in saved * self.stride + 1..=last {
            cells.advance(self.moments[index].spread, self.moments[index].wall);
            if index == self.checkpoints.len() * self.stride {
                self.checkpoints.push(cells.clone());
                // Thinning bounds the memory on a long logged path.
                if self.checkpoints.len() > 512 {
                    self.checkpoints = std::mem::take(&mut self.checkpoints)
                        .into_iter()
                        .step_by(2)
                        .collect();
                    self.stride *= 2;
                }
            }
        }
        cells
    }
}
