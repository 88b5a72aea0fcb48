//! Building again on every save.
//!
//! It polls, which sees editors that save by renaming and files on network drives, where notifications fail.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::terminal::tell;
use super::{arguments, build, load};
use crate::spec::spec_paths;

const INTERVAL: Duration = Duration::from_millis(100);

type Stamp = (PathBuf, Option<(SystemTime, u64)>);

fn stamp(path: PathBuf) -> Stamp {
    let state = path
        .metadata()
        .ok()
        .and_then(|file| Some((file.modified().ok()?, file.len())));
    (path, state)
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
        .collect();
    files.sort();
    files
}

pub fn watch(request: &arguments::Report) -> ! {
    let specs = || {
        request
            .specs
            .paths
            .iter()
            .flat_map(|path| spec_paths(path).unwrap_or_default())
    };
    let stamps = |data: &[PathBuf]| -> Vec<Stamp> {
        specs()
            .chain(
                request
                    .style
                    .templates
                    .iter()
                    .flat_map(|folder| files_in(folder)),
            )
            .chain(data.to_vec())
            .map(stamp)
            .collect()
    };
    loop {
        // Stamped before they are read, so that a save during the build is not missed.
        let data: Vec<PathBuf> = specs()
            .flat_map(|path| crate::spec::Spec::files_named_in(&path))
            .collect();
        let built_from = stamps(&data);
        if let Err(error) = load(&request.specs).and_then(|specs| build(&specs, request)) {
            tell(format!("error: {error}"));
        }
        tell("Watching for changes; Ctrl-C stops.");
        let mut seen = built_from.clone();
        // An editor may save in several writes, so wait until the files are still.
        loop {
            std::thread::sleep(INTERVAL);
            let now = stamps(&data);
            if now != built_from && now == seen {
                break;
            }
            seen = now;
        }
    }
}
