//! A report read from its page. The page may come from anyone, so nothing that it names is read or written.

use std::path::Path;
use std::sync::Arc;

use base64::prelude::*;
use serde_json::Value as Json;

use super::items;
use crate::error::{Error, Result, quoted};
use crate::limits::{DATA_BYTES, REPORT_BYTES, SPECS_A_REPORT};
use crate::provenance::{FORMAT, Provenance, RECORD_END, RECORD_START};
use crate::spec::Spec;
use crate::spec::files::{Files, stays_inside};
use crate::{publish, text};

pub struct Stored {
    /// The file's name and hash.
    pub identity: (String, String),
    /// The page without its record.
    pub page: String,
    pub record: Json,
    pub provenance: Provenance,
}

impl Stored {
    /// Reads a report's page, or the `index.html` of a folder.
    pub fn read(path: &Path) -> Result<Self> {
        let path = if path.is_dir() { path.join("index.html") } else { path.to_owned() };
        let bytes = text::read(&path, REPORT_BYTES)?;
        let identity = (crate::spec::files::plain_name(&path.to_string_lossy()), text::sha256(&bytes));
        Self::parse(&bytes, identity).map_err(|error| error.at(path.display()))
    }

    pub fn is_edited(&self) -> bool {
        self.record["seal"] != text::sha256(self.page.as_bytes())
    }

    fn parse(bytes: &[u8], identity: (String, String)) -> Result<Self> {
        // Mail and git may change line ends, and editors the last one.
        let html = text::decode(bytes)?.0.replace("\r\n", "\n").trim_end().to_owned() + "\n";
        let (before, rest) = html.rsplit_once(RECORD_START).ok_or_else(|| {
            Error::input("this is no jmak report, or it is cut short; give the index.html that jmak wrote")
        })?;
        let damaged =
            |what: &str| Error::failed(format!("the report's record is damaged ({what}); ask for the file again"));
        let (record, after) = rest.split_once(RECORD_END).ok_or_else(|| damaged("it is cut short"))?;
        // A browser would end the record at any tag, and show what follows.
        if record.contains('<') {
            return Err(damaged("it holds markup"));
        }
        let record: Json = serde_json::from_str(record).map_err(|cause| damaged(&cause.to_string()))?;
        let format = record["format"].as_u64().ok_or_else(|| damaged("it has no format"))?;
        if format > FORMAT {
            return Err(Error::input(format!(
                "the report has format {format}, but this jmak reads only up to format {FORMAT}; upgrade jmak"
            )));
        }
        let field = |entry: &Json, key: &str| {
            entry[key].as_str().map(str::to_owned).ok_or_else(|| damaged(&format!("`{key}` is missing")))
        };
        let name = |entry: &Json| {
            field(entry, "name").and_then(|name| {
                if stays_inside(&name) {
                    Ok(name)
                } else {
                    Err(damaged(&format!("the name {} leaves its folder", quoted(&name))))
                }
            })
        };

        let (mut files, mut room) = (Files::default(), 2 * DATA_BYTES as usize);
        for entry in items(&record["files"]) {
            let packed =
                BASE64_STANDARD.decode(field(entry, "deflate")?).map_err(|cause| damaged(&cause.to_string()))?;
            let contents = miniz_oxide::inflate::decompress_to_vec_with_limit(&packed, room)
                .map_err(|_| damaged("a data file does not unpack within the limit"))?;
            room -= contents.len();
            files.contents.insert(name(entry)?, Arc::new(contents));
        }
        let entries = items(&record["specs"]);
        if entries.is_empty() || entries.len() > SPECS_A_REPORT {
            return Err(Error::input(
                "the report holds no specs to recompute, as is the case for a comparison; give one of the compared \
                 reports",
            ));
        }
        let spec = |entry: &Json| {
            let mut spec = Spec::parse(&name(entry)?, &field(entry, "yaml")?, files.clone())
                .map_err(|error| damaged(&error.to_string()))?;
            spec.sha256 = field(entry, "sha256")?;
            Ok(spec)
        };
        let provenance = Provenance {
            version: field(&record, "version")?,
            created: field(&record, "created")?,
            commit: field(&record, "commit").ok(),
            command: field(&record, "command")?,
            specs: entries.iter().map(spec).collect::<Result<_>>()?,
            other_inputs: Vec::new(),
        };
        Ok(Self { identity, page: [before, after].concat(), record, provenance })
    }

    /// Writes the specs and their data into `folder`, and returns their names.
    pub fn extract(&self, folder: &Path) -> Result<Vec<String>> {
        let texts: Vec<(String, String)> =
            self.provenance.specs.iter().map(|spec| (spec.name.clone(), spec.to_yaml())).collect();
        let data = self.provenance.data_files().into_iter().map(|(name, bytes)| (name.clone(), bytes.as_slice()));
        let files: Vec<(String, &[u8])> =
            texts.iter().map(|(name, yaml)| (name.clone(), yaml.as_bytes())).chain(data).collect();
        publish::add_files(folder, &files)?;
        Ok(files.into_iter().map(|file| file.0).collect())
    }
}
