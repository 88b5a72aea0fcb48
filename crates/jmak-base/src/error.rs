//! Errors as sentences.

use std::fmt;
use std::path::Path;

/// The result of anything that can go wrong.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, where, and what to do about it. `Debug` gives the same sentence as `Display`, so that
/// errors read well in notebooks.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
    bad_input: bool,
}

impl Error {
    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            bad_input: true,
        }
    }

    #[doc(hidden)]
    pub fn failed(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            bad_input: false,
        }
    }

    #[doc(hidden)]
    pub fn writing(path: &Path, cause: std::io::Error) -> Self {
        Self::failed(format!("cannot write {}: {cause}", path.display()))
    }

    /// This error with the place where it arose, if that is known, in front.
    #[doc(hidden)]
    pub fn at(self, place: impl fmt::Display) -> Self {
        let place = place.to_string();
        if place.is_empty() {
            self
        } else {
            Self {
                message: format!("{place}: {}", self.message),
                ..self
            }
        }
    }

    /// Whether the input was at fault (exit status 2), rather than the work failing (1).
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }
}

impl From<jmak_model::Error> for Error {
    fn from(error: jmak_model::Error) -> Self {
        Self {
            message: error.to_string(),
            bad_input: !matches!(error, jmak_model::Error::NoConvergence { .. }),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::text::printable(&self.message))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// A user's text in a message: quoted, and cut if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}…`", &text[..cut]),
        None => format!("`{text}`"),
    }
}

/// Says that `given` is no valid `kind`, with the nearest of `valid` if one is near, or else all of them.
pub fn unknown(kind: &str, given: &str, valid: &[&str]) -> String {
    let lower: String = given.to_lowercase().chars().take(60).collect();
    let nearest = valid
        .iter()
        .map(|name| (strsim::jaro_winkler(&lower, &name.to_lowercase()), name))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, name)) if likeness > 0.75 => {
            format!("unknown {kind} {}; did you mean `{name}`?", quoted(given))
        }
        _ => format!(
            "unknown {kind} {}; use one of {}",
            quoted(given),
            valid.join(", ")
        ),
    }
}
