//! The state of the git repository that specs lie in.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use jmak_base::files::plain_name;

use crate::spec::Spec;

/// The commit of the first spec's repository, and the names of the specs and data files there that differ from it.
pub fn state(specs: &[Spec]) -> Option<(String, Vec<String>)> {
    let first = specs.first()?.path.as_ref()?.canonicalize().ok()?;
    let root = first
        .ancestors()
        .find(|folder| folder.join(".git").exists())?;
    let inputs = specs.iter().flat_map(Spec::inputs).filter_map(|path| {
        Some(
            path.canonicalize()
                .ok()?
                .strip_prefix(root)
                .ok()?
                .to_owned(),
        )
    });
    let output = Command::new("git")
        .args([
            "--no-optional-locks",
            "--literal-pathspecs",
            "status",
            "--porcelain=v2",
            "--branch",
            "--no-ahead-behind",
        ])
        .args([
            "--no-renames",
            "--untracked-files=all",
            "--ignored",
            "-z",
            "--",
        ])
        .args(inputs.collect::<Vec<PathBuf>>())
        .current_dir(root)
        .stdin(Stdio::null())
        .output()
        .ok()?;
    let status = String::from_utf8_lossy(&output.stdout);
    let commit = status
        .split('\0')
        .find_map(|line| line.strip_prefix("# branch.oid "))
        .filter(|commit| *commit != "(initial)")?;
    // The path is the last field, and may hold spaces.
    let path = |line: &str| {
        let fields = match line.chars().next()? {
            '1' => 9,
            'u' => 11,
            '?' | '!' => 2,
            _ => return None,
        };
        line.splitn(fields, ' ').last().map(plain_name)
    };
    Some((
        commit.to_owned(),
        status.split('\0').filter_map(path).collect(),
    ))
}
