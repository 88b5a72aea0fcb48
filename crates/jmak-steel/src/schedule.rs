//! A temperature path as steps.

use jmak_base::error::{Error, Result};
use jmak_model::require;

/// One step of a [`Schedule`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// Cools or heats at a constant rate.
    Ramp {
        /// Degrees per time, above 0 in either direction.
        rate: f64,
        /// The temperature at which the step ends.
        to: f64,
    },
    /// Keeps the temperature for this long.
    Hold(f64),
}

/// A temperature path that starts at time 0 and proceeds in steps.
///
/// ```
/// use jmak_steel::{Schedule, Step};
///
/// let schedule = Schedule::new(900.0, vec![Step::Ramp { rate: 20.0, to: 700.0 }, Step::Hold(60.0)])?;
/// assert_eq!(schedule.path(), [[0.0, 900.0], [10.0, 700.0], [70.0, 700.0]]);
/// # Ok::<(), jmak_base::error::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    start: f64,
    steps: Vec<Step>,
}

impl Schedule {
    /// The `steps` from the temperature `start` on.
    pub fn new(start: f64, steps: Vec<Step>) -> Result<Self> {
        require("start", start, true, "finite")?;
        for (row, step) in steps.iter().enumerate() {
            let checked = match *step {
                Step::Ramp { rate, to } => {
                    require("the rate", rate, (1e-20..=1e20).contains(&rate), "above 0")
                        .and_then(|_| require("to", to, true, "finite"))
                }
                Step::Hold(time) => {
                    require("hold", time, (0.0..=1e28).contains(&time), "at least 0")
                }
            };
            checked.map_err(|error| Error::from(error).in_row(row))?;
        }
        Ok(Self { start, steps })
    }

    /// The first temperature.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The steps.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The start and the end of each step, as `[time, temperature]`.
    pub fn path(&self) -> Vec<[f64; 2]> {
        let mut time = 0.0;
        let mut temperature = self.start;
        let mut path = vec![[time, temperature]];
        for step in &self.steps {
            match *step {
                Step::Ramp { rate, to } => {
                    time += (to - temperature).abs() / rate;
                    temperature = to;
                }
                Step::Hold(duration) => time += duration,
            }
            path.push([time, temperature]);
        }
        path
    }
}
