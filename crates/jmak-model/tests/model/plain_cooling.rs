//! The cooling equations as written, in the paper's variables, for the `ivp` crate to integrate.

use std::f64::consts::PI;

use ivp::prelude::*;

/// w, x, y, P, N and ∫u² dt in s = √age, which removes the singularity of γ = 1/2.
struct Plain<'a> {
    ends: &'a [[f64; 2]],
    table: &'a [[f64; 4]],
    onset: f64,
    spreading: bool,
}

impl FirstOrderSystem for Plain<'_> {
    fn derivative(&self, s: f64, v: &[f64], rates: &mut [f64]) {
        let [start, first] = self.ends[0];
        let [end, last] = self.ends[1];
        let temperature = first + (last - first) * (self.onset + s * s - start) / (end - start);
        let rows = self
            .table
            .windows(2)
            .find(|rows| temperature >= rows[1][0])
            .unwrap_or(&self.table[self.table.len() - 2..]);
        let share = (temperature - rows[0][0]) / (rows[1][0] - rows[0][0]);
        let [alpha, rho_star] = [1, 2].map(|i| rows[0][i] * (rows[1][i] / rows[0][i]).powf(share));
        let p_eq = rows[0][3] + share * (rows[1][3] - rows[0][3]);
        let rho = 2.0 * rho_star * (p_eq - v[3]).max(0.0) / (1.0 - v[3]);
        let growth = 4.0 * PI * (1.0 - v[3]) * rho * v[2];
        let nucleation = if p_eq > v[3] {
            2.0 * s * alpha * (1.0 - v[3] / p_eq)
        } else {
            0.0
        };
        let spreading = if self.spreading {
            (growth / v[3] - nucleation / v[4]).powi(2) / (2.0 * s)
        } else {
            0.0
        };
        rates.copy_from_slice(&[
            2.0 * s * alpha,
            rho * v[0],
            2.0 * rho * v[1],
            growth,
            nucleation,
            spreading,
        ]);
    }
}

/// P, N and ∫u² dt at the end of `path`, for γ = 1/2 and a table in falling temperature. The onset and t₀
/// after it must lie on the first leg.
pub fn integrate(
    path: &[[f64; 2]],
    table: &[[f64; 4]],
    onset: f64,
    t0: f64,
    method: Method,
    tolerance: f64,
) -> [f64; 3] {
    let early = [
        (&path[..2], onset, onset + t0, false),
        (&path[..2], onset + t0, path[1][0], true),
    ];
    let later = path[1..]
        .windows(2)
        .filter(|ends| ends[1][0] > ends[0][0])
        .map(|ends| (ends, ends[0][0], ends[1][0], true));
    let last = early.into_iter().chain(later).fold(
        vec![0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
        |from, (ends, start, end, spreading)| {
            let system = Plain {
                ends,
                table,
                onset,
                spreading,
            };
            let first = (start - onset).sqrt();
            let last = (end - onset).sqrt();
            let solver = Ivp::first_order(&system, first, last, &from)
                .method(method)
                .rtol(tolerance)
                .atol(1e-24)
                .first_step(0.01 * (last - first));
            let mut solution = solver.max_steps(1_000_000).solve().unwrap();
            assert_eq!(solution.status, Status::Success);
            solution.y.pop().unwrap()
        },
    );
    [last[3], last[4], last[5] - 1.0]
}
