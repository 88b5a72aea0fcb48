//! The sizes of grains in a micrograph, as equivalent-circle diameters.

use std::f64::consts::PI;

use super::header::Column;
use super::sheet::Sheet;
use crate::error::{Result, quoted};
use crate::number::counted;
use crate::units::{Dimension, Units, dimension_of, is_unit, root_of_square};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Area,
    Diameter,
    Radius,
}

/// Words of columns that hold something else than one grain's own size.
const NOT_A_SIZE: [&str; 27] = [
    "fraction",
    "%",
    "percent",
    "density",
    "per",
    "mean",
    "average",
    "avg",
    "median",
    "total",
    "std",
    "sd",
    "stdev",
    "min",
    "max",
    "minimum",
    "maximum",
    "ratio",
    "convex",
    "filled",
    "bbox",
    "bounding",
    "feret",
    "astm",
    "ellipse",
    "cumulative",
    "weighted",
];

impl Measure {
    /// In order of preference: an area is measured, and the others are usually derived from it.
    const ALL: [(Self, &str, &str); 3] =
        [(Self::Area, "area", "areas"), (Self::Diameter, "diameter", "diameters"), (Self::Radius, "radius", "radii")];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    fn of(column: &Column) -> Option<Self> {
        if column.has_word(&["diameter", "diameters", "diam", "dia", "ecd", "deq", "durchmesser", "diamètre"])
            || column.is_called(&["d", "d eq"])
        {
            Some(Self::Diameter)
        } else if column.has_word(&["radius", "radii", "rayon"]) || column.is_called(&["r", "r eq"]) {
            Some(Self::Radius)
        } else if column.has_word(&["area", "areas", "fläche", "flaeche", "kornfläche", "aire", "área"])
            || root_of_square(&column.unit).is_some_and(is_unit)
        {
            Some(Self::Area)
        } else {
            (column.is_called(&["grain size", "size"]) && dimension_of(&column.unit) == Some(Dimension::Length))
                .then_some(Self::Diameter)
        }
    }

    fn diameter(self, size: f64) -> f64 {
        match self {
            Self::Area => 2.0 * (size / PI).sqrt(),
            Self::Diameter => size,
            Self::Radius => 2.0 * size,
        }
    }
}

#[derive(Debug, Default)]
pub struct SectionOptions {
    pub column: Option<String>,
    pub measure: Option<Measure>,
    pub min_diameter: f64,
    pub exclude_edge: bool,
}

fn size_column(sheet: &Sheet, options: &SectionOptions) -> Result<usize> {
    const HOW: &str = "--column (`column` in a spec)";
    if let Some(name) = &options.column {
        return sheet.find(name);
    }
    let could_be_size = |column: &Column| !column.has_word(&NOT_A_SIZE) && !column.unit.contains(['%', '/']);
    let kinds =
        Measure::ALL.iter().map(|entry| entry.0).filter(|&kind| options.measure.is_none_or(|given| given == kind));
    let named = kinds
        .map(|kind| sheet.numeric(|column| could_be_size(column) && Measure::of(column) == Some(kind)))
        .find(|found| !found.is_empty());
    let lone = sheet.numeric(|column| !column.is_counter);
    match (named.as_deref(), &lone[..]) {
        (Some(&[index]), _) => Ok(index),
        (Some(several), _) => {
            Err(sheet
                .error(format!("the sizes could be {}; choose one with {HOW}", sheet.describe_all(several.to_vec()))))
        }
        (None, &[index]) if could_be_size(&sheet.columns()[index]) => Ok(index),
        (None, _) => Err(sheet.error(format!(
            "no per-grain size column (area, diameter or radius) was found. The file needs one row a grain; if it has \
             that, choose a column with {HOW} and --measure. It has {}",
            sheet.describe_all(0..sheet.columns().len())
        ))),
    }
}

pub fn sections(
    sheet: &Sheet,
    options: &SectionOptions,
    units: &mut Units,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>> {
    let index = size_column(sheet, options)?;
    let column = &sheet.columns()[index];
    let measure = options.measure.or(Measure::of(column)).ok_or_else(|| {
        sheet.error(format!(
            "{} does not say what it measures; add --measure area, diameter or radius (`measure` in a spec)",
            sheet.describe(index)
        ))
    })?;
    let plural = Measure::ALL[measure as usize].2;
    let unit = match (measure, root_of_square(&column.unit).filter(|root| is_unit(root))) {
        (Measure::Area, root) => root.unwrap_or(&column.unit),
        (_, None) => &column.unit,
        (_, Some(_)) => {
            return Err(sheet.error(format!(
                "{} is in {}, so it holds areas, not {plural}; change --measure",
                sheet.describe(index),
                quoted(&column.unit)
            )));
        }
    };
    let mut sentences = Vec::new();
    let scale = units.receive(Dimension::Length, unit, &mut sentences).map_err(|error| error.at(sheet.path))?.factor();

    let mut columns = vec![index];
    if options.exclude_edge {
        let edge = sheet.columns().iter().position(|column| column.has_word(&["edge", "border", "touching"]));
        columns.push(edge.ok_or_else(|| {
            sheet
                .error("no column marks edge grains; leave out --exclude-edge, or exclude them in the imaging software")
        })?);
    }
    let (mut diameters, mut odd_flag) = (Vec::new(), None);
    let scan = sheet.scan(&columns, |line, values| match (measure.diameter(values[0]) * scale, values.get(1)) {
        (_, Some(&flag)) if flag != 0.0 => {
            odd_flag = odd_flag.or((flag != 1.0).then_some((line, flag)));
            Some("of edge grains")
        }
        _ if values[0] <= 0.0 => Some("with a size of 0 or less"),
        (diameter, _) if diameter < options.min_diameter => Some("below the smallest diameter"),
        (diameter, _) => {
            diameters.push(diameter);
            None
        }
    })?;
    if let Some((line, flag)) = odd_flag {
        return Err(
            sheet.error_at(line, format!("{} is {flag}, but an edge mark must be 0 or 1", sheet.describe(columns[1])))
        );
    }
    let unit = if column.unit.is_empty() { String::new() } else { format!(" in {}", column.unit) };
    sentences
        .insert(0, format!("Took {} as {plural}{unit}: {}.", sheet.describe(index), counted(diameters.len(), "grain")));
    notes.push(sheet.note(sentences, &scan));
    Ok(diameters)
}
