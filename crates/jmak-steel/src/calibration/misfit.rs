//! How a prediction misses a run.

use jmak_numerics::Point;
use jmak_numerics::polyline::{rises_to, value_at};
use jmak_numerics::statistics::root_mean_square;

use super::law::Law;
use super::specimen::{Kind, Specimen};

/// A run cools while it transforms if it falls by this many degrees from 10% to 90% of its ferrite, and by the second from
/// 50% on. A hold whose ferrite starts on the way to it has no 50% temperature to miss.
const COOLING_DEGREES: f64 = 10.0;
const LATE_DEGREES: f64 = 2.0;
/// A diagram's point is the 50% temperature if its fraction lies this near to a half.
const NEAR_HALF: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct Misfit {
    /// The root-mean-square error in P.
    pub rmse: f64,
    /// The predicted minus the measured temperature at which P = 0.5, if the run gets there while it cools.
    pub half_temperature: Option<f64>,
    /// The root-mean-square error in the temperatures of a CCT diagram's points.
    pub marked_temperature: Option<f64>,
    /// The predicted over the measured mean grain volume, if there is a micrograph.
    pub volume_ratio: Option<f64>,
}

impl Misfit {
    /// The root mean squares over several runs, each of which counts equally; of the logarithm for the volume's ratio.
    pub fn overall(runs: &[Self]) -> Option<Self> {
        let over_runs = |of: fn(&Self) -> Option<f64>| root_mean_square(runs.iter().filter_map(of));
        Some(Self {
            rmse: over_runs(|run| Some(run.rmse))?,
            half_temperature: over_runs(|run| run.half_temperature),
            marked_temperature: over_runs(|run| run.marked_temperature),
            volume_ratio: over_runs(|run| run.volume_ratio.map(f64::ln)).map(f64::exp),
        })
    }
}

impl Specimen {
    /// Time and fraction, as `law` predicts them.
    pub fn predicted(&self, law: &Law) -> Vec<Point> {
        let marched = self.march(law, 0.0);
        let whole = self.whole(&marched);
        self.grid
            .curve(&marched.fractions)
            .into_iter()
            .map(|[time, fraction]| [time, fraction / whole])
            .collect()
    }

    pub fn cools(&self) -> bool {
        let [early, middle, late] = [0.1, 0.5, 0.9].map(|share| self.moment(share).temperature);
        match self.kind {
            Kind::Fractions => early - late > COOLING_DEGREES && middle - late > LATE_DEGREES,
            Kind::Shares => false,
            Kind::Marks => self
                .path
                .array_windows()
                .any(|[[_, first], [_, second]]| first != second),
        }
    }

    /// The width `sigma` is given if the law has sizes.
    pub fn misfit(&self, law: &Law, sigma: Option<f64>) -> Misfit {
        let predicted = self.predicted(law);
        let errors = self
            .rows
            .iter()
            .map(|&[time, fraction]| value_at(&predicted, time) - fraction);
        let extended = self.grid.curve(&self.march_beyond(law).fractions);
        // A prediction that never gets as far misses by at least as far as it was followed.
        let [last_time, _] = extended[extended.len() - 1];
        let missed_degrees = |[time, fraction]: Point| {
            let predicted_time = rises_to(&extended, fraction).unwrap_or(last_time);
            value_at(&self.path, predicted_time) - value_at(&self.path, time)
        };
        let half_way = match self.kind {
            Kind::Marks => self
                .rows
                .iter()
                .copied()
                .find(|[_, fraction]| (fraction - 0.5).abs() < NEAR_HALF),
            _ => rises_to(&self.rising, 0.5).map(|time| [time, 0.5]),
        };
        let marks = self
            .rows
            .iter()
            .copied()
            .filter(|_| self.kind == Kind::Marks);
        let measured_volume = sigma.and_then(|sigma| self.ln_volumes(sigma).next());
        let cools = self.cools();
        Misfit {
            rmse: root_mean_square(errors).unwrap_or_default(),
            half_temperature: half_way.filter(|_| cools).map(missed_degrees),
            marked_temperature: root_mean_square(marks.map(missed_degrees)).filter(|_| cools),
            volume_ratio: measured_volume
                .map(|measured| (self.march(law, 0.0).ln_mean_volume() - measured.value()).exp()),
        }
    }
}
