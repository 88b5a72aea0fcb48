//! The results of a record of format 1, whose tables knew their rows and columns only by their labels.
//!
//! Those labels are history, so nothing here changes when the report is reworded.

use serde_json::Value as Json;

use super::{Results, StoredTable, entries, items};

/// The labels, or their last words, whose key is not just the label in lower case.
const KEYS: &[(&str, &str)] = &[
    ("Standard deviation of ln D", "log_sd"),
    ("Mean volume g", "mean_volume"),
    ("ASTM E112 number G", "astm_number"),
    ("Rate α ρ*³", "rate"),
    ("Revisited JMAK", "continuous"),
    ("Classical Avrami", "avrami"),
    ("Estimate", "value"),
    ("95% from", "low"),
    ("95% to", "high"),
    ("5%", "p5"),
    ("95%", "p95"),
    ("± first order", "first_order_margin"),
    ("± total", "total_margin"),
    ("beyond ν_max", "tail"),
    ("∫φ dν", "mass"),
    ("ν_max", "nu_max"),
    ("ν_mode", "mode"),
    ("⟨r⟩", "mean_radius"),
    ("P", "P"),
    ("N", "N"),
    ("g", "g"),
    ("σ", "sigma"),
    ("t₅₀", "t50"),
    ("t₉₀", "t90"),
    ("θ", "temperature"),
    ("τ", "tau"),
    ("ρ*", "rho_star"),
    ("P_eq", "p_eq"),
    ("α", "alpha"),
    ("γ", "gamma"),
    ("β₀", "beta0"),
    ("β₁", "beta1"),
    ("t₀", "t0"),
    ("σ₀", "sigma0"),
];
/// The tables whose rows are known by their numbers.
const NUMBERED: [&str; 5] = ["results", "specimen", "rate-parameters", "runs", "failures"];

fn key(label: &Json) -> String {
    let one = |name: &str| {
        let known = KEYS
            .iter()
            .find(|(label, _)| name == *label || name.ends_with(&format!(" {label}")));
        known.map_or_else(
            || name.to_lowercase().replace(' ', "_"),
            |known| known.1.to_owned(),
        )
    };
    // A unit follows in brackets, and a Sobol index is of one thing by another.
    let name = label
        .as_str()
        .unwrap_or_default()
        .split(" (")
        .next()
        .unwrap_or_default();
    name.split(" by ").map(one).collect::<Vec<_>>().join("/")
}

pub fn results(results: &Json) -> Results {
    let table = |(id, entry): (&String, &Json)| {
        let is_numbered = NUMBERED
            .iter()
            .any(|name| id == name || id.ends_with(&format!("-{name}")))
            && entry["columns"][1] != "Key";
        let row = |(cells, number): (&Json, usize)| {
            (
                if is_numbered {
                    number.to_string()
                } else {
                    key(&cells[0])
                },
                items(cells).to_vec(),
            )
        };
        StoredTable {
            id: id.clone(),
            columns: items(&entry["columns"]).iter().map(key).collect(),
            rows: items(&entry["rows"]).iter().zip(1..).map(row).collect(),
        }
    };
    Results {
        tables: entries(&results["tables"]).map(table).collect(),
        checks: Results::checks_in(results),
        panels: Vec::new(),
    }
}
