//! Nothing imports upwards.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::files_below;

/// For each top-level module of the crate, those that its code names. The crate's root only re-exports.
fn imports(name: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut found = BTreeMap::<String, BTreeSet<String>>::new();
    for (path, source) in files_below(
        &Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("..")
            .join(name)
            .join("src"),
    ) {
        let module = path.split(['/', '.']).next().unwrap();
        let source = String::from_utf8(source).unwrap();
        let code: Vec<&str> = source
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect();
        let named = code
            .iter()
            .flat_map(|line| line.split("crate::").skip(1))
            .map(|rest| {
                rest.split(|c: char| !c.is_alphanumeric() && c != '_')
                    .next()
                    .unwrap()
            });
        found
            .entry(module.into())
            .or_default()
            .extend(named.filter(|other| *other != module).map(str::to_owned));
    }
    found
}

#[test]
fn the_report_crates_layers_use_only_those_below() {
    let layers = [
        "assets", "parallel", "document", "spec", "compute", "record", "page", "library", "review",
        "cli",
    ];
    let found = imports("jmak-report");
    for (height, layer) in layers.iter().enumerate().skip(1) {
        assert!(
            found[*layer]
                .iter()
                .all(|used| layers[..height].contains(&used.as_str())),
            "{layer} uses {:?}",
            found[*layer]
        );
    }
}

/// The words of the path that follows each `start` in `code`, with those of a list in braces each on its own.
fn paths_after(code: &str, start: &str) -> Vec<Vec<String>> {
    let words = |path: &str| {
        path.split("::")
            .map(|word| {
                word.trim()
                    .chars()
                    .take_while(|&c| c.is_alphanumeric() || c == '_')
                    .collect()
            })
            .collect::<Vec<String>>()
    };
    let expand = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list
            .split('}')
            .next()
            .unwrap()
            .split(',')
            .map(words)
            .collect(),
        None => vec![words(
            rest.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c))
                .next()
                .unwrap(),
        )],
    };
    code.split(start).skip(1).flat_map(expand).collect()
}

/// For each folder of the crate and each file or folder in it, the others in that folder which its code names.
fn siblings(name: &str) -> BTreeMap<Vec<String>, BTreeMap<String, BTreeSet<String>>> {
    let mut folders = BTreeMap::<_, BTreeMap<_, BTreeSet<_>>>::new();
    for (path, source) in files_below(
        &Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("..")
            .join(name)
            .join("src"),
    ) {
        let Some(path) = path.strip_suffix(".rs") else {
            continue;
        };
        let module: Vec<String> = path
            .trim_end_matches("/mod")
            .split('/')
            .map(str::to_owned)
            .collect();
        let source = String::from_utf8(source).unwrap();
        let code: String = source
            .split("#[cfg(test)]")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .collect();
        let mut named = paths_after(&code, "crate::");
        named.extend(
            paths_after(&code, "super::")
                .into_iter()
                .map(|path| [&module[..module.len() - 1], &path].concat()),
        );
        for other in named {
            if let Some(depth) = module
                .iter()
                .zip(&other)
                .position(|(mine, theirs)| mine != theirs)
            {
                folders
                    .entry(module[..depth].to_vec())
                    .or_default()
                    .entry(module[depth].clone())
                    .or_default()
                    .insert(other[depth].clone());
            }
        }
    }
    folders
}

#[test]
fn the_files_of_no_folder_form_a_circle() {
    for name in [
        "base", "grow", "measure", "model", "numerics", "plot", "report", "steel",
    ] {
        for (folder, mut left) in siblings(&format!("jmak-{name}")) {
            let is_leaf = |used: &BTreeSet<String>, left: &BTreeMap<String, _>| {
                used.iter().all(|other| !left.contains_key(other))
            };
            while let Some(leaf) = left
                .iter()
                .find(|(_, used)| is_leaf(used, &left))
                .map(|(leaf, _)| leaf.clone())
            {
                left.remove(&leaf);
            }
            while let Some(unused) = left
                .keys()
                .find(|file| left.values().all(|used| !used.contains(*file)))
                .cloned()
            {
                left.remove(&unused);
            }
            assert!(
                left.is_empty(),
                "a circle in {name}/{}: {:?}",
                folder.join("/"),
                left.keys()
            );
        }
    }
}
