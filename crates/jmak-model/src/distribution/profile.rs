//! Starting profiles φ₀ that are not log-normal.

use std::sync::Arc;

use super::Distribution;
use super::convolved::Convolved;
use super::panels::{Formula, Panels};
use crate::error::{Error, Result, require, require_size};

/// The compact profile is taken as 0 where it has fallen to e^−this of its peak.
const BUMP_DEPTH: f64 = 144.0;

/// A distribution of volumes at t₀, normalised to mass 1.
///
/// Its mean is its own, so the solution's mean is g only after [`rescaled`](Self::rescaled).
///
/// ```
/// use jmak_model::{Profile, Setup};
///
/// let model = Setup::default().with_profile(Profile::compact(0.1, 0.416)?.rescaled()).solve()?;
/// assert!((model.volumes(150.0)?.mean() - 24.3289).abs() < 1e-4);
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Profile {
    panels: Arc<Panels>,
    rescaled: bool,
}

impl Profile {
    /// The paper's compact profile (4.3), proportional to exp(−1/(k − (ν − `centre`)²)) within √k of `centre`.
    pub fn compact(k: f64, centre: f64) -> Result<Self> {
        let half_width = require(
            "k",
            k,
            (1e-8..=1e8).contains(&k),
            "above 0 (from 1e-8 to 1e8)",
        )?
        .sqrt();
        require(
            "centre",
            centre,
            centre >= half_width,
            format_args!("at least √k = {half_width}, so that no volume is negative"),
        )?;
        require(
            "centre",
            centre,
            centre <= 1e7 * k.min(half_width),
            "at most 1e7 times the profile's width",
        )?;
        // Knots at given depths below the peak, halving towards the centre until the profile is flat there.
        let mut roots: Vec<f64> = (1..=24)
            .map(|level| (f64::from(level) / 24.0 * BUMP_DEPTH).sqrt())
            .collect();
        while roots[0] * half_width > 0.2 || roots[0] > 0.7 {
            roots.insert(0, roots[0] / 1.5);
        }
        let offsets: Vec<f64> = roots
            .iter()
            .map(|root| k * root / (1.0 + k * root * root).sqrt())
            .collect();
        let volumes: Vec<f64> = offsets
            .iter()
            .rev()
            .map(|d| centre - d)
            .chain([centre])
            .chain(offsets.iter().map(|d| centre + d))
            .collect();
        Ok(Self {
            panels: Arc::new(Panels::new(Formula::Bump { k, centre }, &volumes)),
            rescaled: false,
        })
    }

    /// A profile that is linear between points of `[volume, density]` and 0 outside them.
    pub fn tabulated(points: &[[f64; 2]]) -> Result<Self> {
        let mut earlier = -1.0;
        for (row, &[volume, density]) in points.iter().enumerate() {
            let check = || {
                if volume != 0.0 {
                    require_size("volume", volume)?;
                }
                require(
                    "volume",
                    volume,
                    volume > earlier * (1.0 + 1e-9),
                    format_args!("above the volume before it, {earlier}"),
                )?;
                require(
                    "density",
                    density,
                    (0.0..=1e100).contains(&density),
                    "at least 0 (and at most 1e100)",
                )
            };
            check().map_err(|error| error.in_row(row))?;
            earlier = volume;
        }
        if points.len() < 2 || points.iter().all(|point| point[1] < 1e-100) {
            return Err(Error::Unsuitable(
                "a tabulated profile needs at least two points, and a density above 0".into(),
            ));
        }
        let volumes: Vec<f64> = points.iter().map(|point| point[0]).collect();
        Ok(Self {
            panels: Arc::new(Panels::new(Formula::Table(points.to_vec()), &volumes)),
            rescaled: false,
        })
    }

    /// This profile stretched to have mean g(t₀), as the moment constraint asks.
    pub fn rescaled(self) -> Self {
        Self {
            rescaled: true,
            ..self
        }
    }

    pub(crate) fn log_sd(&self) -> f64 {
        self.panels.cumulants[1].sqrt()
    }

    /// The solution once g has gone from `start_mean` to `mean` and b has reached `spread`.
    pub(crate) fn evolved(&self, start_mean: f64, mean: f64, spread: f64) -> Result<Distribution> {
        let reference = if self.rescaled {
            self.panels.expectation(f64::exp)
        } else {
            start_mean
        };
        let shift = require("ln(g/g0)", (mean / reference).ln() - spread, true, "finite")?;
        Ok(Distribution::new(Convolved::new(
            Arc::clone(&self.panels),
            shift,
            (2.0 * spread).sqrt(),
        )))
    }
}
