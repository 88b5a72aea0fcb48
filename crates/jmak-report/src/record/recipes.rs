//! How a data file was read, as JSON.

use jmak_base::error::Result;
use jmak_base::units::Units;
use jmak_measure::{Recipe, Taken};
use serde_json::{Value as Json, json};

use super::{damaged, entries, items, text};

/// No file has this many rows or columns, and sums of smaller numbers cannot overflow.
const BEYOND_ANY_FILE: u64 = 1 << 31;

pub fn to_json(recipe: &Recipe) -> Json {
    let column = |taken: &Taken| {
        json!({
            "role": taken.role,
            "column": taken.index + 1,
            "unit": taken.unit,
            "notation": taken.notation,
            "period": taken.period,
            "origin": taken.origin,
            "factor": taken.factor,
            "offset": taken.offset,
        })
    };
    let Units {
        time,
        length,
        temperature,
        ..
    } = &recipe.units;
    json!({
        "file": recipe.file,
        "settings": recipe.settings,
        "columns": recipe.columns.iter().map(column).collect::<Json>(),
        "rows": recipe.rows,
        "units": {"time": time, "length": length, "temperature": temperature},
        "note": recipe.note,
        "warnings": recipe.warnings,
    })
}

pub fn from_json(entry: &Json) -> Result<Recipe> {
    let unreadable = || damaged("it does not say how a file was read");
    let whole = |value: &Json| {
        value
            .as_u64()
            .filter(|&value| value < BEYOND_ANY_FILE)
            .map(|value| value as usize)
            .ok_or_else(unreadable)
    };
    let column = |column: &Json| {
        let number = |key: &str| column[key].as_f64().ok_or_else(unreadable);
        let index = whole(&column["column"])?
            .checked_sub(1)
            .ok_or_else(unreadable)?;
        Ok(Taken {
            role: text(column, "role")?,
            index,
            unit: text(column, "unit")?,
            notation: text(column, "notation")?,
            period: number("period")?,
            origin: number("origin")?,
            factor: number("factor")?,
            offset: number("offset")?,
        })
    };
    let word = |value: &Json| value.as_str().unwrap_or_default().to_owned();
    let units = &entry["units"];
    Ok(Recipe {
        file: text(entry, "file")?,
        settings: entries(&entry["settings"])
            .map(|(key, value)| (key.clone(), word(value)))
            .collect(),
        columns: items(&entry["columns"])
            .iter()
            .map(column)
            .collect::<Result<_>>()?,
        rows: items(&entry["rows"])
            .iter()
            .map(|ends| Ok([whole(&ends[0])?, whole(&ends[1])?]))
            .collect::<Result<_>>()?,
        units: Units {
            time: text(units, "time")?,
            length: text(units, "length")?,
            temperature: text(units, "temperature")?,
            ..Units::default()
        },
        note: text(entry, "note")?,
        warnings: items(&entry["warnings"]).iter().map(word).collect(),
    })
}
