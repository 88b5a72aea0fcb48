//! The connected regions of an image, and what test lines meet in it.

use jmak_base::error::{Error, Result};

use super::decode::Image;
use super::kind::Meaning;
use crate::limits::REGIONS;

/// The scatter between this many parts a side gives an image's intervals.
const PARTS: usize = 4;
/// The label of a boundary pixel that has not been shared out yet.
const UNSHARED: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Region {
    pub pixels: usize,
    /// The first and last column, and the first and last row.
    columns: [usize; 2],
    rows: [usize; 2],
}

impl Region {
    const EMPTY: Self = Self {
        pixels: 0,
        columns: [usize::MAX, 0],
        rows: [usize::MAX, 0],
    };

    fn add(&mut self, row: usize, [first, last]: [usize; 2]) {
        self.pixels += last - first + 1;
        self.columns = [self.columns[0].min(first), self.columns[1].max(last)];
        self.rows = [self.rows[0].min(row), self.rows[1].max(row)];
    }

    /// The size of its bounding box, unless that touches the edge.
    pub fn size_within(&self, width: usize, height: usize) -> Option<[f64; 2]> {
        let is_inside = self.columns[0] > 0
            && self.rows[0] > 0
            && self.columns[1] + 1 < width
            && self.rows[1] + 1 < height;
        is_inside.then(|| [self.columns, self.rows].map(|ends| (ends[1] - ends[0] + 1) as f64))
    }
}

/// Numbers the connected regions of equal value that pass `is_wanted`, from 1 on and 0 for the rest. The labels are
/// returned only if `paint` is set.
pub fn label(
    values: &[u32],
    width: usize,
    by_corners: bool,
    is_wanted: impl Fn(u32) -> bool,
    paint: bool,
) -> Result<(Vec<u32>, Vec<Region>)> {
    // Runs along a row are the units, since they are far fewer than pixels: the first and last pixel, and a parent.
    let mut runs: Vec<[u32; 3]> = Vec::new();
    fn root(runs: &mut [[u32; 3]], mut run: usize) -> usize {
        while runs[run][2] as usize != run {
            runs[run][2] = runs[runs[run][2] as usize][2];
            run = runs[run][2] as usize;
        }
        run
    }
    let (mut above, reach) = (0, usize::from(by_corners));
    for (row, pixels) in values.chunks(width).enumerate() {
        let (first_own, mut end) = (runs.len(), row * width);
        for run in pixels.chunk_by(|a, b| a == b) {
            let start = end;
            end += run.len();
            if !is_wanted(run[0]) {
                continue;
            }
            let own = runs.len();
            runs.push([start, end - 1, own].map(|value| value as u32));
            above += runs[above..first_own]
                .iter()
                .take_while(|other| other[1] as usize + width + reach < start)
                .count();
            for other in above..first_own {
                if runs[other][0] as usize + width >= end + reach {
                    break;
                } else if values[runs[other][0] as usize] == run[0] {
                    let roots = [root(&mut runs, other), root(&mut runs, own)];
                    runs[roots[0].max(roots[1])][2] = roots[0].min(roots[1]) as u32;
                }
            }
        }
        above = first_own;
    }
    let (mut labels, mut list, mut numbers) = (
        vec![0; if paint { values.len() } else { 0 }],
        Vec::new(),
        vec![0; runs.len()],
    );
    for run in 0..runs.len() {
        let (first, [start, last, _]) =
            (root(&mut runs, run), runs[run].map(|value| value as usize));
        if first == run && list.len() == REGIONS {
            return Err(Error::input(format!(
                "the image has more than the limit of {REGIONS} regions; remove its noise, or cut it into several \
                 fields"
            )));
        } else if first == run {
            list.push(Region::EMPTY);
            numbers[run] = list.len() as u32;
        }
        list[numbers[first] as usize - 1].add(start / width, [start % width, last % width]);
        labels
            .get_mut(start..=last)
            .into_iter()
            .for_each(|pixels| pixels.fill(numbers[first]));
    }
    Ok((labels, list))
}

/// What one part of an image holds. Its rows and its columns are test lines.
#[derive(Clone, Copy, Default)]
pub struct Part {
    pub covered: f64,
    /// How often a line enters or leaves a grain.
    pub grain_ends: f64,
}

pub struct Regions {
    pub width: usize,
    pub height: usize,
    /// Each pixel's region, counted from 1, or 0 for another phase.
    pub labels: Vec<u32>,
    pub list: Vec<Region>,
}

impl Regions {
    pub fn of(image: Image, meaning: &Meaning) -> Result<Self> {
        let is_grain = |value| {
            Some(value) != meaning.boundary
                && Some(value) != meaning.matrix
                && meaning.grains.is_none_or(|own| own == value)
        };
        // Grains of one value that meet at a corner are parted by a line that runs through it.
        let by_corners = meaning.kind == super::ImageKind::Labels;
        let (labels, list) = label(&image.values, image.width, by_corners, is_grain, true)?;
        let mut regions = Self {
            width: image.width,
            height: labels.len() / image.width,
            labels,
            list,
        };
        if let Some(boundary) = meaning.boundary {
            regions.share_out(image.values, boundary);
        }
        Ok(regions)
    }

    /// Gives each boundary pixel to the nearest region, or to the other phase, by growing them all a layer at a time.
    fn share_out(&mut self, values: Vec<u32>, boundary: u32) {
        let (width, height) = (self.width, self.height);
        self.labels
            .iter_mut()
            .zip(values)
            .filter(|pixel| pixel.1 == boundary)
            .for_each(|pixel| *pixel.0 = UNSHARED);
        let neighbours = move |at: usize| {
            let (column, row) = (at % width, at / width);
            let all = [
                (column > 0, at.wrapping_sub(1)),
                (row > 0, at.wrapping_sub(width)),
                (column + 1 < width, at + 1),
                (row + 1 < height, at + width),
            ];
            all.into_iter()
                .filter(|neighbour| neighbour.0)
                .map(|neighbour| neighbour.1)
        };
        let mut layer: Vec<u32> = (0..self.labels.len() as u32)
            .filter(|&at| self.labels[at as usize] == UNSHARED)
            .collect();
        while !layer.is_empty() {
            let owner = |&at: &u32| {
                Some((
                    at,
                    neighbours(at as usize)
                        .map(|other| self.labels[other])
                        .find(|&label| label != UNSHARED)?,
                ))
            };
            let owners: Vec<(u32, u32)> = layer.iter().filter_map(owner).collect();
            for &(at, label) in &owners {
                let at = at as usize;
                self.labels[at] = label;
                (label as usize)
                    .checked_sub(1)
                    .inspect(|&region| self.list[region].add(at / width, [at % width; 2]));
            }
            layer = owners
                .iter()
                .flat_map(|owner| neighbours(owner.0 as usize))
                .filter(|&at| self.labels[at] == UNSHARED)
                .map(|at| at as u32)
                .collect();
            layer.sort_unstable();
            layer.dedup();
        }
    }

    /// Whether one side of the image meets a single region or none, although the lines beside it cross many.
    pub fn has_blank_side(&self) -> bool {
        let changes = |start: usize, step: usize, count: usize| {
            (1..count)
                .filter(|at| self.labels[start + at * step] != self.labels[start + (at - 1) * step])
                .count()
        };
        let (row, column) = (
            |at: usize| changes(at * self.width, 1, self.width),
            |at| changes(at, self.width, self.height),
        );
        let is_blank = |line: &dyn Fn(usize) -> usize, count: usize| {
            line(0).min(line(count - 1)) == 0
                && (1..4)
                    .map(|quarter| line(quarter * count / 4))
                    .sum::<usize>()
                    > 30
        };
        is_blank(&row, self.height) || is_blank(&column, self.width)
    }

    /// The grains' area and the whole area of each part.
    pub fn coverage(&self) -> Vec<[f64; 2]> {
        let mut parts = vec![[0.0; 2]; PARTS * PARTS];
        for (row, pixels) in self.labels.chunks(self.width).enumerate() {
            for column in 0..PARTS {
                let own = &pixels[column * self.width / PARTS..(column + 1) * self.width / PARTS];
                let part = &mut parts[row * PARTS / self.height * PARTS + column];
                *part = [
                    part[0] + own.iter().filter(|&&label| label != 0).count() as f64,
                    part[1] + own.len() as f64,
                ];
            }
        }
        parts
    }

    /// The test lines of each part, which run from every pixel to the next on its right and below it.
    pub fn parts(&self) -> Vec<Part> {
        let (width, mut parts) = (self.width, vec![Part::default(); PARTS * PARTS]);
        let ends = |first: &[u32], second: &[u32]| {
            first
                .iter()
                .zip(second)
                .map(|(&a, &b)| u32::from(a != b) * (u32::from(a != 0) + u32::from(b != 0)))
                .sum::<u32>()
        };
        for (row, (pixels, below)) in self
            .labels
            .chunks(width)
            .zip(self.labels[width..].chunks(width))
            .enumerate()
        {
            for column in 0..PARTS {
                let (start, end) = (
                    column * (width - 1) / PARTS,
                    (column + 1) * (width - 1) / PARTS,
                );
                let (own, part) = (
                    &pixels[start..end],
                    &mut parts[row * PARTS / (self.height - 1) * PARTS + column],
                );
                part.covered += own.iter().filter(|&&label| label != 0).count() as f64;
                part.grain_ends +=
                    f64::from(ends(own, &pixels[start + 1..]) + ends(own, &below[start..]));
            }
        }
        parts
    }
}
