//! The report on unfolding micrographs.

use jmak_model::Distribution;
use jmak_model::inference::{Estimate, SizeClass, Unfolding};
use serde_json::{Value as Json, json};

use super::panels::time_label;
use crate::document::{Block, Cell, Figure, Panel, Section, Table};
use crate::error::{Error, Result};
use crate::label::Label;
use crate::number::{brief, counted, given, percent, quantile, readable};
use crate::plot::{Axis, MEASURED, Mark, Plot, Series, round_up, trace};
use crate::spec::Experiment;
use crate::spec::data::Micrograph;
use crate::text::escape_markdown;
use crate::units::Units;

/// A p-value below this rejects the log-normal.
const SIGNIFICANT: f64 = 0.01;
/// With fewer sections than this the intervals are flagged as rough.
const ENOUGH: usize = 50;
/// In simulation the intervals cover 89% or less once the detection limit hides half of the sections.
const WELL_DETECTED: f64 = 0.65;

pub fn unfold(micrograph: &Micrograph) -> Result<Unfolding> {
    Unfolding::new(micrograph.diameters.clone(), micrograph.min_diameter)
        .map_err(|error| Error::from(error).at(&micrograph.file))
}

/// A key for JSON, a name, a unit and the estimate.
pub type Finding = (&'static str, Label, String, Estimate);

pub fn estimates_json(findings: &[Finding]) -> Json {
    findings
        .iter()
        .map(|(key, _, _, estimate)| {
            (*key, json!({"value": estimate.value(), "low": estimate.low(), "high": estimate.high()}))
        })
        .collect()
}

pub fn estimates_table(id: &str, caption: String, findings: &[Finding]) -> Table {
    let row = |(_, name, unit, estimate): &Finding| {
        [Cell::Text(name.clone().in_unit(unit))]
            .into_iter()
            .chain([estimate.value(), estimate.low(), estimate.high()].map(Cell::number))
            .collect()
    };
    Table::new(
        id,
        caption,
        ["Quantity", "Estimate", "95% from", "95% to"].map(Label::plain),
        findings.iter().map(row).collect(),
    )
}

fn findings(unfolding: &Unfolding, units: &Units) -> Result<Vec<Finding>> {
    let length = |key, name, estimate| (key, Label::plain(name), units.length.clone(), estimate);
    let mut findings = vec![
        length("median_diameter", "Median diameter", unfolding.median_diameter()),
        ("log_sd", Label::markup("Standard deviation of ln $D$"), String::new(), unfolding.log_sd()),
        length("mean_diameter", "Mean diameter", unfolding.mean_diameter()),
        length("d10", "D10", unfolding.diameter_quantile(0.1)?),
        length("d90", "D90", unfolding.diameter_quantile(0.9)?),
        ("mean_volume", Label::markup("Mean volume $g$"), units.symbol(3, 0), unfolding.mean_volume()),
    ];
    findings.extend(units.length_in_mm().map(|unit| {
        ("astm_number", Label::markup("ASTM E112 number $G$"), String::new(), unfolding.astm_number(unit))
    }));
    Ok(findings)
}

pub fn report(section: &mut Section, experiment: &Experiment, unfoldings: &[Unfolding]) -> Result<()> {
    let (units, mut all) = (&experiment.units, Vec::new());
    for (index, (micrograph, unfolding)) in experiment.data.micrographs.iter().zip(unfoldings).enumerate() {
        let id = if unfoldings.len() == 1 { "unfolding".into() } else { format!("unfolding-{}", index + 1) };
        if experiment.data.fit.is_some() || unfoldings.len() > 1 {
            section.blocks.push(Block::Heading(format!("Grain sizes from {}", micrograph.file)));
        }
        let count = unfolding.sections().len();
        let estimates = estimates(section, &id, micrograph, unfolding, units)?;
        let goodness = judge(section, &escape_markdown(&micrograph.file), unfolding);
        let classes =
            unfolding.saltykov(micrograph.classes.unwrap_or(((count as f64).cbrt().round() as usize).clamp(6, 20)))?;
        section.figure(figure(&id, unfolding, &classes, units)?);
        let class =
            |class: &SizeClass| json!({"from": class.range().0, "to": class.range().1, "density": class.density()});
        all.push(json!({
            "file": micrograph.file,
            "time": micrograph.time,
            "n": count,
            "unit": Some(&units.length).filter(|unit| !unit.is_empty()),
            "estimates": estimates,
            "goodness": goodness,
            "saltykov": classes.iter().map(class).collect::<Json>(),
        }));
    }
    if experiment.data.fit.is_some() {
        section.findings["sections"] = all.into();
    } else if let Some(first) = all.into_iter().next() {
        section.findings = first;
    }
    Ok(())
}

fn estimates(
    section: &mut Section,
    id: &str,
    micrograph: &Micrograph,
    unfolding: &Unfolding,
    units: &Units,
) -> Result<Json> {
    let (file, findings) = (escape_markdown(&micrograph.file), findings(unfolding, units)?);
    let mut sections = counted(unfolding.sections().len(), "section");
    sections.extend((unfolding.limit() > 0.0).then(|| format!(" of diameter {} or more", given(unfolding.limit()))));
    let when = micrograph.time.map(|time| format!(" at {}", time_label(time, units).markdown())).unwrap_or_default();
    let astm = if units.length_in_mm().is_some() { "; the ASTM number is from the sections' mean area" } else { "" };
    let caption = format!(
        "Log-normal spheres that best explain {sections} in {file}{when}. Sizes are three-dimensional and by \
         number{astm}."
    );
    section.table(estimates_table(id, caption, &findings));
    let median = unfolding.median_diameter();
    let [median, low, high, log_sd] =
        [median.value(), median.low(), median.high(), unfolding.log_sd().value()].map(brief);
    section.summary.push(format!("{file}: median 3D diameter {median} (95% from {low} to {high}), log sd {log_sd}."));
    Ok(estimates_json(&findings))
}

/// Says how far to trust the log-normal. Returns the test's result, for JSON.
fn judge(section: &mut Section, file: &str, unfolding: &Unfolding) -> Json {
    let (goodness, count) = (unfolding.goodness(), unfolding.sections().len());
    let (p_value, gap) = (goodness.p_value(), goodness.largest_gap());
    let shown = if p_value < 1e-6 { "< 10⁻⁶".into() } else { format!("= {}", readable(p_value, 2)) };
    let evidence = format!(
        "χ² test, *p* {shown}; the measured and fitted distribution functions differ by up to {}",
        percent(gap)
    );
    if p_value < SIGNIFICANT {
        section.warn(format!(
            "**The sizes in {file} are not log-normal** ({evidence}). Take the estimates as a summary, and the shape \
             from the Saltykov histogram. If small sections were missed, give a smallest diameter."
        ));
    } else {
        section.blocks.push(Block::Remark(format!("The sizes are consistent with log-normal spheres ({evidence}).")));
    }
    if count < ENOUGH {
        section.warn(format!(
            "Only {count} sections of {file} were used, so the intervals are rough. Measure at least {ENOUGH}."
        ));
    }
    let detected = unfolding.fitted_sections().tail(unfolding.limit());
    if detected < WELL_DETECTED {
        section.warn(format!(
            "**Only about {} of the sections of {file} lie above the smallest diameter.** The rest is extrapolated, \
             and the intervals are then too narrow. Resolve smaller grains.",
            percent(crate::number::rounded(detected, 2))
        ));
    }
    json!({"log_normal": p_value >= SIGNIFICANT, "p_value": p_value, "largest_gap": gap})
}

fn figure(id: &str, unfolding: &Unfolding, classes: &[SizeClass], units: &Units) -> Result<Figure> {
    let width = classes[0].range().1 - classes[0].range().0;
    let bars = classes.iter().map(|class| [0.5 * (class.range().0 + class.range().1), class.density()]).collect();
    let saltykov = Series::new(Label::plain("Saltykov"), Mark::Bars(width), MEASURED, bars);
    let sections = section_plot(unfolding, &unfolding.fitted_sections(), "Fitted", units)?;
    let spheres =
        overlay(saltykov, unfolding, &unfolding.fitted_spheres()?, "Log-normal", "Sphere diameter $D$", units)?;
    let quantiles = quantile_plot(unfolding, units)?;
    let panels = vec![
        Panel::new("sections", "Measured sections, and those of the fitted spheres.", sections),
        Panel::new("spheres", "Spheres: the log-normal, and a Saltykov histogram, which assumes no shape.", spheres),
        Panel::new("quantiles", "Q-Q plot of the sections. Log-normal spheres would follow the line.", quantiles),
    ];
    let caption = if unfolding.limit() > 0.0 { "Densities have area 1 above the smallest diameter." } else { "" };
    Ok(Figure::new(id, "From sections to spheres", caption, panels))
}

/// `bars` with `fitted` over them, both with area 1 above the detection limit.
fn overlay(
    bars: Series,
    unfolding: &Unfolding,
    fitted: &Distribution,
    name: &str,
    size: &str,
    units: &Units,
) -> Result<Plot> {
    let sections = unfolding.sections();
    let end = round_up(sections[sections.len() - 1].min(2.0 * quantile(sections, 0.995)));
    let detected = fitted.tail(unfolding.limit());
    let curve = trace(
        |diameter| Ok(Some(fitted.density(diameter) / detected)),
        (unfolding.limit(), end),
        [false; 2],
        &[fitted.mode()],
    )?;
    let y = Axis { from: Some(0.0), ..Axis::new("density", Label::plain("Density"), &units.symbol(-1, 0)) };
    Ok(Plot::new(
        Axis::new("diameter", Label::markup(size), &units.length).spanning(0.0, end),
        y,
        vec![bars, Series::line(0, Label::plain(name), curve)],
    ))
}

/// The measured histogram under a distribution of section diameters.
pub fn section_plot(unfolding: &Unfolding, fitted: &Distribution, name: &str, units: &Units) -> Result<Plot> {
    let (sections, limit) = (unfolding.sections(), unfolding.limit());
    let count = sections.len() as f64;
    let span = sections[sections.len() - 1].min(3.0 * quantile(sections, 0.995)) - limit;
    // The Freedman-Diaconis rule, kept to between 6 and 60 bars.
    let width = round_up(
        (2.0 * (quantile(sections, 0.75) - quantile(sections, 0.25)) / count.cbrt()).clamp(span / 60.0, span / 6.0),
    );
    let below = |bar: usize| sections.partition_point(|&diameter| diameter < limit + bar as f64 * width) as f64;
    let bars = (0..=(span / width) as usize)
        .map(|bar| [limit + (bar as f64 + 0.5) * width, (below(bar + 1) - below(bar)) / (count * width)])
        .collect();
    overlay(
        Series::new(Label::plain("Measured"), Mark::Bars(width), MEASURED, bars),
        unfolding,
        fitted,
        name,
        "Section diameter $d$",
        units,
    )
}

fn quantile_plot(unfolding: &Unfolding, units: &Units) -> Result<Plot> {
    let (sections, fitted) = (unfolding.sections(), unfolding.fitted_sections());
    let (count, hidden) = (sections.len().min(100), fitted.cdf(unfolding.limit()));
    let point = |step: usize| {
        let rank = step * (sections.len() - 1) / (count - 1);
        Ok([fitted.quantile(hidden + (1.0 - hidden) * (rank as f64 + 0.5) / sections.len() as f64)?, sections[rank]])
    };
    let points = (0..count).map(point).collect::<Result<Vec<_>>>()?;
    let end = round_up(1.02 * points[count - 1][0].max(points[count - 1][1]));
    let axis = |key, label| Axis::new(key, Label::markup(label), &units.length).spanning(0.0, end);
    let series = vec![Series::guide(vec![[0.0; 2], [end; 2]]), Series::new(Label::default(), Mark::Dots, 0, points)];
    Ok(Plot::new(axis("fitted", "Fitted quantile of $d$"), axis("measured", "Measured quantile of $d$"), series))
}
