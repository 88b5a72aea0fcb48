//! A periodic grid of cells, which finds the nuclei near a point.

pub struct Cells {
    side: f64,
    across: usize,
    members: Vec<Vec<u32>>,
}

impl Cells {
    /// A grid with about two of `grains` in a cell.
    pub fn new(side: f64, grains: f64) -> Self {
        let across = ((0.5 * grains).cbrt() as usize).clamp(1, 160);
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
                let gap = (((cell as f64 + 0.5) * width - point[axis]).abs() - 0.500_001 * width)
                    .max(0.0);
                (
                    cell.rem_euclid(across) as usize,
                    cell.div_euclid(across) as f64 * self.side,
                    gap * gap,
                )
            })
        };
        let columns: Vec<_> = along(0).collect();
        for z in along(2) {
            for y in along(1) {
                let row = &self.members[(z.0 * self.across + y.0) * self.across..];
                columns
                    .iter()
                    .filter(|x| !row[x.0].is_empty())
                    .for_each(|x| visit(&row[x.0], [x.1, y.1, z.1], (x.2 + y.2 + z.2).sqrt()));
            }
        }
    }
}
