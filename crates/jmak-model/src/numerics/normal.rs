//! The standard normal distribution.

use std::f64::consts::SQRT_2;

/// ln √(2π).
pub(crate) const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

pub(crate) fn density(z: f64) -> f64 {
    (-0.5 * z * z - LN_SQRT_TAU).exp()
}

pub(crate) fn cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

pub(crate) fn quantile(p: f64) -> f64 {
    let z = -SQRT_2 * puruspe::inverfc(2.0 * p);
    // One Newton step brings the library's inverse to rounding level.
    z - (cdf(z) - p) / density(z)
}
