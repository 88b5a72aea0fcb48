//! Gauss-Legendre quadrature on panels.

/// The positive nodes of the 8-point rule on [−1, 1], with their weights.
const HALF_RULE: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_47),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];
const TOLERANCE: f64 = 1e-10;
const MAX_HALVINGS: u32 = 12;

/// The rule's points and weights on `[low, high]`.
pub(crate) fn nodes(low: f64, high: f64) -> [(f64, f64); 8] {
    let middle = 0.5 * (low + high);
    let half = 0.5 * (high - low);
    std::array::from_fn(|i| {
        let (node, weight) = HALF_RULE[i / 2];
        (
            middle
                + if i % 2 == 0 {
                    -half * node
                } else {
                    half * node
                },
            half * weight,
        )
    })
}

/// The integral over one panel, exact for polynomials of degree 15.
pub(crate) fn panel(low: f64, high: f64, f: impl Fn(f64) -> f64) -> f64 {
    nodes(low, high)
        .iter()
        .map(|&(x, weight)| weight * f(x))
        .sum()
}

/// The integral from the first knot to the last, halving panels until they agree. The knots must be close
/// enough that no peak hides between a panel's nodes.
pub(crate) fn adaptive(knots: &[f64], f: impl Fn(f64) -> f64) -> f64 {
    let coarse: Vec<f64> = knots
        .windows(2)
        .map(|ends| panel(ends[0], ends[1], &f))
        .collect();
    let tolerance = TOLERANCE * coarse.iter().map(|part| part.abs()).sum::<f64>();
    let refined = |(ends, &part): (&[f64], &f64)| {
        if part.abs() <= 0.01 * tolerance {
            part
        } else {
            refine(ends[0], ends[1], part, tolerance, MAX_HALVINGS, &f)
        }
    };
    knots.windows(2).zip(&coarse).map(refined).sum()
}

fn refine(
    low: f64,
    high: f64,
    whole: f64,
    tolerance: f64,
    halvings: u32,
    f: &impl Fn(f64) -> f64,
) -> f64 {
    let middle = 0.5 * (low + high);
    let left = panel(low, middle, f);
    let right = panel(middle, high, f);
    if halvings > 0 && (left + right - whole).abs() > tolerance {
        refine(low, middle, left, tolerance, halvings - 1, f)
            + refine(middle, high, right, tolerance, halvings - 1, f)
    } else {
        left + right
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_rule_is_exact_to_degree_15() {
        for power in 0..=15 {
            let integral = super::panel(0.0, 1.0, |x| x.powi(power));
            assert!(
                (integral * f64::from(power + 1) - 1.0).abs() < 4e-15,
                "degree {power}: {integral}"
            );
        }
    }
}
