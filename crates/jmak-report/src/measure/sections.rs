//! The sizes of grains in a micrograph, as equivalent-circle diameters.

use std::f64::consts::PI;

use super::Reading;
use super::sheet::Sheet;
use super::title::Column;
use crate::error::{Result, quoted, unknown};
use crate::number::{brief, counted, extent, given};
use crate::text::with_unit;
use crate::units::{Dimension, dimension_of, is_unit, root_of_square};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Area,
    Diameter,
    Radius,
}

/// Words of columns that hold something else than the size of one grain's section.
const NOT_A_SIZE: &str = "fraction % percent density per mean average avg median total std sd stdev min max minimum \
                          maximum ratio convex filled bbox bounding feret astm ellipse cumulative weighted surface \
                          perimeter intercept id no nr number index";
/// A section this many times as wide as the next smaller one is probably no grain.
const STRAY: f64 = 3.0;

impl Measure {
    /// In order of preference: an area is measured, and the others are usually derived from it.
    const ALL: [(Self, &str, &str); 3] =
        [(Self::Area, "area", "areas"), (Self::Diameter, "diameter", "diameters"), (Self::Radius, "radius", "radii")];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|entry| entry.1 == name).map(|entry| entry.0)
    }

    fn of(column: &Column) -> Option<Self> {
        if column.has_word("diameter diameters diam dia ecd deq durchmesser diamètre")
            || column.is_called(&["d", "d eq"])
        {
            Some(Self::Diameter)
        } else if column.has_word("radius radii rayon") || column.is_called(&["r", "r eq"]) {
            Some(Self::Radius)
        } else if column.has_word("area areas fläche flaeche kornfläche aire área")
            || root_of_square(&column.unit).is_some_and(is_unit)
        {
            Some(Self::Area)
        } else {
            let is_length = dimension_of(&column.unit) == Some(Dimension::Length);
            (is_length && column.is_called(&["grain size", "size"])).then_some(Self::Diameter)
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
    pub phase: Option<String>,
}

fn size_column(sheet: &Sheet, options: &SectionOptions) -> Result<usize> {
    const HOW: &str = "--column (`column` in a spec)";
    if let Some(name) = &options.column {
        return sheet.find(name);
    }
    let could_be_size =
        |column: &Column| !column.has_word(NOT_A_SIZE) && !column.is_transformed() && !column.unit.contains(['%', '/']);
    let holding = |kind| sheet.numeric(|column| could_be_size(column) && Measure::of(column) == Some(kind));
    let kinds =
        Measure::ALL.iter().map(|entry| entry.0).filter(|&kind| options.measure.is_none_or(|given| given == kind));
    match (
        kinds.map(holding).find(|found| !found.is_empty()).as_deref(),
        &sheet.numeric(|column| !column.is_counter)[..],
    ) {
        (Some(&[index]), _) => Ok(index),
        (Some(several), _) => {
            Err(sheet.error(format!("the sizes could be {}; choose one with {HOW}", sheet.describe_all(several))))
        }
        (None, &[index]) if could_be_size(&sheet.columns()[index]) => Ok(index),
        (None, _) => Err(sheet.error(format!(
            "no per-grain size column (area, diameter or radius) was found. The file needs one row a grain; if it has \
             that, choose a column with {HOW} and --measure. It has {}",
            sheet.describe_all(&(0..sheet.columns().len()).collect::<Vec<_>>())
        ))),
    }
}

/// The unit of length behind the sizes in column `index`.
fn length_unit<'a>(sheet: &'a Sheet, index: usize, measure: Measure) -> Result<&'a str> {
    let unit = &sheet.columns()[index].unit;
    match (measure, root_of_square(unit).filter(|root| is_unit(root))) {
        (Measure::Area, root) => Ok(root.unwrap_or(unit)),
        (_, None) => Ok(unit),
        (_, Some(_)) => Err(sheet.error(format!(
            "{} is in {}, so it holds areas; change --measure",
            sheet.describe(index),
            quoted(unit)
        ))),
    }
}

fn edge_column(sheet: &Sheet) -> Result<usize> {
    let marks_edges =
        |column: &Column| column.has_word("edge border touching") && !column.has_word("non not no length distance");
    let missing = || {
        sheet.error("no column marks edge grains; leave out --exclude-edge, or exclude them in the imaging software")
    };
    sheet.columns().iter().position(marks_edges).ok_or_else(missing)
}

/// Refuses the classes of a histogram: evenly spaced sizes beside a column of counts.
fn refuse_histogram(sheet: &Sheet, sizes: &[f64]) -> Result<()> {
    let counts = sheet.numeric(|column| {
        column.has_word("count counts frequency fraction number n häufigkeit anzahl") && !column.is_counter
    });
    let is_even = |scale: fn(f64) -> f64| {
        let steps = extent(sizes.windows(2).map(|pair| scale(pair[1]) - scale(pair[0])));
        steps.is_some_and(|(low, high)| high - low < 0.3 * low.abs())
    };
    match counts.first() {
        Some(&counts) if sizes.len() > 4 && (is_even(|size| size) || is_even(f64::ln)) => Err(sheet.error(format!(
            "the sizes are evenly spaced beside {}, so this is a histogram; export the table with one row a grain",
            sheet.describe(counts)
        ))),
        _ => Ok(()),
    }
}

/// Warns of a gap among the largest sections, as when the matrix is measured as a particle.
fn stray_section(sheet: &Sheet, diameters: &[f64], line_of_largest: usize) -> Option<String> {
    let mut sorted = diameters.to_vec();
    let first = sorted.len().checked_sub(2 + sorted.len() / 100)?;
    sorted.select_nth_unstable_by(first, f64::total_cmp);
    sorted[first..].sort_unstable_by(f64::total_cmp);
    let usual = brief(sorted[first..].windows(2).find(|pair| pair[1] > STRAY * pair[0])?[0]);
    let largest = brief(sorted[sorted.len() - 1]);
    Some(format!(
        "{}: the section on line {line_of_largest} has diameter {largest}, while nearly all others are at most \
         {usual}. It distorts the estimates; delete it if it is no grain.",
        sheet.name
    ))
}

impl Reading {
    /// The column of phases and the phase to keep. Warns if several would be pooled.
    fn phase(&mut self, sheet: &Sheet, wanted: Option<&str>) -> Result<Option<(usize, String)>> {
        let column = sheet.columns().iter().position(|column| column.has_word("phase") && !column.has_word("fraction"));
        let found = column.map(|column| sheet.distinct(column, 20)).unwrap_or_default();
        match (wanted, column) {
            (Some(_), None) => Err(sheet.error("no column names the phase; leave out --phase")),
            (Some(wanted), Some(column)) if found.iter().any(|phase| phase == wanted) => {
                Ok(Some((column, wanted.to_owned())))
            }
            (Some(wanted), _) => {
                Err(sheet.error(unknown("phase", wanted, &found.iter().map(String::as_str).collect::<Vec<_>>())))
            }
            (None, _) => {
                let (name, phases) =
                    (sheet.name, crate::text::listed(&found.iter().map(|phase| quoted(phase)).collect::<Vec<_>>()));
                let warning =
                    format!("{name}: the phases {phases} are pooled. Choose one with --phase (`phase` in a spec).");
                self.warnings.extend((found.len() > 1).then_some(warning));
                Ok(None)
            }
        }
    }

    pub fn sections(&mut self, sheet: &Sheet, options: &SectionOptions) -> Result<Vec<f64>> {
        let index = size_column(sheet, options)?;
        let (column, name, mut sentences) = (&sheet.columns()[index], sheet.describe(index), Vec::new());
        let unsaid = || {
            sheet.error(format!(
                "{name} does not say what it measures; add --measure area, diameter or radius (`measure` in a spec)"
            ))
        };
        let measure = options.measure.or(Measure::of(column)).ok_or_else(unsaid)?;
        let conversion = self.units.receive(Dimension::Length, length_unit(sheet, index, measure)?, &mut sentences);
        let scale = conversion.map_err(|error| error.at(sheet.path))?.factor();
        let columns: Vec<usize> =
            [index].into_iter().chain(options.exclude_edge.then(|| edge_column(sheet)).transpose()?).collect();
        let phase = self.phase(sheet, options.phase.as_deref())?;

        let (mut diameters, mut first_sizes, mut odd_flag, mut largest) = (Vec::new(), Vec::new(), None, (0.0, 0));
        let scan = sheet.scan(&columns, phase.as_ref(), |line, values| {
            let (diameter, flag) = (measure.diameter(values[0]) * scale, values.get(1).copied().unwrap_or(0.0));
            first_sizes.extend((values[0] > 0.0 && first_sizes.len() < 1000).then_some(values[0]));
            odd_flag = odd_flag.or((flag != 0.0 && flag != 1.0).then_some((line, flag)));
            if flag != 0.0 {
                return Some("of edge grains");
            } else if values[0] <= 0.0 {
                return Some("with a size of 0 or less");
            } else if diameter > largest.0 {
                largest = (diameter, line);
            }
            diameters.extend((diameter >= options.min_diameter).then_some(diameter));
            (diameter < options.min_diameter).then_some("below the smallest diameter")
        })?;
        refuse_histogram(sheet, &first_sizes)?;
        if let Some((line, flag)) = odd_flag {
            return Err(sheet
                .error_at(line, format!("{} is {flag}, but an edge mark must be 0 or 1", sheet.describe(columns[1]))));
        } else if diameters.is_empty() && largest.0 > 0.0 {
            let [limit, widest] =
                [given(options.min_diameter), brief(largest.0)].map(|size| with_unit(&size, &self.units.length));
            return Err(
                sheet.error(format!("the smallest diameter is {limit}, but the widest section has {widest}; lower it"))
            );
        }
        let unit = if column.unit.is_empty() { String::new() } else { format!(" in {}", column.unit) };
        sentences.insert(
            0,
            format!(
                "Took {name} as {}{unit}: {}.",
                Measure::ALL[measure as usize].2,
                counted(diameters.len(), "grain")
            ),
        );
        self.notes.push(sheet.note(sentences, &scan));
        self.warnings.extend(stray_section(sheet, &diameters, largest.1));
        Ok(diameters)
    }
}
