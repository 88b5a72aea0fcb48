//! A range of numbers.

/// The numbers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub const UNBOUNDED: Self = Self::new(f64::MIN, f64::MAX);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// From the smallest to the largest finite value, if there is one.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let finite = values.into_iter().filter(|value| value.is_finite());
        finite
            .map(|value| Self::new(value, value))
            .reduce(Self::joined)
    }

    /// The smallest span that holds both.
    pub fn joined(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn widened(self, margin: f64) -> Self {
        Self::new(self.low - margin, self.high + margin)
    }

    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    #[inline]
    pub fn clamp(self, value: f64) -> f64 {
        value.clamp(self.low, self.high)
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    /// How far `value` lies from the nearer end, which is negative outside.
    pub fn margin_of(self, value: f64) -> f64 {
        (value - self.low).min(self.high - value)
    }

    pub fn ends(self) -> [f64; 2] {
        [self.low, self.high]
    }
}
