//! A structure at one time, as voxels. Their centres are at (i + ½) L/N.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use crate::nuclei::{Nuclei, Nucleus, length};
use crate::tile::{self, Candidate, LAYER, SIDE};

/// The most voxels along a side.
pub const MOST_VOXELS: usize = 2048;
/// Grains are gathered for blocks of this many voxels a side, which are then halved down to tiles.
pub(crate) const BLOCK: usize = 4 * SIDE;

/// The grains that a structure has by one time.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    pub(crate) grains: &'a Nuclei,
    pub(crate) count: usize,
    /// z then.
    pub(crate) reach: f64,
    /// The seeds of the austenite's grains, if it has any.
    pub(crate) parents: Option<&'a Nuclei>,
}

/// The voxels of one row of blocks: `depth` layers of up to [`BLOCK`] rows of `voxels`.
struct Strip<'a> {
    voxels: usize,
    rows: usize,
    depth: usize,
    /// The centre of its first voxel, and z, in voxels.
    corner: [f64; 3],
    reach: f64,
    /// Empty if only the counts are wanted.
    labels: Vec<u32>,
    counts: &'a [AtomicU64],
    austenite: u64,
    distances: Vec<f64>,
}

impl Strip<'_> {
    /// Fills the cube of `size` at `start`. `scratch` has a list for this size and each smaller one.
    fn fill(
        &mut self,
        candidates: &[Candidate],
        start: [usize; 3],
        size: usize,
        scratch: &mut [Vec<Candidate>],
    ) {
        let extent = [self.voxels, self.rows, self.depth];
        let (Some((kept, smaller)), true) = (
            scratch.split_first_mut(),
            (0..3).all(|axis| start[axis] < extent[axis]),
        ) else {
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
            (0..8).for_each(|part| {
                self.fill(
                    kept,
                    [0, 1, 2].map(|axis| start[axis] + (part >> axis & 1) * size / 2),
                    size / 2,
                    smaller,
                )
            });
            return;
        }
        let mut places = [[0; LAYER]; SIDE];
        if !kept.is_empty() {
            tile::fill(kept, corner, self.reach, &mut places[..sides[2]]);
        }
        self.record(kept, &mut places[..sides[2]], start, sides);
    }

    fn record(
        &mut self,
        candidates: &[Candidate],
        places: &mut [[u32; LAYER]],
        start: [usize; 3],
        sides: [usize; 3],
    ) {
        if !self.labels.is_empty() {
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

impl Snapshot<'_> {
    /// The austenite's grains as they were before any ferrite, if it has any.
    pub fn austenite(&self) -> Option<Self> {
        self.parents.map(|seeds| Self {
            grains: seeds,
            count: seeds.list.len(),
            reach: seeds.side,
            parents: None,
        })
    }

    /// The radius of a grain that has grown freely from the start.
    pub fn reach(&self) -> f64 {
        self.reach
    }

    /// Gives each pixel of austenite among `labels` the number of its grain in `parents`, counted on after the ferrite's.
    pub fn number_austenite(&self, labels: &mut [u32], parents: &[u32]) {
        for (label, parent) in labels
            .iter_mut()
            .zip(parents)
            .filter(|(label, _)| **label == 0)
        {
            *label = self.count as u32 + parent;
        }
    }

    /// The grains, of which the first has the number 1.
    pub fn nuclei(&self) -> &[Nucleus] {
        &self.grains.list[..self.count]
    }

    /// The grains that may own a point within `half` of `centre`, in voxels of `size`.
    fn gather(&self, centre: [f64; 3], half: [f64; 3], size: f64, found: &mut Vec<Candidate>) {
        let point = centre.map(|along| along * size);
        let radius = length(half) * size;
        let first = self
            .grains
            .first_arrival(point, self.reach, self.count, f64::MIN);
        let latest = ((first + radius).min(self.reach) + radius) * (1.0 + 1e-9);
        found.clear();
        let reach = half.map(|half| {
            (latest - radius + half * size).min(0.5 * self.grains.side + half * size) * (1.0 + 1e-9)
        });
        self.grains.near(
            point,
            reach,
            self.count,
            latest,
            |grain, nucleus, offset| {
                found.push(Candidate {
                    grain,
                    position: [0, 1, 2].map(|axis| centre[axis] + offset[axis] / size),
                    lag: nucleus.lag / size,
                });
            },
        );
    }

    /// The strips that make up `depth` layers of `voxels` × `voxels` of `size`, the first at `height` voxels.
    fn slab(
        &self,
        voxels: usize,
        size: f64,
        height: f64,
        depth: usize,
        counts: &[AtomicU64],
        with_labels: bool,
    ) -> Vec<Vec<u32>> {
        let strip = |first_row: usize| {
            let rows = BLOCK.min(voxels - first_row);
            let corner = [0.5, first_row as f64 + 0.5, height];
            let labels = vec![
                0;
                if with_labels {
                    voxels * rows * depth
                } else {
                    0
                }
            ];
            let mut strip = Strip {
                voxels,
                rows,
                depth,
                corner,
                reach: self.reach / size,
                labels,
                counts,
                austenite: 0,
                distances: Vec::new(),
            };
            let mut candidates = Vec::new();
            let mut scratch = [const { Vec::new() }; 3];
            for first in (0..voxels).step_by(BLOCK) {
                let half =
                    [BLOCK.min(voxels - first), rows, depth].map(|side| 0.5 * (side - 1) as f64);
                self.gather(
                    [
                        corner[0] + first as f64 + half[0],
                        corner[1] + half[1],
                        corner[2] + half[2],
                    ],
                    half,
                    size,
                    &mut candidates,
                );
                strip.fill(&candidates, [first, 0, 0], BLOCK, &mut scratch);
            }
            counts[0].fetch_add(strip.austenite, Ordering::Relaxed);
            strip.labels
        };
        (0..voxels)
            .into_par_iter()
            .step_by(BLOCK)
            .with_max_len(1)
            .map(strip)
            .collect()
    }

    fn counters(&self) -> Vec<AtomicU64> {
        (0..=self.count).map(|_| AtomicU64::new(0)).collect()
    }

    /// How many of `voxels`³ the austenite has, and then each grain.
    pub fn count(&self, voxels: usize) -> Vec<u64> {
        let counts = self.counters();
        let size = self.grains.side / voxels as f64;
        (0..voxels)
            .into_par_iter()
            .step_by(BLOCK)
            .for_each(|first| {
                drop(self.slab(
                    voxels,
                    size,
                    first as f64 + 0.5,
                    BLOCK.min(voxels - first),
                    &counts,
                    false,
                ))
            });
        counts.into_iter().map(AtomicU64::into_inner).collect()
    }

    /// The layers of the slab that starts at the layer `first`.
    fn slab_layers(&self, voxels: usize, first: usize, counts: &[AtomicU64]) -> Vec<Vec<u32>> {
        let depth = BLOCK.min(voxels - first);
        let strips = self.slab(
            voxels,
            self.grains.side / voxels as f64,
            first as f64 + 0.5,
            depth,
            counts,
            true,
        );
        let layer = |layer: usize| {
            strips
                .iter()
                .map(|strip| &strip[layer * strip.len() / depth..][..strip.len() / depth])
                .collect::<Vec<_>>()
                .concat()
        };
        (0..depth).into_par_iter().map(layer).collect()
    }

    /// As [`count`](Self::count), and passes the layers to `take` from the bottom up, a few at a time and each after
    /// `convert`. The austenite is 0, or if its grains are told apart, [numbered](Self::number_austenite) on.
    pub fn layers<T: Send, E>(
        &self,
        voxels: usize,
        tells_austenite_apart: bool,
        convert: impl Fn(Vec<u32>) -> T + Sync + Send,
        mut take: impl FnMut(Vec<T>) -> Result<(), E>,
    ) -> Result<Vec<u64>, E> {
        let counts = self.counters();
        for first in (0..voxels).step_by(BLOCK) {
            let mut layers = self.slab_layers(voxels, first, &counts);
            if let Some(austenite) = self.austenite().filter(|_| tells_austenite_apart) {
                for (layer, parents) in layers.iter_mut().zip(austenite.slab_layers(
                    voxels,
                    first,
                    &austenite.counters(),
                )) {
                    self.number_austenite(layer, &parents);
                }
            }
            take(layers.into_par_iter().map(&convert).collect())?;
        }
        Ok(counts.into_iter().map(AtomicU64::into_inner).collect())
    }

    /// The owners of `pixels` × `pixels` points of the plane at `height`, over a square of `width` from the origin.
    pub fn section(&self, height: f64, width: f64, pixels: usize) -> Vec<u32> {
        let size = width / pixels as f64;
        self.slab(pixels, size, height / size, 1, &self.counters(), true)
            .concat()
    }
}
