//! A starting profile cut into panels, over each of which one Gauss rule integrates it.

use crate::numerics::{quadrature, steps};

/// The widest panel in ln ν.
const WIDEST_PANEL: f64 = 0.25;

#[derive(Debug)]
pub(super) enum Formula {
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
                if squared < *k {
                    (-squared / (k * (k - squared))).exp()
                } else {
                    0.0
                }
            }
            Self::Table(points) => {
                let after = points
                    .partition_point(|point| point[0] <= volume)
                    .clamp(1, points.len() - 1);
                let [left, low] = points[after - 1];
                let [right, high] = points[after];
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
    pub fn new(formula: Formula, volumes: &[f64]) -> Self {
        let mut list = Vec::new();
        for ends in volumes.windows(2).filter(|ends| ends[1] > ends[0]) {
            // An interval that starts at ν = 0 holds no mass worth counting below 1e-14 of its end.
            let low = ends[0].max(1e-14 * ends[1]).ln();
            let high = ends[1].ln();
            let edges: Vec<f64> =
                steps(low, high, ((high - low) / WIDEST_PANEL) as usize + 1).collect();
            list.extend(edges.windows(2).map(|edge| {
                let atoms = quadrature::nodes(edge[0], edge[1])
                    .map(|(y, weight)| (y, weight * formula.at(y)));
                Panel {
                    low: edge[0],
                    high: edge[1],
                    atoms,
                    mass: atoms.iter().map(|atom| atom.1).sum(),
                }
            }));
        }
        list.retain(|panel| panel.mass > 0.0);
        let total = list.iter().map(|panel| panel.mass).sum();
        for panel in &mut list {
            panel.mass /= total;
            panel.atoms.iter_mut().for_each(|atom| atom.1 /= total);
        }
        let mut panels = Self {
            formula,
            total,
            list,
            cumulants: [0.0; 3],
        };
        panels.cumulants = super::cumulants(|f| panels.expectation(f));
        panels
    }

    /// The density of ln ν at a `y` within the panels.
    pub fn density(&self, y: f64) -> f64 {
        self.formula.at(y) / self.total
    }

    pub fn expectation(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.list
            .iter()
            .flat_map(|panel| panel.atoms)
            .map(|(y, mass)| mass * f(y))
            .sum()
    }
}
