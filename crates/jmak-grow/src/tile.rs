//! The owners of the voxels in a small tile, from the few grains that can reach it. Lengths are in voxels.

use crate::vector::length;

/// The voxels along a tile's side.
pub const SIDE: usize = 8;
/// The voxels in one of its layers.
pub const LAYER: usize = SIDE * SIDE;
/// The low bits of a single-precision distance carry its candidate's number, so that one `min` finds both.
const NUMBER_BITS: u32 = 0x7F;
/// A distance counts as at least this, so that a grain at the very centre divides nothing by 0.
const LEAST_DISTANCE: f64 = 1e-9;
/// A grain that is out by less than this is kept, in case rounding put it out.
const SLACK: f64 = 1e-6;
/// More than a tile's diagonal, 7√3: no voxel is reached this much sooner than the corner.
const HEAD_START: f64 = 13.0;
/// Two arrivals closer than this may have changed places, as their low bits were given to the numbers.
const LEAST_DOUBT: f64 = 1.5e-3;
/// The doubt grows by this share of the farthest distance, which single precision rounds.
const DOUBT_PER_DISTANCE: f64 = 1e-6;
/// The reach counts as at most this, which is long after the tile has filled, and still fits single precision.
const LATEST_ARRIVAL: f64 = 1e3;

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

/// When a candidate reaches the centre of a box, and from how far.
struct Arrival<'a> {
    candidate: &'a Candidate,
    z: f64,
    distance: f64,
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
            .map(|candidate| length(candidate.offset(centre)).max(LEAST_DISTANCE)),
    );
    let arrivals = candidates
        .iter()
        .zip(distances.iter())
        .map(|(candidate, &distance)| Arrival {
            candidate,
            z: candidate.lag + distance,
            distance,
        });
    let Some(first) = arrivals
        .clone()
        .reduce(|best, next| if next.z < best.z { next } else { best })
    else {
        return;
    };
    let radius = length(half);
    let towards = first
        .candidate
        .offset(centre)
        .map(|along| along / first.distance);
    let bulge = 0.5 * radius * radius / first.distance;
    let latest = (first.z + radius).min(reach) + radius + SLACK;
    for Arrival {
        candidate,
        z,
        distance,
    } in arrivals.filter(|arrival| arrival.z <= latest)
    {
        let offset = candidate.offset(centre);
        let per_distance = 1.0 / distance;
        let tilt: f64 = (0..3)
            .map(|axis| half[axis] * (offset[axis] * per_distance - towards[axis]).abs())
            .sum();
        if z - first.z <= tilt + bulge + SLACK {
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
        .filter(|&(z, ..)| z <= reach);
    arrivals
        .min_by(|(z, grain, _), (other_z, other_grain, _)| {
            z.total_cmp(other_z).then(grain.cmp(other_grain))
        })
        .map_or(0, |(.., place)| place)
}

/// A plain comparison, which is faster than `f32::min` because that also looks out for NaN.
#[inline]
fn earlier(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The counterpart of [`earlier`].
#[inline]
fn later(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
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
    let zero = earliest - HEAD_START;
    let farthest = candidates
        .iter()
        .map(|candidate| length(candidate.offset(corner)))
        .fold(0.0, f64::max);
    let doubt = (LEAST_DOUBT + DOUBT_PER_DISTANCE * farthest) as f32;
    let numbered =
        |arrival: f32, place: u32| f32::from_bits(arrival.to_bits() & !NUMBER_BITS | place);
    let mut firsts = [[numbered((reach - zero).min(LATEST_ARRIVAL) as f32, 0); LAYER]; SIDE];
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
                second[at] = earlier(later(arrival, first[at]), second[at]);
                first[at] = earlier(arrival, first[at]);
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
        if doubts == 0 {
            continue;
        }
        for at in (0..LAYER).filter(|&at| second[at] - first[at] < doubt) {
            places[at] = exact(candidates, point(layer, at), reach);
        }
    }
}
