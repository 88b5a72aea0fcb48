//! The model at one time.

use crate::kinetics::Progress;

/// The model's scalar quantities at one time. A quantity that has no meaning yet is `None`.
///
/// ```
/// let state = jmak_model::Setup::default().solve()?.state(10.0)?;
/// assert_eq!(state.mean_volume(), Some(state.fraction() / state.grains()));
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct State {
    pub(crate) progress: Option<Progress>,
    pub(crate) spread: Option<f64>,
    pub(crate) start_sd: f64,
}

impl State {
    /// P, the volume fraction of ferrite.
    pub fn fraction(&self) -> f64 {
        self.progress.map_or(0.0, |progress| progress.fraction)
    }

    /// P′.
    pub fn fraction_rate(&self) -> f64 {
        self.progress.map_or(0.0, |progress| progress.fraction_rate)
    }

    /// N, the number of grains per volume.
    pub fn grains(&self) -> f64 {
        self.progress.map_or(0.0, |progress| progress.grains)
    }

    /// g = P/N, the mean grain volume, once there are grains.
    pub fn mean_volume(&self) -> Option<f64> {
        self.progress.map(|progress| progress.mean_volume())
    }

    /// u = g′/g, the drift of ln ν, once there are grains.
    pub fn drift(&self) -> Option<f64> {
        self.progress.map(|progress| progress.drift)
    }

    /// ρ, the rate at which radii grow, once there are grains.
    pub fn growth_rate(&self) -> Option<f64> {
        self.progress.map(|progress| progress.growth_rate)
    }

    /// z(t, 0), the radius of a grain that has grown freely since the onset: equation (2.6).
    pub fn free_radius(&self) -> f64 {
        self.progress.map_or(0.0, |progress| progress.oldest_radius)
    }

    /// b = ∫β dt, from t₀ on.
    pub fn spread(&self) -> Option<f64> {
        self.spread
    }

    /// σ, the standard deviation of ln ν in the unbounded solution, from t₀ on.
    pub fn sigma(&self) -> Option<f64> {
        self.spread
            .map(|spread| (self.start_sd.powi(2) + 2.0 * spread).sqrt())
    }
}
