//! Linear systems of at most a few unknowns, too few to be worth a matrix library in every notebook's build.

/// A square matrix, by rows.
pub type Matrix = Vec<Vec<f64>>;

/// Overwrites `right` with the solution of `matrix · x = right` and returns the determinant's magnitude,
/// or `None` if the matrix is singular. Destroys `matrix`.
pub fn solve(matrix: &mut [impl AsMut<[f64]> + AsRef<[f64]>], right: &mut [f64]) -> Option<f64> {
    let size = right.len();
    let mut determinant = 1.0;
    for column in 0..size {
        let magnitude = |row: &usize| matrix[*row].as_ref()[column].abs();
        let best = (column..size).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)))?;
        matrix.swap(column, best);
        right.swap(column, best);
        let (done, rest) = matrix.split_at_mut(column + 1);
        let pivot = &done[column].as_ref()[column..];
        determinant *= pivot[0].abs();
        for (offset, row) in rest.iter_mut().enumerate() {
            let row = &mut row.as_mut()[column..];
            let factor = row[0] / pivot[0];
            row.iter_mut()
                .zip(pivot)
                .for_each(|(entry, above)| *entry -= factor * above);
            right[column + 1 + offset] -= factor * right[column];
        }
    }
    for row in (0..size).rev() {
        let entries = matrix[row].as_ref();
        right[row] = (right[row] - dot(&entries[row + 1..], &right[row + 1..])) / entries[row];
    }
    right.iter().all(|x| x.is_finite()).then_some(determinant)
}

/// The inverse's columns, which for a symmetric matrix are also its rows.
pub fn inverse(matrix: &Matrix) -> Option<Matrix> {
    (0..matrix.len())
        .map(|column| {
            let mut unit = vec![0.0; matrix.len()];
            unit[column] = 1.0;
            solve(&mut matrix.clone(), &mut unit).map(|_| unit)
        })
        .collect()
}

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

pub fn sum_of_squares(values: &[f64]) -> f64 {
    dot(values, values)
}

pub fn apply(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

/// The dot product of each vector of `left` with each of `right`.
pub fn products(left: &[Vec<f64>], right: &[Vec<f64>]) -> Matrix {
    left.iter()
        .map(|a| right.iter().map(|b| dot(a, b)).collect())
        .collect()
}
