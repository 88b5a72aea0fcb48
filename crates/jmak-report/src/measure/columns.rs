//! Tables whose columns are known quantities: temperature paths, rates and profiles.

use super::Reading;
use super::sheet::Sheet;
use super::title::Column;
use crate::error::{Error, Result, quoted};
use crate::number::counted;
use crate::units::{Conversion, Dimension, Units, dimension_of};

/// How the unit of a column is dealt with.
#[derive(Clone, Copy)]
enum Unit {
    Simple(Dimension),
    /// A fraction, or a percentage.
    Share,
    /// A product of length and time, which must be in the spec's units.
    Compound,
    Irrelevant,
}

/// A column to look for.
pub struct Wanted {
    pub name: &'static str,
    /// Words of which its title has one, and whole titles that are too short to count as words.
    words: &'static str,
    symbols: &'static [&'static str],
    unit: Unit,
}

pub const TIME: Wanted = Wanted {
    name: "time",
    words: "time zeit temps tiempo elapsed",
    symbols: &["t"],
    unit: Unit::Simple(Dimension::Time),
};
pub const TEMPERATURE: Wanted = Wanted {
    name: "temperature",
    words: "temperature temp temperatur température theta θ",
    symbols: &["T"],
    unit: Unit::Simple(Dimension::Temperature),
};
pub const ALPHA: Wanted = Wanted { name: "alpha", words: "alpha α nucleation", symbols: &[], unit: Unit::Compound };
pub const RHO_STAR: Wanted =
    Wanted { name: "rho_star", words: "rho ρ rhostar growth", symbols: &[], unit: Unit::Compound };
pub const P_EQ: Wanted = Wanted { name: "p_eq", words: "eq peq equilibrium", symbols: &[], unit: Unit::Share };
pub const VOLUME: Wanted =
    Wanted { name: "volume", words: "volume nu ν", symbols: &["v", "V", "x"], unit: Unit::Compound };
pub const DENSITY: Wanted =
    Wanted { name: "density", words: "density phi φ frequency", symbols: &[], unit: Unit::Irrelevant };

impl Wanted {
    pub(super) fn matches(&self, column: &Column) -> bool {
        let symbol = column.title.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        let is_named = column.has_word(self.words) || (column.words.len() == 1 && self.symbols.contains(&symbol));
        match (self.unit, dimension_of(&column.unit)) {
            (Unit::Simple(wanted), Some(found)) => wanted == found,
            _ => is_named,
        }
    }

    fn conversion(&self, column: &Column, units: &mut Units, notes: &mut Vec<String>) -> Result<Conversion> {
        match self.unit {
            Unit::Simple(dimension) => units.receive(dimension, &column.unit, notes),
            Unit::Share if column.unit.contains('%') => Ok(Conversion::scale(0.01)),
            Unit::Compound if !column.unit.is_empty() && !units.are_used_in(&column.unit) => {
                Err(Error::input(format!(
                    "{} is in {}, which cannot be converted; state the same time and length in the spec's `units`",
                    self.name,
                    quoted(&column.unit)
                )))
            }
            _ => Ok(Conversion::NONE),
        }
    }
}

/// Rows of numbers that remember their lines.
#[derive(Debug)]
pub struct Rows<const N: usize> {
    pub file: String,
    pub values: Vec<[f64; N]>,
    pub(super) lines: Vec<usize>,
}

impl<const N: usize> Rows<N> {
    /// Builds something from the rows, and blames a bad row's own line.
    pub fn build<T>(&self, build: impl FnOnce(&[[f64; N]]) -> jmak_model::Result<T>) -> Result<T> {
        build(&self.values).map_err(|error| match error {
            jmak_model::Error::InRow { row, cause, .. } => {
                Error::from(*cause).at(format!("{}, line {}", self.file, self.lines[row]))
            }
            other => Error::from(other).at(&self.file),
        })
    }
}

impl Reading {
    /// The `wanted` columns of up to `limit` rows: those that the user named, or by their titles, or in this order
    /// if the file has no header.
    pub fn rows<const N: usize>(
        &mut self,
        sheet: &Sheet,
        wanted: [(&Wanted, Option<String>); N],
        limit: usize,
    ) -> Result<Rows<N>> {
        let (numeric, untitled) = (sheet.numeric(|_| true), sheet.numeric(|column| column.title.is_empty()));
        let (mut columns, mut conversions, mut sentences) = (Vec::new(), Vec::new(), Vec::new());
        for (position, (wanted, given)) in wanted.iter().enumerate() {
            let in_order = (untitled.len() == N && numeric.len() == N).then(|| untitled[position]);
            let option = format!("`columns: {{{}: …}}`", wanted.name);
            let index =
                sheet.choose(given.as_deref(), |column| wanted.matches(column), in_order, wanted.name, &option)?;
            sentences.push(format!("Took {} as {}.", sheet.describe(index), wanted.name));
            let conversion = wanted.conversion(&sheet.columns()[index], &mut self.units, &mut sentences);
            conversions.push(conversion.map_err(|error| error.at(sheet.path))?);
            columns.push(index);
        }
        let mut rows = Rows { file: sheet.path.to_owned(), values: Vec::new(), lines: Vec::new() };
        let scan = sheet.scan(&columns, None, |line, values| {
            rows.values.push(std::array::from_fn(|i| conversions[i].apply(values[i])));
            rows.lines.push(line);
            None
        })?;
        let count = counted(rows.values.len(), "row");
        if rows.values.len() > limit {
            return Err(sheet.error(format!("the table has {count}, more than the limit of {limit}; thin it")));
        }
        sentences.push(format!("Used {count}."));
        self.notes.push(sheet.note(sentences, &scan));
        Ok(rows)
    }
}
