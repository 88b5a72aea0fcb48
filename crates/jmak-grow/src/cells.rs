//! A periodic grid of cells, which finds the nuclei near a point.

/// The most cells along a side, which keeps an empty grid to about 100 MB.
const MOST_ACROSS: usize = 160;
/// Half a cell's width, and a little more, so that rounding never overstates the gap to its members.
const HALF_CELL: f64 = 0.500_001;

/// One periodic image of a cell, along one axis.
struct Image {
    index: usize,
    /// From the cell to this image.
    shift: f64,
    /// The square of its distance from the point that is searched around.
    gap_squared: f64,
}

pub struct Cells {
    side: f64,
    across: usize,
    members: Vec<Vec<u32>>,
}

impl Cells {
    /// A grid with about two of `grains` in a cell.
    pub fn new(side: f64, grains: f64) -> Self {
        let across = ((0.5 * grains).cbrt() as usize).clamp(1, MOST_ACROSS);
        Self {
            side,
            across,
            members: vec![Vec::new(); across.pow(3)],
        }
    }

    pub fn width(&self) -> f64 {
        self.side / self.across as f64
    }

    pub fn insert(&mut self, position: [f64; 3], member: u32) {
        let [x, y, z] =
            position.map(|along| ((along / self.width()) as usize).min(self.across - 1));
        self.members[(z * self.across + y) * self.across + x].push(member);
    }

    /// Visits each image of a cell within `reach` of `point` along each axis: its members, the shift from them to that
    /// image, and a distance from the point that none of them is within.
    pub fn each_near(
        &self,
        point: [f64; 3],
        reach: [f64; 3],
        mut visit: impl FnMut(&[u32], [f64; 3], f64),
    ) {
        let width = self.width();
        let across = self.across as i64;
        let along = |axis: usize| {
            let [first, last] = [-reach[axis], reach[axis]]
                .map(|offset| ((point[axis] + offset) / width).floor() as i64);
            (first..=last).map(move |cell| {
                let middle = (cell as f64 + 0.5) * width;
                let gap = ((middle - point[axis]).abs() - HALF_CELL * width).max(0.0);
                Image {
                    index: cell.rem_euclid(across) as usize,
                    shift: cell.div_euclid(across) as f64 * self.side,
                    gap_squared: gap * gap,
                }
            })
        };
        let columns: Vec<_> = along(0).collect();
        for z in along(2) {
            for y in along(1) {
                let row = &self.members[(z.index * self.across + y.index) * self.across..];
                for x in columns.iter().filter(|x| !row[x.index].is_empty()) {
                    let gap = (x.gap_squared + y.gap_squared + z.gap_squared).sqrt();
                    visit(&row[x.index], [x.shift, y.shift, z.shift], gap);
                }
            }
        }
    }
}
