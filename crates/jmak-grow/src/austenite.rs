//! The austenite as Voronoi cells, and random points on their faces.

use jmak_base::error::{Error, Result};
use jmak_base::number::brief;
use rayon::prelude::*;

use crate::nuclei::{Nuclei, Nucleus};
use crate::random::Random;
use crate::vector::{Vector, cross, dot, length, moved};

/// The most austenite grains that a box may have.
const MOST_CELLS: usize = 300_000;

/// The mean intercept of Poisson-Voronoi cells, over the cube root of their mean volume (Meijering 1953).
const INTERCEPT: f64 = 0.6873;

/// Neighbours are first sought within this many of those cube roots.
const FIRST_REACH: f64 = 2.2;
/// Where those do not close the cell, the search is repeated this many times as far.
const FURTHER: f64 = 1.3;

/// A part of a face.
struct Triangle {
    corner: Vector,
    edges: [Vector; 2],
    between: [u32; 2],
}

/// Another cell's seed, as seen from a cell's own.
struct Neighbour {
    number: u32,
    offset: Vector,
}

/// The corners of a square half-way to `offset` and at right angles to it, which reaches `reach` from its middle.
fn bisecting_square(offset: Vector, reach: f64) -> [Vector; 4] {
    let not_parallel = if offset[0].abs() < offset[1].abs() {
        [1.0, 0.0, 0.0]
    } else {
        [0.0, 1.0, 0.0]
    };
    let across = cross(offset, not_parallel);
    let along = cross(offset, across);
    let middle = offset.map(|x| 0.5 * x);
    [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[first, second]| {
        let on_side = moved(middle, across, first * reach / length(across));
        moved(on_side, along, second * reach / length(along))
    })
}

/// The corners of the face towards `offset`: what the other `neighbours` leave of a square that reaches `reach`.
fn face(offset: Vector, neighbours: &[Neighbour], reach: f64) -> Vec<Vector> {
    let mut corners = bisecting_square(offset, reach).to_vec();
    let mut kept = Vec::new();
    for other in neighbours
        .iter()
        .map(|neighbour| neighbour.offset)
        .filter(|&other| other != offset)
    {
        let beyond = |point: Vector| dot(point, other) - 0.5 * dot(other, other);
        if corners.iter().all(|&corner| beyond(corner) <= 0.0) {
            continue;
        }
        kept.clear();
        for (index, &from) in corners.iter().enumerate() {
            let to = corners[(index + 1) % corners.len()];
            let is_inside = beyond(from) <= 0.0;
            if is_inside {
                kept.push(from);
            }
            if is_inside != (beyond(to) <= 0.0) {
                let share = beyond(from) / (beyond(from) - beyond(to));
                kept.push(moved(from, moved(to, from, -1.0), share));
            }
        }
        std::mem::swap(&mut corners, &mut kept);
        if corners.is_empty() {
            break;
        }
    }
    corners
}

/// The faces of the cell with this `number`. Each face goes to only one of its two cells.
fn triangles(seeds: &Nuclei, number: u32, mut reach: f64) -> Vec<Triangle> {
    let seed = seeds.list[number as usize - 1].position;
    loop {
        let mut neighbours = Vec::new();
        seeds.images_near(seed, reach, |number, offset| {
            let distance = length(offset);
            if distance > 0.0 && distance <= reach {
                neighbours.push(Neighbour { number, offset });
            }
        });
        neighbours.sort_by(|a, b| dot(a.offset, a.offset).total_cmp(&dot(b.offset, b.offset)));
        let faces: Vec<Vec<Vector>> = neighbours
            .iter()
            .map(|neighbour| face(neighbour.offset, &neighbours, reach))
            .collect();
        // A seed that is twice as far as every corner cannot cut the cell.
        let may_be_cut = faces
            .iter()
            .flatten()
            .any(|&corner| 2.0 * length(corner) > reach);
        if neighbours.is_empty() || may_be_cut {
            reach *= FURTHER;
            continue;
        }
        let mut triangles = Vec::new();
        for (neighbour, corners) in neighbours
            .iter()
            .zip(&faces)
            .filter(|(neighbour, _)| (neighbour.number, neighbour.offset) > (number, [0.0; 3]))
        {
            for pair in corners.windows(2).skip(1) {
                let edges = [pair[0], pair[1]].map(|corner| moved(corner, corners[0], -1.0));
                triangles.push(Triangle {
                    corner: moved(seed, corners[0], 1.0),
                    edges,
                    between: [number, neighbour.number],
                });
            }
        }
        return triangles;
    }
}

pub struct Austenite {
    /// The cells' seeds, which are grains that all start at once.
    pub seeds: Nuclei,
    triangles: Vec<Triangle>,
    /// The area of the triangles up to each.
    areas: Vec<f64>,
}

impl Austenite {
    pub fn new(side: f64, intercept: f64, random: &mut Random) -> Result<Self> {
        let spacing = intercept / INTERCEPT;
        let count = (side / spacing).powi(3).round();
        if !(1.0..=MOST_CELLS as f64).contains(&count) {
            let (limit, remedy) = if count < 1.0 {
                ("less than one".into(), "larger")
            } else {
                (format!("more than the limit of {MOST_CELLS}"), "smaller")
            };
            return Err(Error::input(format!(
                "a box of side {} holds {limit} austenite grains of the intercept {}; choose a {remedy} box",
                brief(side),
                brief(intercept)
            )));
        }
        let mut seeds = Nuclei::new(side, count, 0.0, f64::MAX);
        for _ in 0..count as usize {
            seeds.add(Nucleus {
                position: random.point_in_box(side),
                birth: 0.0,
                lag: 0.0,
                between: [0; 2],
            });
        }
        let triangles: Vec<Triangle> = (1..=count as u32)
            .into_par_iter()
            .flat_map_iter(|number| triangles(&seeds, number, FIRST_REACH * spacing))
            .collect();
        let mut total = 0.0;
        let add_area = |triangle: &Triangle| {
            total += 0.5 * length(cross(triangle.edges[0], triangle.edges[1]));
            total
        };
        Ok(Self {
            areas: triangles.iter().map(add_area).collect(),
            seeds,
            triangles,
        })
    }

    fn area(&self) -> f64 {
        self.areas[self.areas.len() - 1]
    }

    /// A point that is equally likely anywhere on the faces, and the two cells that it lies between.
    pub fn point(&self, random: &mut Random) -> (Vector, [u32; 2]) {
        let area = random.next() * self.area();
        let Triangle {
            corner,
            edges,
            between,
        } = self.triangles[self.areas.partition_point(|&before| before < area)];
        let shares = [random.next(), random.next()];
        // A point in the other half of the parallelogram is mirrored back.
        let [first, second] = if shares[0] + shares[1] > 1.0 {
            shares.map(|share| 1.0 - share)
        } else {
            shares
        };
        let side = self.seeds.side;
        let point = moved(moved(corner, edges[0], first), edges[1], second);
        let in_box = point.map(|along| along.rem_euclid(side).min(side.next_down()));
        (in_box, between)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stereology gives a boundary area of 2/ℓ in a volume. One cell of a periodic box is a cube.
    #[test]
    fn the_faces_have_the_area_of_the_intercept() {
        let many = Austenite::new(400.0, 20.0, &mut Random(1)).unwrap();
        assert!((many.area() / 400f64.powi(3) * 20.0 / 2.0 - 1.0).abs() < 0.01);
        let one = Austenite::new(10.0, 7.0, &mut Random(1)).unwrap();
        assert!((one.area() - 300.0).abs() < 1e-6);
    }
}
