//! Random numbers that a seed fixes for good.

/// SplitMix64 (Steele, Lea and Flood, 2014). It is written out because a seed must give the same structure in every
/// later release, which no library promises.
pub struct Random(pub u64);

impl Random {
    /// A number from 0 up to but not including 1.
    pub fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A number from the exponential distribution with the mean 1.
    pub fn exponential(&mut self) -> f64 {
        -(1.0 - self.next()).ln()
    }

    /// A point that is equally likely anywhere in a box of this `side`.
    pub fn point_in_box(&mut self, side: f64) -> [f64; 3] {
        std::array::from_fn(|_| side * self.next())
    }
}
