//! The owners of the voxels in a small tile, from the few grains that can reach it. Lengths are in voxels.

use crate::nuclei::length;

/// The voxels along a tile's side, and in one of its layers.
pub const SIDE: usize = 8;
pub const LAYER: usize = SIDE * SIDE;
/// The low bits of a single-precision distance carry its candidate's number, so that one `min` finds both.
const NUMBER_BITS: u32 = 0x7F;

/// A periodic image of a grain.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub grain: u32,
    pub position: [f64; 3],
    pub lag: f64,
}

impl Candidate {
    fn offset(&self, point: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| point[axis] - self.position[axis])
    }

    fn arrival(&self, point: [f64; 3]) -> f64 {
        self.lag + length(self.offset(point))
    }
}

/// Puts into `kept` those of `candidates` that may own a point within `half` of `centre` along each axis, by z =
/// `reach`.
///
/// A distance lies above its tangent plane, and below that plus a parabola. So a grain is out if its plane stays above
/// the paraboloid of the grain that owns the centre.
pub fn cull(
    candidates: &[Candidate],
    centre: [f64; 3],
    half: [f64; 3],
    reach: f64,
    distances: &mut Vec<f64>,
    kept: &mut Vec<Candidate>,
) {
    kept.clear();
    distances.clear();
    distances.extend(
        candidates
            .iter()
            .map(|candidate| length(candidate.offset(centre)).max(1e-9)),
    );
    let arrivals = candidates
        .iter()
        .zip(distances.iter())
        .map(|(candidate, distance)| (candidate, candidate.lag + distance, *distance));
    let Some((owner, first, owner_distance)) = arrivals
        .clone()
        .reduce(|best, next| if next.1 < best.1 { next } else { best })
    else {
        return;
    };
    let radius = length(half);
    let towards = owner.offset(centre).map(|along| along / owner_distance);
    let bulge = 0.5 * radius * radius / owner_distance;
    let latest = (first + radius).min(reach) + radius + 1e-6;
    for (candidate, arrival, distance) in arrivals.filter(|arrival| arrival.1 <= latest) {
        let offset = candidate.offset(centre);
        let per_distance = 1.0 / distance;
        let tilt: f64 = (0..3)
            .map(|axis| half[axis] * (offset[axis] * per_distance - towards[axis]).abs())
            .sum();
        if arrival - first <= tilt + bulge + 1e-6 {
            kept.push(*candidate);
        }
    }
}

/// The place of the owner of `point`: 0 for austenite, or else one more than its index. The older grain wins a tie.
fn exact(candidates: &[Candidate], point: [f64; 3], reach: f64) -> u32 {
    let arrivals = candidates
        .iter()
        .zip(1..)
        .map(|(candidate, place)| (candidate.arrival(point), candidate.grain, place))
        .filter(|arrival| arrival.0 <= reach);
    arrivals
        .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
        .map_or(0, |first| first.2)
}

/// Fills `places` with the place of each voxel's owner, for the layers from `corner` on, which is the first's centre.
///
/// Single precision decides, four or more voxels at a time. Where it cannot tell the first two arrivals apart, double
/// precision does, so that the result is that of an exact search.
pub fn fill(candidates: &[Candidate], corner: [f64; 3], reach: f64, places: &mut [[u32; LAYER]]) {
    let point = |layer: usize, at: usize| {
        [
            corner[0] + (at % SIDE) as f64,
            corner[1] + (at / SIDE) as f64,
            corner[2] + layer as f64,
        ]
    };
    if candidates.len() > NUMBER_BITS as usize {
        places.iter_mut().enumerate().for_each(|(layer, places)| {
            *places = std::array::from_fn(|at| exact(candidates, point(layer, at), reach))
        });
        return;
    }
    // Arrivals are counted from just before the earliest, which keeps them positive and their digits few.
    let earliest = candidates
        .iter()
        .map(|candidate| candidate.arrival(corner))
        .fold(reach, f64::min);
    let zero = earliest - 13.0;
    let farthest = candidates
        .iter()
        .map(|candidate| length(candidate.offset(corner)))
        .fold(0.0, f64::max);
    let doubt = (1.5e-3 + 1e-6 * farthest) as f32;
    let numbered =
        |arrival: f32, place: u32| f32::from_bits(arrival.to_bits() & !NUMBER_BITS | place);
    let mut firsts = [[numbered((reach - zero).min(1e3) as f32, 0); LAYER]; SIDE];
    let mut seconds = [[f32::MAX; LAYER]; SIDE];
    for (candidate, place) in candidates.iter().zip(1..) {
        let [x, y, z] = candidate.offset(corner).map(|start| {
            std::array::from_fn::<f32, SIDE, _>(|step| (start + step as f64).powi(2) as f32)
        });
        let lag = (candidate.lag - zero) as f32;
        let mut flat = [0.0; LAYER];
        flat.chunks_exact_mut(SIDE)
            .zip(y)
            .for_each(|(row, y)| row.copy_from_slice(&x.map(|x| x + y)));
        for ((first, second), z) in firsts
            .iter_mut()
            .zip(&mut seconds)
            .zip(z)
            .take(places.len())
        {
            for at in 0..LAYER {
                let arrival = numbered((flat[at] + z).sqrt() + lag, place);
                // Plain comparisons, since `f32::min` would also look out for NaN.
                let later = if arrival > first[at] {
                    arrival
                } else {
                    first[at]
                };
                second[at] = if later < second[at] {
                    later
                } else {
                    second[at]
                };
                first[at] = if arrival < first[at] {
                    arrival
                } else {
                    first[at]
                };
            }
        }
    }
    for (layer, ((places, first), second)) in
        places.iter_mut().zip(&firsts).zip(&seconds).enumerate()
    {
        let mut doubts = 0;
        for at in 0..LAYER {
            places[at] = first[at].to_bits() & NUMBER_BITS;
            doubts += u32::from(second[at] - first[at] < doubt);
        }
        for at in
            (0..if doubts > 0 { LAYER } else { 0 }).filter(|&at| second[at] - first[at] < doubt)
        {
            places[at] = exact(candidates, point(layer, at), reach);
        }
    }
}
