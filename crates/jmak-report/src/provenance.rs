//! Where a report came from: what the page and `manifest.json` say, and the record that `verify` reads.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::sync::Arc;

use base64::prelude::*;
use chrono::{DateTime, SecondsFormat, Utc};
use serde_json::{Value as Json, json};

use crate::error::{Error, Result, quoted};
use crate::spec::{Spec, yaml};
use crate::text::{escape_shell, sha256};

/// The version of the record's structure. A release reads every earlier one.
pub const FORMAT: u64 = 1;
/// Names the page's exact wording and markup. Raise it with any change to them: `verify` compares a page of
/// the current layout in full, and any other by its tables and curves.
pub const LAYOUT: u64 = 1;
pub const RECORD_START: &str = "<script type=\"application/json\" id=\"jmak-record\">";
pub const RECORD_END: &str = "</script>\n";

#[derive(Clone)]
pub struct Provenance {
    pub version: String,
    pub created: String,
    pub commit: Option<String>,
    pub command: String,
    pub specs: Vec<Spec>,
    /// Inputs that are not embedded, with their hashes: the two reports of a comparison.
    pub other_inputs: Vec<(String, String)>,
}

fn now() -> Result<String> {
    let time = match std::env::var("SOURCE_DATE_EPOCH").ok().filter(|text| !text.is_empty()) {
        None => Utc::now(),
        Some(text) => {
            text.trim().parse().ok().and_then(|seconds| DateTime::from_timestamp(seconds, 0)).ok_or_else(|| {
                Error::input(format!(
                    "SOURCE_DATE_EPOCH is {}, but must be a whole number of seconds since 1970; correct or unset it",
                    quoted(&text)
                ))
            })?
        }
    };
    Ok(time.to_rfc3339_opts(SecondsFormat::Secs, true))
}

/// The commit of the git repository that `spec` lies in, if there is one.
fn commit(spec: &Spec) -> Option<String> {
    let folder = std::path::absolute(spec.path.as_ref()?).ok()?.parent()?.to_owned();
    folder.ancestors().find(|folder| folder.join(".git").exists())?;
    let output = Command::new("git")
        .args(["rev-parse", "--verify", "HEAD"])
        .current_dir(folder)
        .stdin(Stdio::null())
        .output()
        .ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// The command that builds the same report from the specs' own folder, which keeps every path out of it.
fn command(specs: &[Spec]) -> String {
    let first = &specs[0];
    let folder = |spec: &Spec| Some(spec.path.as_ref()?.parent()?.to_owned());
    let are_on_disk = folder(first).is_some()
        && specs.iter().all(|spec| folder(spec) == folder(first) && spec.overrides == first.overrides);
    let word = |spec: &Spec| {
        escape_shell(&format!(
            "{}{}",
            if !are_on_disk {
                "specs/"
            } else if spec.name.starts_with('-') {
                "./"
            } else {
                ""
            },
            spec.name
        ))
    };
    let names = specs.iter().map(word).collect::<Vec<_>>().join(" ");
    if are_on_disk {
        format!(
            "jmak report {names}{}",
            first.overrides.iter().map(|change| format!(" --set {change}")).collect::<String>()
        )
    } else {
        format!("jmak verify index.html --extract specs && jmak report {names}")
    }
}

impl Provenance {
    pub fn of(specs: &[Spec]) -> Result<Self> {
        Ok(Self { commit: commit(&specs[0]), specs: specs.to_vec(), ..Self::bare(command(specs), Vec::new())? })
    }

    pub fn bare(command: String, other_inputs: Vec<(String, String)>) -> Result<Self> {
        Ok(Self {
            version: env!("CARGO_PKG_VERSION").into(),
            created: now()?,
            commit: None,
            command,
            specs: Vec::new(),
            other_inputs,
        })
    }

    pub fn data_files(&self) -> BTreeMap<&String, &Arc<Vec<u8>>> {
        self.specs.iter().flat_map(|spec| &spec.files.contents).collect()
    }

    fn facts(&self) -> Json {
        json!({
            "generator": "jmak",
            "format": FORMAT,
            "version": self.version,
            "created": self.created,
            "commit": self.commit,
            "command": self.command,
        })
    }

    /// The facts, with the inputs' hashes and each spec in the form that `show` gives it.
    fn with_inputs(&self, show: impl Fn(&Spec) -> Json) -> Json {
        let specs = self.specs.iter().map(|spec| (spec.name.clone(), spec.sha256.clone()));
        let inputs = specs
            .chain(self.data_files().into_iter().map(|(name, bytes)| (name.clone(), sha256(bytes))))
            .chain(self.other_inputs.clone());
        let mut facts = self.facts();
        facts["inputs"] = inputs.map(|(name, hash)| json!({"name": name, "sha256": hash})).collect();
        facts["specs"] = self.specs.iter().map(|spec| json!({"name": spec.name, "resolved": show(spec)})).collect();
        facts
    }

    /// For the templates.
    pub fn shown(&self) -> Json {
        self.with_inputs(|spec| yaml::write(&spec.resolved()).into())
    }

    pub fn manifest(&self) -> Json {
        self.with_inputs(|spec| json!(spec.resolved()))
    }

    /// `page` with the record from which it can be recomputed. The record's seal is the hash of the rest.
    pub fn sealed(&self, page: &str, results: Json, has_own_templates: bool) -> String {
        let pack = |bytes: &[u8]| {
            BASE64_STANDARD
                .encode(miniz_oxide::deflate::compress_to_vec(bytes, if bytes.len() > 1 << 22 { 1 } else { 6 }))
        };
        let mut record = self.facts();
        record["layout"] = LAYOUT.into();
        record["own_templates"] = has_own_templates.into();
        record["seal"] = sha256(page.as_bytes()).into();
        record["specs"] = self
            .specs
            .iter()
            .map(|spec| json!({"name": spec.name, "sha256": spec.sha256, "yaml": spec.to_yaml()}))
            .collect();
        record["files"] =
            self.data_files().into_iter().map(|(name, bytes)| json!({"name": name, "deflate": pack(bytes)})).collect();
        record["results"] = results;
        let (body, end) = page.split_at(page.rfind("</body>").unwrap_or(page.len()));
        [body, RECORD_START, &record.to_string().replace('<', "\\u003c"), RECORD_END, end].concat()
    }
}
