//! Renaming several files as one step. A journal lets the next run undo a step that was cut off.

use std::fs;
use std::path::{Component, Path, PathBuf};

use jmak_base::error::{Error, Result};
use jmak_base::write::is_taken;

/// The folder, inside a report's, that holds the new files, the old ones and the journal until the step is over.
pub const STAGING: &str = ".jmak-staging";
const JOURNAL: &str = "journal.json";

/// A file's path, and its next one.
pub type Move = (PathBuf, PathBuf);

/// Makes every move within `folder`. Call [`restore`] afterwards, whatever the outcome.
pub fn make(folder: &Path, moves: &[Move]) -> Result<()> {
    let journal = folder.join(STAGING).join(JOURNAL);
    let draft = folder.join(STAGING).join("draft");
    let relative = |path: &PathBuf| {
        path.strip_prefix(folder)
            .unwrap_or(path)
            .to_string_lossy()
            .into_owned()
    };
    let entries: serde_json::Value = moves
        .iter()
        .map(|(from, to)| [relative(from), relative(to)].to_vec())
        .collect();
    fs::write(&draft, entries.to_string())
        .and_then(|()| fs::rename(&draft, &journal))
        .map_err(|cause| Error::writing(folder, cause))?;
    for (from, to) in moves {
        fs::rename(from, to).map_err(|cause| {
            Error::writing(
                if to.starts_with(folder.join(STAGING)) {
                    from
                } else {
                    to
                },
                cause,
            )
        })?;
    }
    fs::remove_file(&journal).map_err(|cause| Error::writing(folder, cause))
}

/// Undoes the moves of a step that did not finish, and clears the staging folder.
pub fn restore(folder: &Path) -> Result<()> {
    let journal = fs::read(folder.join(STAGING).join(JOURNAL)).ok();
    let moves: Vec<[String; 2]> = journal
        .and_then(|text| serde_json::from_slice(&text).ok())
        .unwrap_or_default();
    let is_inside = |name: &String| {
        Path::new(name)
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
    };
    for names in moves
        .iter()
        .rev()
        .filter(|names| names.iter().all(is_inside))
    {
        let [from, to] = names.each_ref().map(|name| folder.join(name));
        if !is_taken(&from) && is_taken(&to) {
            fs::rename(&to, &from).map_err(|cause| Error::writing(&from, cause))?;
        }
    }
    // The journal goes first: without the staged files, it would read as moves that were made.
    let _ = fs::remove_file(folder.join(STAGING).join(JOURNAL));
    let _ = fs::remove_dir_all(folder.join(STAGING));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_stops_at_any_move_is_undone() -> std::io::Result<()> {
        for stop in 0..4 {
            let folder = tempfile::tempdir()?;
            let path = |name: &str| folder.path().join(name.replace('~', STAGING));
            fs::create_dir(path("~"))?;
            for name in ["a", "b", "~/new-a", "~/new-b"] {
                fs::write(path(name), name)?;
            }
            let mut moves = [
                ("a", "~/old-a"),
                ("b", "~/old-b"),
                ("~/new-a", "a"),
                ("~/new-b", "b"),
            ]
            .map(|(from, to)| (path(from), path(to)))
            .to_vec();
            moves.insert(stop, (path("missing"), path("nowhere")));
            assert!(make(folder.path(), &moves).is_err() && restore(folder.path()).is_ok());
            assert_eq!(
                [
                    fs::read_to_string(path("a"))?,
                    fs::read_to_string(path("b"))?
                ],
                ["a", "b"]
            );
            assert_eq!(fs::read_dir(folder.path())?.count(), 2);
        }
        Ok(())
    }
}
