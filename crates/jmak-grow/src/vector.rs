//! Vectors in three dimensions.

pub type Vector = [f64; 3];

pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

/// `from` + `share` × `step`.
pub fn moved(from: Vector, step: Vector, share: f64) -> Vector {
    [0, 1, 2].map(|axis| from[axis] + share * step[axis])
}

pub fn length([x, y, z]: Vector) -> f64 {
    (x * x + y * y + z * z).sqrt()
}
