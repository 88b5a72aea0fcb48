//! The data files that a spec names. They are read once and travel with it, into reports and saved copies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::field::Field;
use super::keys::DECIMALS;
use crate::error::{Error, Result, quoted};
use crate::limits::DATA_BYTES;
use crate::measure::Sheet;
use crate::text;

/// Whether `name` is a relative path that stays below its folder on every system.
pub fn stays_inside(name: &str) -> bool {
    let is_plain = |part: &str| {
        !part.is_empty() && !part.starts_with('.') && !part.contains(|c: char| c.is_control() || "\\:".contains(c))
    };
    name.len() < 240 && name.split('/').all(is_plain)
}

/// The last part of `path`, made fit to [stay inside](stays_inside) a folder.
pub fn plain_name(path: &str) -> String {
    let last = path.rsplit(['/', '\\']).next().unwrap_or_default().trim_start_matches('.');
    let name: String = last.chars().map(|c| if c.is_control() || c == ':' { '_' } else { c }).collect();
    if stays_inside(&name) { name } else { "file".into() }
}

#[derive(Clone, Debug, Default)]
pub struct Files {
    /// Where paths start from. A spec out of a report has no folder, and so can read nothing.
    pub folder: Option<PathBuf>,
    /// Contents by the name that the spec uses.
    pub contents: BTreeMap<String, Arc<Vec<u8>>>,
    /// Where each was read from, for messages.
    paths: BTreeMap<String, String>,
}

impl Files {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: Some(folder.to_owned()), ..Self::default() }
    }

    /// Reads `path` if it is new, and returns the name to use for it. A path that leaves the spec's folder
    /// gets a name inside it, so that no report shows it and an extracted spec still runs.
    pub fn fetch(&mut self, path: &str) -> Result<String> {
        if self.contents.contains_key(path) {
            return Ok(path.to_owned());
        }
        let folder = self
            .folder
            .as_ref()
            .ok_or_else(|| Error::input(format!("the report does not hold the file {}", quoted(path))))?;
        let mut source = folder.join(path);
        if !source.exists() {
            source = folder.join(path.replace('\\', "/"));
        }
        let bytes = text::read(&source, DATA_BYTES)?;
        let wanted = if stays_inside(path) { path.to_owned() } else { plain_name(path) };
        let is_free = |name: &String| self.contents.get(name).is_none_or(|known| **known == bytes);
        let name =
            Some(wanted.clone()).filter(is_free).unwrap_or_else(|| format!("{}/{wanted}", &text::sha256(&bytes)[..8]));
        self.contents.insert(name.clone(), Arc::new(bytes));
        self.paths.insert(name.clone(), source.display().to_string());
        Ok(name)
    }

    pub fn sources(&self) -> impl Iterator<Item = PathBuf> {
        self.paths.values().map(PathBuf::from)
    }

    /// Opens the table that `field`, a map with a `file`, names, and passes it to `read`.
    pub fn with_sheet<T>(&self, field: &Field, read: impl FnOnce(&Sheet) -> Result<T>) -> Result<T> {
        let name = field.require("file")?.text()?;
        let bytes =
            self.contents.get(&name).ok_or_else(|| field.error(format!("the file {} was not read", quoted(&name))))?;
        let decimal_comma = field.optional("decimal", |mark| Ok(mark.choice(DECIMALS)? == "comma"))?;
        read(&Sheet::open(
            &name,
            self.paths.get(&name).unwrap_or(&name),
            bytes,
            field.optional("sheet", Field::text)?.as_deref(),
            decimal_comma,
        )?)
    }
}
