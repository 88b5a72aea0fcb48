//! Results that an earlier release got wrong. A stored report is recomputed as its release would have, which shows that
//! it is honest, and then with each correction, which shows what has changed.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Correction {
    AstmNumber,
    UnfoldingIntervals,
    Fit,
    MissingResults,
    NoisyPath,
}

impl Correction {
    /// In the order in which they were made. A record counts those that its release had, so new ones go last.
    pub const ALL: [Self; 5] = [
        Self::AstmNumber,
        Self::UnfoldingIntervals,
        Self::Fit,
        Self::MissingResults,
        Self::NoisyPath,
    ];

    /// The release that made it, and what it is.
    pub fn description(self) -> (&'static str, &'static str) {
        match self {
            Self::AstmNumber => (
                "0.2.0",
                "the ASTM number allows for the sections that the detection limit hides",
            ),
            Self::UnfoldingIntervals => (
                "0.2.0",
                "an unfolding's intervals follow the likelihood where it is not quadratic",
            ),
            Self::Fit => (
                "0.2.0",
                "a fit converges or is undetermined, notices a delay, and its intervals follow the misfit",
            ),
            Self::MissingResults => (
                "0.2.0",
                "a study gives no ranges or indices of a result that some runs lack",
            ),
            Self::NoisyPath => (
                "0.2.0",
                "the noise of a logged path does not widen the size distribution",
            ),
        }
    }
}

/// The corrections that apply: the first so many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(pub usize);

impl Default for Revision {
    fn default() -> Self {
        Self(Correction::ALL.len())
    }
}

impl Revision {
    pub fn has(self, correction: Correction) -> bool {
        (correction as usize) < self.0
    }
}
