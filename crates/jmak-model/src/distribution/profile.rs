//! Starting profiles φ₀ that are not log-normal.

use std::sync::Arc;

use super::Distribution;
use super::convolved::Convolved;
use crate::error::{Error, Result, require, require_size};
use crate::numerics::{quadrature, steps};

/// The compact profile is taken as 0 where it has fallen to e^−this of its peak.
const BUMP_DEPTH: f64 = 144.0;
/// The widest panel in ln ν.
const WIDEST_PANEL: f64 = 0.25;

#[derive(Debug)]
enum Formula {
    Bump { k: f64, centre: f64 },
    Table(Vec<[f64; 2]>),
}

impl Formula {
    /// The density of ln ν at `y`, not normalised.
    fn at(&self, y: f64) -> f64 {
        let volume = y.exp();
        let density = match self {
            // exp(−1/(k − d²)) over its peak value, which would underflow for a small k.
            Self::Bump { k, centre } => {
                let squared = (volume - centre).powi(2);
                if squared < *k { (-squared / (k * (k - squared))).exp() } else { 0.0 }
            }
            Self::Table(points) => {
                let after = points.partition_point(|point| point[0] <= volume).clamp(1, points.len() - 1);
                let ([left, low], [right, high]) = (points[after - 1], points[after]);
                low + (high - low) * ((volume - left) / (right - left)).clamp(0.0, 1.0)
            }
        };
        volume * density
    }
}

/// A stretch of ln ν over which one Gauss rule integrates the profile.
#[derive(Debug)]
pub(super) struct Panel {
    pub low: f64,
    pub high: f64,
    /// The rule's points, each with its share of the mass.
    pub atoms: [(f64, f64); 8],
    pub mass: f64,
}

#[derive(Debug)]
pub(super) struct Panels {
    formula: Formula,
    total: f64,
    pub list: Vec<Panel>,
    pub cumulants: [f64; 3],
}

impl Panels {
    /// Panels between `volumes`, over each interval of which `formula` is smooth.
    fn new(formula: Formula, volumes: &[f64]) -> Self {
        let mut list = Vec::new();
        for ends in volumes.windows(2).filter(|ends| ends[1] > ends[0]) {
            // An interval that starts at ν = 0 holds no mass worth counting below 1e-14 of its end.
            let (low, high) = (ends[0].max(1e-14 * ends[1]).ln(), ends[1].ln());
            let edges: Vec<f64> = steps(low, high, ((high - low) / WIDEST_PANEL) as usize + 1).collect();
            list.extend(edges.windows(2).map(|edge| {
                let atoms = quadrature::nodes(edge[0], edge[1]).map(|(y, weight)| (y, weight * formula.at(y)));
                Panel { low: edge[0], high: edge[1], atoms, mass: atoms.iter().map(|atom| atom.1).sum() }
            }));
        }
        list.retain(|panel| panel.mass > 0.0);
        let total = list.iter().map(|panel| panel.mass).sum();
        for panel in &mut list {
            panel.mass /= total;
            panel.atoms.iter_mut().for_each(|atom| atom.1 /= total);
        }
        let mut panels = Self { formula, total, list, cumulants: [0.0; 3] };
        panels.cumulants = super::cumulants(|f| panels.expectation(f));
        panels
    }

    /// The density of ln ν at a `y` within the panels.
    pub fn density(&self, y: f64) -> f64 {
        self.formula.at(y) / self.total
    }

    pub fn expectation(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.list.iter().flat_map(|panel| panel.atoms).map(|(y, mass)| mass * f(y)).sum()
    }
}

/// A distribution of volumes at t₀, normalised to mass 1.
///
/// Its mean is its own, so the solution's mean is g only after [`rescaled`](Self::rescaled).
#[derive(Clone, Debug)]
pub struct Profile {
    panels: Arc<Panels>,
    rescaled: bool,
}

impl Profile {
    /// The paper's compact profile, proportional to exp(−1/(k − (ν − `centre`)²)) within √k of `centre`.
    pub fn compact(k: f64, centre: f64) -> Result<Self> {
        let half_width = require("k", k, (1e-8..=1e8).contains(&k), "above 0 (from 1e-8 to 1e8)")?.sqrt();
        require(
            "centre",
            centre,
            centre >= half_width,
            format_args!("at least √k = {half_width}, so that no volume is negative"),
        )?;
        require("centre", centre, centre <= 1e7 * k.min(half_width), "at most 1e7 times the profile's width")?;
        // Knots at given depths below the peak, halving towards the centre until the profile is flat there.
        let mut roots: Vec<f64> = (1..=24).map(|level| (f64::from(level) / 24.0 * BUMP_DEPTH).sqrt()).collect();
        while roots[0] * half_width > 0.2 || roots[0] > 0.7 {
            roots.insert(0, roots[0] / 1.5);
        }
        let offsets: Vec<f64> = roots.iter().map(|root| k * root / (1.0 + k * root * root).sqrt()).collect();
        let volumes: Vec<f64> = offsets
            .iter()
            .rev()
            .map(|d| centre - d)
            .chain([centre])
            .chain(offsets.iter().map(|d| centre + d))
            .collect();
        Ok(Self { panels: Arc::new(Panels::new(Formula::Bump { k, centre }, &volumes)), rescaled: false })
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
                require("density", density, (0.0..=1e100).contains(&density), "at least 0 (and at most 1e100)")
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
        Ok(Self { panels: Arc::new(Panels::new(Formula::Table(points.to_vec()), &volumes)), rescaled: false })
    }

    /// This profile stretched to have mean g(t₀), as the moment constraint asks.
    pub fn rescaled(self) -> Self {
        Self { rescaled: true, ..self }
    }

    pub(crate) fn log_sd(&self) -> f64 {
        self.panels.cumulants[1].sqrt()
    }

    /// The solution once g has gone from `start_mean` to `mean` and b has reached `spread`.
    pub(crate) fn evolved(&self, start_mean: f64, mean: f64, spread: f64) -> Result<Distribution> {
        let reference = if self.rescaled { self.panels.expectation(f64::exp) } else { start_mean };
        let shift = require("ln(g/g0)", (mean / reference).ln() - spread, true, "finite")?;
        Ok(Distribution::new(Convolved::new(Arc::clone(&self.panels), shift, (2.0 * spread).sqrt())))
    }
}
