//! One row of blocks of voxels, which is filled and counted tile by tile.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::tile::{self, Candidate, LAYER, SIDE};

/// Grains are gathered for blocks of this many voxels a side, which are then halved down to tiles.
pub const BLOCK: usize = 4 * SIDE;
/// The sizes that a block takes on its way down to a tile, both included.
pub const BLOCK_SIZES: usize = 3;

/// The voxels of one row of blocks: `depth` layers of up to [`BLOCK`] rows of `voxels`.
pub struct Strip<'a> {
    voxels: usize,
    rows: usize,
    depth: usize,
    /// The centre of its first voxel, in voxels.
    corner: [f64; 3],
    /// z, in voxels.
    reach: f64,
    /// Empty if only the counts are wanted.
    labels: Vec<u32>,
    counts: &'a [AtomicU64],
    austenite: u64,
    distances: Vec<f64>,
}

impl<'a> Strip<'a> {
    /// An empty strip, which adds its voxels to `counts`: first the austenite's, and then each grain's.
    pub fn new(
        [voxels, rows, depth]: [usize; 3],
        corner: [f64; 3],
        reach: f64,
        counts: &'a [AtomicU64],
        with_labels: bool,
    ) -> Self {
        let labels = if with_labels {
            vec![0; voxels * rows * depth]
        } else {
            Vec::new()
        };
        Self {
            voxels,
            rows,
            depth,
            corner,
            reach,
            labels,
            counts,
            austenite: 0,
            distances: Vec::new(),
        }
    }

    /// Adds its austenite to the counts, and returns its labels.
    pub fn finish(self) -> Vec<u32> {
        self.counts[0].fetch_add(self.austenite, Ordering::Relaxed);
        self.labels
    }

    /// Fills the cube of `size` at `start`. `scratch` has a list for this size and each smaller one.
    pub fn fill(
        &mut self,
        candidates: &[Candidate],
        start: [usize; 3],
        size: usize,
        scratch: &mut [Vec<Candidate>],
    ) {
        let extent = [self.voxels, self.rows, self.depth];
        if (0..3).any(|axis| start[axis] >= extent[axis]) {
            return;
        }
        let Some((kept, smaller)) = scratch.split_first_mut() else {
            return;
        };
        let corner = [0, 1, 2].map(|axis| self.corner[axis] + start[axis] as f64);
        let sides = [0, 1, 2].map(|axis| size.min(extent[axis] - start[axis]));
        let half = [size, size, sides[2]].map(|side| 0.5 * (side - 1) as f64);
        tile::cull(
            candidates,
            [0, 1, 2].map(|axis| corner[axis] + half[axis]),
            half,
            self.reach,
            &mut self.distances,
            kept,
        );
        if size > SIDE {
            for octant in 0..8 {
                let start = [0, 1, 2].map(|axis| start[axis] + (octant >> axis & 1) * size / 2);
                self.fill(kept, start, size / 2, smaller);
            }
            return;
        }
        let mut places = [[0; LAYER]; SIDE];
        if !kept.is_empty() {
            tile::fill(kept, corner, self.reach, &mut places[..sides[2]]);
        }
        if !self.labels.is_empty() {
            self.label(kept, &places[..sides[2]], start, sides);
        }
        self.count(kept, &mut places[..sides[2]], sides);
    }

    /// Writes the grains of the tile at `start`, of which `sides` lie within the strip, into the labels.
    fn label(
        &mut self,
        candidates: &[Candidate],
        places: &[[u32; LAYER]],
        start: [usize; 3],
        sides: [usize; 3],
    ) {
        let grains: Vec<u32> = [0]
            .into_iter()
            .chain(candidates.iter().map(|candidate| candidate.grain))
            .collect();
        for (layer, places) in places.iter().enumerate() {
            for (row, places) in places.chunks_exact(SIDE).take(sides[1]).enumerate() {
                let first =
                    ((start[2] + layer) * self.rows + start[1] + row) * self.voxels + start[0];
                self.labels[first..first + sides[0]]
                    .iter_mut()
                    .zip(places)
                    .for_each(|(label, &place)| *label = grains[place as usize]);
            }
        }
    }

    /// Counts the voxels of a tile, after clearing the `places` that lie beyond `sides`.
    fn count(&mut self, candidates: &[Candidate], places: &mut [[u32; LAYER]], sides: [usize; 3]) {
        if sides[0] < SIDE || sides[1] < SIDE {
            let outside = (0..LAYER).filter(|at| at % SIDE >= sides[0] || at / SIDE >= sides[1]);
            outside.for_each(|at| places.iter_mut().for_each(|layer| layer[at] = 0));
        }
        let mut left = sides.iter().product::<usize>() as u64;
        for (candidate, place) in candidates.iter().zip(1..) {
            let count = u64::from(
                places
                    .as_flattened()
                    .iter()
                    .map(|&owner| u32::from(owner == place))
                    .sum::<u32>(),
            );
            if count > 0 {
                self.counts[candidate.grain as usize].fetch_add(count, Ordering::Relaxed);
                left -= count;
            }
        }
        self.austenite += left;
    }
}
