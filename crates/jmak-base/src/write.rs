//! Writing single files so that none is lost or seen half-written.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};

/// Held while files are being replaced. An interrupt takes it before it ends the process.
pub fn writing() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn make_parent(path: &Path) -> Result<()> {
    path.parent().map_or(Ok(()), |folder| {
        fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))
    })
}

/// Files that are being written beside their final place. An interrupt removes them.
static PARTIAL: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn partial_files() -> MutexGuard<'static, Vec<PathBuf>> {
    PARTIAL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits until no file is being replaced, and removes the partial ones. Nothing is written while the guard lives.
pub fn abandon_writing() -> MutexGuard<'static, ()> {
    let guard = writing();
    for path in partial_files().iter() {
        let _ = fs::remove_file(path);
    }
    guard
}

/// Writes one file by way of `fill`, which may take long. The file is never seen half-written.
pub fn replace_with<T>(
    path: &Path,
    fill: impl FnOnce(&mut fs::File) -> std::io::Result<T>,
) -> Result<T> {
    let partial = path.with_extension(format!("jmak-{}", std::process::id()));
    let file = {
        let _guard = writing();
        make_parent(path)?;
        partial_files().push(partial.clone());
        fs::File::create(&partial)
    };
    let filled = file.and_then(|mut file| fill(&mut file));
    let _guard = writing();
    partial_files().retain(|path| *path != partial);
    filled
        .and_then(|value| fs::rename(&partial, path).map(|()| value))
        .map_err(|cause| {
            let _ = fs::remove_file(&partial);
            Error::writing(path, cause)
        })
}

pub fn replace_file(path: &Path, contents: &[u8]) -> Result<()> {
    replace_with(path, |file| file.write_all(contents))
}

pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

pub fn holds(path: &Path, contents: &[u8]) -> bool {
    path.metadata()
        .is_ok_and(|found| found.is_file() && found.len() == contents.len() as u64)
        && fs::read(path).is_ok_and(|found| found == contents)
}

/// Fails if any of `files` is in `folder` with other contents.
pub fn check_free(folder: &Path, files: &[(String, &[u8])]) -> Result<()> {
    if let Some((name, _)) = files.iter().find(|(name, contents)| {
        is_taken(&folder.join(name)) && !holds(&folder.join(name), contents)
    }) {
        return Err(Error::input(format!(
            "{} exists and would be overwritten; move it, or write elsewhere",
            folder.join(name).display()
        )));
    }
    Ok(())
}

/// Adds `files` to `folder`. If any is there with other contents, nothing is written.
pub fn add_files(folder: &Path, files: &[(String, &[u8])]) -> Result<()> {
    check_free(folder, files)?;
    files
        .iter()
        .filter(|(name, _)| !is_taken(&folder.join(name)))
        .try_for_each(|(name, contents)| replace_file(&folder.join(name), contents))
}
