//! The state of the git repository that specs lie in.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use jmak_base::files::plain_name;

use crate::spec::Spec;

pub struct State {
    pub commit: String,
    /// The names of the specs and data files that differ from that commit.
    pub uncommitted: Vec<String>,
}

/// The state of the first spec's repository, if it lies in one that has a commit.
pub fn state(specs: &[Spec]) -> Option<State> {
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
    Some(State {
        commit: commit.to_owned(),
        uncommitted: status.split('\0').filter_map(changed_file).collect(),
    })
}

/// The file that a line of `git status --porcelain=v2` is about. Its path is the last field, and may hold spaces.
fn changed_file(line: &str) -> Option<String> {
    let fields = match line.chars().next()? {
        // Changed.
        '1' => 9,
        // Unmerged.
        'u' => 11,
        // Untracked, or ignored.
        '?' | '!' => 2,
        _ => return None,
    };
    line.splitn(fields, ' ').last().map(plain_name)
}
