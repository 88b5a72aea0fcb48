//! Histograms of grain sizes.

use jmak_base::error::{Error, Result};
use jmak_base::number::extent;

use crate::extract::Extract;
use crate::field::{Measure, SectionOptions, Sizes};
use crate::size_column::measure_of;
use crate::table::{Column, Sheet};

const LOWER: &str = "from lower low min minimum start von";
const UPPER: &str = "to upper high max maximum end bis";
pub const BY_NUMBER: &str = "number";
pub const BY_AREA: &str = "area-share";

/// The columns of a histogram.
pub struct Histogram {
    /// `from` and `to`, one of them, or `centre`; and then the amounts.
    pub columns: Vec<(&'static str, usize)>,
    pub measure: Measure,
}

fn is_amount(column: &Column) -> bool {
    let words = "count counts frequency freq fraction number n häufigkeit anzahl anteil share percent grains %";
    (column.has_word(words) || column.unit == "%")
        && !column.has_word("cumulative cum id neighbors neighbours points pixel pixels")
        && !column.is_counter
}

/// Whether `sizes` are evenly spaced on a linear scale, or else on a logarithmic one.
fn spacing(sizes: &[f64]) -> Option<bool> {
    let is_even = |log: &bool| {
        let steps = sizes.windows(2).map(|pair| if *log { (pair[1] / pair[0]).ln() } else { pair[1] - pair[0] });
        steps.clone().all(f64::is_finite)
            && extent(steps).is_some_and(|(low, high)| high - low < 0.3 * low.abs().min(high.abs()))
    };
    [false, true].into_iter().find(is_even).filter(|_| sizes.len() > 4)
}

/// Recognises classes of sizes beside their amounts. Counts are preferred to shares, and those by number to those by area.
pub fn find(sheet: &Sheet, options: &SectionOptions) -> Option<Histogram> {
    let amount = sheet.numeric(is_amount).into_iter().min_by_key(|&index| {
        let column = &sheet.columns()[index];
        (column.has_word("area flächenanteil"), column.has_word("fraction share percent %") || column.unit == "%")
    })?;
    let others = sheet.numeric(|column| !is_amount(column) && !column.has_word("cumulative cum astm"));
    let ends = [LOWER, UPPER].map(|words| others.iter().copied().find(|&index| sheet.columns()[index].has_word(words)));
    let joins = |rows: Vec<Vec<f64>>| {
        rows.len() > 2 && rows.windows(2).all(|pair| pair[0][1] <= pair[1][0] || pair[1][1] <= pair[0][0])
    };
    let sizes = match ends {
        [Some(from), Some(to)] if from != to && joins(sheet.sample(&[from, to])) => vec![("from", from), ("to", to)],
        _ => {
            let is_size = |index: &usize| {
                measure_of(&sheet.columns()[*index]).is_some() || sheet.columns()[*index].has_word("size bin class")
            };
            let named = options.column.as_deref().and_then(|name| sheet.find(name).ok());
            let index = named.or_else(|| {
                others.iter().copied().filter(is_size).min_by_key(|&index| sheet.columns()[index].is_counter)
            })?;
            spacing(&sheet.sample(&[index]).concat())?;
            vec![(
                if ends[0] == Some(index) {
                    "from"
                } else if ends[1] == Some(index) {
                    "to"
                } else {
                    "centre"
                },
                index,
            )]
        }
    };
    let measure = options.measure.or(measure_of(&sheet.columns()[sizes[0].1])).unwrap_or(Measure::Diameter);
    let role = if sheet.columns()[amount].has_word("area flächenanteil") { BY_AREA } else { BY_NUMBER };
    Some(Histogram { columns: [sizes, vec![(role, amount)]].concat(), measure })
}

/// The classes in `extract`, whose sizes are of this `measure`.
pub fn sizes(extract: &Extract, measure: Measure) -> Result<Sizes> {
    let is_by_area = extract.values(BY_AREA).is_some();
    let amounts = extract.require(if is_by_area { BY_AREA } else { BY_NUMBER })?;
    let ends: Vec<[f64; 2]> = match ["from", "to", "centre"].map(|role| extract.values(role)) {
        [Some(from), Some(to), _] => from.into_iter().zip(to).map(<[f64; 2]>::from).collect(),
        given => {
            let (kind, values) =
                given.into_iter().enumerate().find_map(|(kind, values)| Some((kind, values?))).unwrap_or_default();
            let log = spacing(&values).ok_or_else(|| Error::input("the classes are not evenly spaced; give each its smallest and largest size, in columns `from` and `to`"))?;
            let scaled: Vec<f64> = values.iter().map(|value| if log { value.ln() } else { *value }).collect();
            let step = (scaled[scaled.len() - 1] - scaled[0]).abs() / (scaled.len() - 1) as f64;
            // A class cannot be centred on 0.
            let below = if values.contains(&0.0) && kind == 2 { 0.0 } else { [0.0, step, 0.5 * step][kind] };
            scaled
                .iter()
                .map(|value| {
                    [value - below, value - below + step].map(|end| if log { end.exp() } else { end.max(0.0) })
                })
                .collect()
        }
    };
    let total: f64 = amounts.iter().sum();
    let is_percent = extract.recipe.settings.contains_key("shares");
    let are_counts = !is_by_area && !is_percent && total > 1.5 && amounts.iter().all(|amount| amount.fract() == 0.0);
    let classes = ends
        .iter()
        .zip(amounts)
        .map(|(ends, amount)| [measure.diameter(ends[0]), measure.diameter(ends[1]), amount])
        .collect();
    Ok(Sizes::Classes { classes, is_by_area, are_counts })
}
