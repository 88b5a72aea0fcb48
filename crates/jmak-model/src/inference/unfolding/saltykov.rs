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
    0.5 * (sphere * chord
        - if d > 0.0 {
            d * d * (sphere / d).acosh()
        } else {
            0.0
        })
}

/// Each class is peeled off in this many steps, with the spheres spread evenly within a step. The classical
/// single step, with all spheres at the class's upper edge, shifts the histogram by a fraction of a class.
const STEPS_A_CLASS: usize = 3;

/// The spheres behind sections from `limit` to `largest`, of which `share_below` lie below any diameter.
pub(super) fn unfold(
    share_below: impl Fn(f64) -> f64,
    [limit, largest]: [f64; 2],
    classes: usize,
) -> Vec<SizeClass> {
    let count = classes * STEPS_A_CLASS;
    let edges: Vec<f64> = steps(limit, largest, count).collect();
    let from = |step: usize| {
        share_below(if step == count {
            largest.next_up()
        } else {
            edges[step]
        })
    };
    let mut left: Vec<f64> = (0..count).map(|step| from(step + 1) - from(step)).collect();
    let mut spheres = vec![0.0; count];
    for size in (0..count).rev() {
        let wider = |edge: usize| {
            cuts_wider_than(edges[edge], edges[size + 1])
                - cuts_wider_than(edges[edge], edges[size])
        };
        let sections_in = |step: usize| wider(step) - wider(step + 1);
        spheres[size] = left[size] / sections_in(size);
        (0..size).for_each(|step| left[step] -= spheres[size] * sections_in(step));
    }
    // Counting noise, or small sections that were missed, can leave a class short; it then holds no spheres.
    let totals: Vec<f64> = spheres
        .chunks(STEPS_A_CLASS)
        .map(|class| class.iter().sum::<f64>().max(0.0))
        .collect();
    let area = totals.iter().sum::<f64>() * (edges[STEPS_A_CLASS] - edges[0]);
    let ranges = edges.windows(STEPS_A_CLASS + 1).step_by(STEPS_A_CLASS);
    ranges
        .zip(totals)
        .map(|(ends, total)| SizeClass {
            low: ends[0],
            high: ends[STEPS_A_CLASS],
            density: total / area,
        })
        .collect()
}
