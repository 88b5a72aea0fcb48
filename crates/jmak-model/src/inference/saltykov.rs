//! The Saltykov method: peels the sections of the largest spheres off a histogram, class by class.

use crate::numerics::steps;

/// One bar of a histogram of diameters.
#[derive(Clone, Copy, Debug)]
pub struct SizeClass {
    low: f64,
    high: f64,
    density: f64,
}

impl SizeClass {
    /// The smallest and largest diameter of the class.
    pub fn range(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    /// The share of spheres per unit of diameter.
    pub fn density(&self) -> f64 {
        self.density
    }
}

/// ∫√(D² − d²) dD from d to `sphere`: the sections wider than d that spheres up to that size give.
fn cuts_wider_than(d: f64, sphere: f64) -> f64 {
    if sphere <= d {
        return 0.0;
    }
    let chord = (sphere * sphere - d * d).sqrt();
    0.5 * (sphere * chord - if d > 0.0 { d * d * (sphere / d).acosh() } else { 0.0 })
}

/// Spheres are spread evenly within each class. Putting them all at its upper edge, as the classical
/// tables do, shifts the histogram by a fraction of a class.
pub(super) fn unfold(sorted: &[f64], limit: f64, classes: usize) -> Vec<SizeClass> {
    let edges: Vec<f64> = steps(limit, sorted[sorted.len() - 1], classes).collect();
    let from =
        |class: usize| if class == classes { sorted.len() } else { sorted.partition_point(|&d| d < edges[class]) };
    let mut left: Vec<f64> = (0..classes).map(|class| (from(class + 1) - from(class)) as f64).collect();
    let mut densities = vec![0.0; classes];
    for sphere in (0..classes).rev() {
        let wider =
            |edge: usize| cuts_wider_than(edges[edge], edges[sphere + 1]) - cuts_wider_than(edges[edge], edges[sphere]);
        let sections_in = |class: usize| wider(class) - wider(class + 1);
        // Counting noise can leave a class short; it then holds no spheres.
        densities[sphere] = left[sphere].max(0.0) / sections_in(sphere);
        (0..sphere).for_each(|class| left[class] -= densities[sphere] * sections_in(class));
    }
    let area = densities.iter().sum::<f64>() * (edges[1] - edges[0]);
    edges
        .windows(2)
        .zip(densities)
        .map(|(ends, density)| SizeClass { low: ends[0], high: ends[1], density: density / area })
        .collect()
}
