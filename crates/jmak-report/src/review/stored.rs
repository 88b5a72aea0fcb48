//! A report read from its page.

use std::path::Path;

use jmak_base::error::{Error, Result};
use jmak_base::files::{decode, plain_name, read, sha256};

use crate::compute::{self, Progress};
use crate::document::Document;
use crate::record::Record;
use crate::spec::Spec;
use crate::spec::limits::REPORT_BYTES;

pub struct Stored {
    pub name: String,
    pub sha256: String,
    /// The page without its record.
    pub page: String,
    pub record: Record,
}

impl Stored {
    /// Reads a report's page, or the `index.html` of a folder.
    pub fn read(path: &Path) -> Result<Self> {
        let path = if path.is_dir() {
            path.join("index.html")
        } else {
            path.to_owned()
        };
        let bytes = read(&path, REPORT_BYTES)?;
        // Mail and git may change line ends, and editors the last one.
        let found = decode(&bytes).and_then(|html| {
            Record::read(&(html.0.replace("\r\n", "\n").trim_end().to_owned() + "\n"))
        });
        let (record, page) = found.map_err(|error| error.at(path.display()))?;
        Ok(Self {
            name: plain_name(&path.to_string_lossy()),
            sha256: sha256(&bytes),
            page,
            record,
        })
    }

    /// The specs and their results, as the report's own release had them.
    pub fn recompute(&self, progress: Progress) -> Result<(Vec<Spec>, Document)> {
        let record = &self.record;
        let found = record
            .specs(record.revision, record.is_of_this_edition)
            .and_then(|specs| Ok((compute::document(&specs, progress)?, specs)));
        found.map(|(document, specs)| (specs, document)).map_err(|error| {
            let advice = if record.is_of_this_edition {
                "so it is not the spec that the report was made from".into()
            } else {
                format!(
                    "which says nothing against the report. `jmak verify --extract DIR` gives back its specs and \
                     data, and jmak {} can verify it",
                    record.origin.version
                )
            };
            Error::failed(format!("{}: this release does not run the report's spec ({error}), {advice}", self.name))
        })
    }

    /// Writes the specs and their data into `folder`, and returns their names.
    pub fn extract(&self, folder: &Path) -> Result<Vec<String>> {
        let specs = self
            .record
            .specs
            .iter()
            .map(|spec| (spec.name.clone(), spec.yaml.as_bytes()));
        let files: Vec<(String, &[u8])> = specs
            .chain(
                self.record
                    .files
                    .contents
                    .iter()
                    .map(|(name, bytes)| (name.clone(), bytes.as_slice())),
            )
            .collect();
        jmak_base::write::add_files(folder, &files)?;
        Ok(files.into_iter().map(|file| file.0).collect())
    }
}
