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
        let (module, source) = (
            path.split(['/', '.']).next().unwrap(),
            String::from_utf8(source).unwrap(),
        );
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

#[test]
fn no_crate_has_modules_that_form_a_circle() {
    for name in ["jmak-base", "jmak-grow", "jmak-model", "jmak-plot"] {
        let mut left = imports(name);
        while let Some(leaf) = left
            .iter()
            .find(|(_, used)| used.iter().all(|other| !left.contains_key(other)))
            .map(|leaf| leaf.0.clone())
        {
            left.remove(&leaf);
        }
        assert!(left.is_empty(), "{name}: {left:?}");
    }
}
