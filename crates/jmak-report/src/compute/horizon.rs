//! The times at which a report looks at a model.

use jmak_base::error::Result;
use jmak_base::number::rounded;
use jmak_model::{Model, Parameter};
use jmak_plot::round_up;

/// A round time by which the transformation is over, or the end of the cooling path.
pub fn horizon(model: &Model) -> Result<f64> {
    if let Some(cooling) = model.setup().cooling() {
        return Ok(cooling.span().1);
    }
    let late = model.time_to(0.99)?.unwrap_or(1.0).min(1e30);
    Ok(round_up((1.4 * late).max(2.0 * model.setup().parameters().get(Parameter::T0))).min(1e30))
}

/// Round times at 10%, 50% and 90% of the transformation and at the horizon, where there is a distribution.
pub fn snapshots(model: &Model) -> Result<Vec<f64>> {
    let end = horizon(model)?;
    let mut times = Vec::new();
    for share in [0.1, 0.5, 0.9] {
        times.extend(
            model
                .time_to(share)?
                .map(|time| {
                    rounded(
                        time,
                        if model.setup().cooling().is_some() {
                            3
                        } else {
                            2
                        },
                    )
                })
                .filter(|&time| time < end),
        );
    }
    times.push(end);
    times.retain(|&time| model.setup().check_distribution_time(time).is_ok());
    times.dedup();
    Ok(times)
}
