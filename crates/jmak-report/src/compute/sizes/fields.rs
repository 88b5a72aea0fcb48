//! The scatter between the fields of one specimen.

use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::percent;
use jmak_base::units::Units;
use jmak_model::inference::Estimate;
use jmak_numerics::{Ratio, Span};
use jmak_plot::{Axis, Plot, Series};

use super::Measured;
use crate::compute::in_order;
use crate::document::findings::Finding;
use crate::document::{Cell, Column, Figure, Panel, Section, Table};

/// Shows the first of each field's findings beside the `pooled` one, and returns them all.
pub fn report(
    section: &mut Section,
    id: &str,
    specimen: &Measured,
    pooled: &Finding,
    units: &Units,
) -> Result<Vec<(String, Vec<Finding>)>> {
    let (fields, limit) = (
        &specimen.micrograph.fields,
        specimen.unfolding.as_ref().map_or(0.0, |own| own.limit()),
    );
    if fields.len() < 2 {
        return Ok(Vec::new());
    }
    // A field may have too few grains to stand alone.
    let alone = in_order(fields, |_, field| {
        match Measured::pooled(specimen.micrograph, std::slice::from_ref(field), limit) {
            Ok(own) => Ok((own.count, own.findings(units)?)),
            Err(_) => Ok((None, Vec::new())),
        }
    })?;
    let row = |(index, (count, findings)): (usize, &(Option<usize>, Vec<Finding>))| {
        let names = [
            Cell::text(&(index + 1).to_string()),
            Cell::text(&fields[index].file),
            count.map_or(Cell::Empty, |count| Cell::Given(count as f64)),
        ];
        names
            .into_iter()
            .chain(
                findings
                    .first()
                    .map_or([const { Cell::Empty }; 3], Finding::cells),
            )
            .collect()
    };
    let columns = [("field", "Field"), ("file", "File"), ("count", "Count")]
        .map(Column::titled)
        .into_iter()
        .chain([Column::new(
            "value",
            pooled.label.clone().in_unit(&pooled.unit),
        )])
        .chain([("low", "95% from"), ("high", "95% to")].map(Column::titled));
    section.table(Table::new(
        &format!("{id}-fields"),
        "Each field alone. One with too few grains has no estimate, but counts in the pool.",
        columns,
        alone.iter().enumerate().map(row).collect(),
    ));

    // Few fields are named along the axis, whose places then count from 0.
    let first = i32::from(fields.len() >= 15);
    let own: Vec<(f64, &Finding)> = alone
        .iter()
        .zip(first..)
        .filter_map(|(own, number)| Some((f64::from(number), own.1.first()?)))
        .collect();
    let scatter = scatter(
        section,
        &own.iter().map(|own| own.1).collect::<Vec<_>>(),
        pooled,
    );
    let ends = [-0.5, fields.len() as f64 - 0.5].map(|end| end + f64::from(first));
    let each = Series::symbols(
        0,
        Label::plain("Each field"),
        own.iter()
            .map(|(number, finding)| [*number, finding.value])
            .collect(),
    );
    let series = vec![
        Series::line(
            1,
            Label::plain("Pooled"),
            ends.map(|end| [end, pooled.value]).to_vec(),
        )
        .keyed("pooled"),
        Series {
            ranges: own
                .iter()
                .map(|own| own.1.interval.map_or([own.1.value; 2], Span::ends))
                .collect(),
            ..each
        }
        .keyed("fields"),
    ];
    let categories = (1..=fields.len())
        .filter(|_| first == 0)
        .map(|number| Label::plain(&number.to_string()))
        .collect();
    let x = Axis {
        categories,
        ..Axis::new("field", Label::plain("Field"), "").spanning(ends[0], ends[1])
    };
    let panel = Panel::new(
        "",
        "",
        Plot::new(
            x,
            Axis::new(pooled.key, pooled.label.clone(), &pooled.unit),
            series,
        ),
    );
    section.figure(Figure::new(
        &format!("{id}-fields"),
        "The scatter between fields",
        format!("Whiskers are 95% intervals. {scatter}"),
        vec![panel],
    ));
    Ok(fields
        .iter()
        .map(|field| field.file.clone())
        .zip(alone.into_iter().map(|own| own.1))
        .collect())
}

/// A sentence on how the fields differ. Warns if that is more than counting explains.
fn scatter(section: &mut Section, fields: &[&Finding], pooled: &Finding) -> String {
    let count = fields.len() as f64;
    let mean = fields.iter().map(|own| own.value.ln()).sum::<f64>() / count;
    let spread = (fields
        .iter()
        .map(|own| (own.value.ln() - mean).powi(2))
        .sum::<f64>()
        / (count - 1.0))
        .sqrt();
    if fields.len() < 2 {
        return String::new();
    }
    let deviate = |own: &&Finding| {
        own.interval.map(|Span { low, high }| {
            (own.value / pooled.value).ln() * 2.0 * 1.96 / (high / low).ln()
        })
    };
    let chi_squared: f64 = fields
        .iter()
        .filter_map(deviate)
        .map(|deviate| deviate * deviate)
        .sum();
    // The 99% point of χ², by Wilson and Hilferty's approximation.
    let ninth = 2.0 / (9.0 * (count - 1.0));
    if chi_squared > (count - 1.0) * (1.0 - ninth + 2.326 * ninth.sqrt()).powi(3) {
        let between = Estimate::ratio(
            &fields
                .iter()
                .map(|own| Ratio {
                    numerator: own.value,
                    denominator: 1.0,
                })
                .collect::<Vec<_>>(),
        );
        let wider = between.map(|between| {
            format!(
                " The fields' mean is {}.",
                Finding::new(pooled.key, Label::default(), &pooled.unit, between).phrase()
            )
        });
        section.warn(format!(
            "**The fields differ by more than counting explains,** so the pooled intervals are too narrow for the \
             specimen as a whole.{}",
            wider.unwrap_or_default()
        ));
    }
    format!(
        "The fields' standard deviation is {}.",
        percent(jmak_base::number::rounded(spread, 2))
    )
}
