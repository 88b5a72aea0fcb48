//! A file that is to be read.

/// A file, with the options that any table has.
#[derive(Clone, Debug, Default)]
pub struct Source<'a> {
    /// The file as reports name it, and as the user did.
    pub name: String,
    pub path: String,
    pub bytes: &'a [u8],
    pub sheet: Option<String>,
    pub decimal_comma: Option<bool>,
}
