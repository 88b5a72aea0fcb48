//! Embeds the templates and the paper's specs, so that an installed binary needs no checkout.
//!
//! They live at the top of the workspace. Links inside this crate make `cargo package` copy them in; where a
//! checkout has no working links (Windows), they are read from the workspace directly.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut code = String::new();
    for (constant, folder) in [("TEMPLATES", "templates"), ("PAPER", "reports/paper")] {
        let folder = if root.join(folder).is_dir() { root.join(folder) } else { root.join("../..").join(folder) };
        println!("cargo::rerun-if-changed={}", folder.display());
        let mut files = fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
        files.sort();
        writeln!(code, "pub(crate) const {constant}: &[(&str, &str)] = &[")?;
        for file in files.iter().filter(|file| file.is_file()) {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            if !name.starts_with('.') && !name.ends_with('~') {
                writeln!(code, "    ({name:?}, include_str!({file:?})),")?;
            }
        }
        writeln!(code, "];")?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("assets.rs"), code)?)
}
