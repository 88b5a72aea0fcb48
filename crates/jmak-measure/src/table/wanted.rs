//! The quantities that columns are searched for, and the titles that they go by.

use jmak_base::units::{Dimension, dimension_of};

use super::title::Column;

/// How the unit of a column is dealt with.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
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
    pub(crate) words: &'static str,
    symbols: &'static [&'static str],
    /// Words that mark a relative of it, such as a set point, which serves only if there is nothing better.
    pub(crate) lesser: &'static str,
    pub(crate) unit: Unit,
}

const fn wanted(
    name: &'static str,
    words: &'static str,
    symbols: &'static [&'static str],
    unit: Unit,
) -> Wanted {
    Wanted {
        name,
        words,
        symbols,
        lesser: "",
        unit,
    }
}

pub const TIME: Wanted = Wanted {
    lesser: "date datum timestamp clock uhrzeit segment step",
    ..wanted(
        "time",
        "time zeit temps tiempo elapsed duration timestamp datetime uhrzeit",
        &["t"],
        Unit::Simple(Dimension::Time),
    )
};
pub const TEMPERATURE: Wanted = Wanted {
    lesser: "nominal set setpoint soll solltemperatur program programme programmed target ptemp furnace ambient \
        room reference ref delta dif diff rate",
    ..wanted(
        "temperature",
        "temperature temp tem temperatur température temperatura probentemperatur theta θ tc tc1 tc2 tc3 tc4 \
         thermocouple",
        &["T", "T1", "T2"],
        Unit::Simple(Dimension::Temperature),
    )
};
pub(crate) const LENGTH: Wanted = Wanted {
    lesser: "dif diff differential derivative ddl alpha cte coefficient rate initial l0 nominal strain",
    ..wanted(
        "length",
        "length dl δl dilatometer dilatation dilation strain displacement elongation expansion extension länge \
         längenänderung dehnung lvdt cgauge gauge diameter",
        &["L"],
        Unit::Irrelevant,
    )
};
pub const ALPHA: Wanted = wanted("alpha", "alpha α nucleation", &[], Unit::Compound);
pub const RHO_STAR: Wanted = wanted("rho_star", "rho ρ rhostar growth", &[], Unit::Compound);
pub const P_EQ: Wanted = wanted("p_eq", "eq peq equilibrium", &[], Unit::Share);
pub const VOLUME: Wanted = wanted("volume", "volume nu ν", &["v", "V", "x"], Unit::Compound);
pub const DENSITY: Wanted = wanted("density", "density phi φ frequency", &[], Unit::Irrelevant);

impl Wanted {
    pub(crate) fn is_named(&self, column: &Column) -> bool {
        let symbol = column
            .title
            .split(|c: char| !c.is_alphanumeric())
            .next()
            .unwrap_or_default();
        column.has_word(self.words) || (column.words.len() == 1 && self.symbols.contains(&symbol))
    }

    pub(crate) fn matches(&self, column: &Column) -> bool {
        match (self.unit, dimension_of(&column.unit)) {
            (Unit::Simple(wanted), _) if column.holds_times => wanted == Dimension::Time,
            (Unit::Simple(wanted), Some(found)) => wanted == found,
            _ => self.is_named(column),
        }
    }

    /// Whether `column` holds this quantity itself, and not a relative of it.
    pub(crate) fn is_prime(&self, column: &Column) -> bool {
        self.matches(column) && !column.has_word(self.lesser) && !column.holds_times
    }
}
