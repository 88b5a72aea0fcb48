//! The report on raw dilatometer runs.

mod figures;

pub use figures::{run_name, thinned, time_below};
use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{push_exact, readable};
use jmak_base::text::{escape_csv, escape_markdown};
use jmak_base::units::Units;
use jmak_measure::Log;
use jmak_model::internal::{Choices, Run};

use super::{in_order, sentence};
use crate::document::findings::{Analysed, Stage};
use crate::document::{Cell, Column, Section, Table};
use crate::spec::Experiment;
use crate::spec::data::Data;

const PERCENTAGES: [u8; 4] = [5, 10, 50, 90];
/// A 10% or 50% temperature that moves by more than this with the lines is flagged.
const SENSITIVE: f64 = 30.0;

pub struct Analysis<'a> {
    pub file: &'a str,
    pub log: &'a Log,
    pub run: Run,
}

pub fn analysed(log: &Log, choices: Choices) -> Result<Run> {
    log.rows.build(|rows| {
        if log.length_unit.is_some() {
            Run::from_lengths(rows, choices)
        } else {
            Run::from_fractions(rows, choices)
        }
    })
}

pub fn analyse(data: &Data) -> Result<Vec<Analysis<'_>>> {
    let runs = in_order(&data.runs, |_, own| analysed(&own.log, own.choices))?;
    Ok(data
        .runs
        .iter()
        .zip(runs)
        .map(|(own, run)| Analysis {
            file: &own.file,
            log: &own.log,
            run,
        })
        .collect())
}

pub fn report(section: &mut Section, experiment: &Experiment, runs: &[Analysis]) {
    if runs.is_empty() {
        return;
    }
    if experiment.data.above.is_some() {
        section.heading("From the raw runs to fractions");
    }
    describe(
        section,
        runs,
        experiment.steel.as_ref().map(|steel| steel.ae3()),
        &experiment.units,
    );
}

fn found(Analysis { file, run, .. }: &Analysis) -> Analysed {
    let shares = PERCENTAGES.map(|percent| f64::from(percent) / 100.0);
    let stage = |((percent, share), range)| Stage {
        percent,
        at: run.reaches(share),
        range,
    };
    Analysed {
        file: (*file).to_owned(),
        cooling_rate: run.cooling_rate(),
        hold: run.hold(),
        is_scaled: run.is_scaled(),
        stages: PERCENTAGES
            .into_iter()
            .zip(shares)
            .zip(run.ranges(&shares))
            .map(stage)
            .collect(),
        lines: run.baselines().map(|line| Some(line?.range())),
    }
}

/// The fractions of all runs, a row a point.
fn csv(runs: &[Analysis]) -> String {
    let mut text = "file,t,temperature,fraction\n".to_owned();
    for own in runs {
        let (file, start) = (
            escape_csv(own.file),
            own.run.hold().map_or(0.0, |hold| hold.start),
        );
        for [time, temperature, fraction] in own.run.fractions() {
            text.push_str(&file);
            for value in [time - start, temperature, fraction] {
                text.push(',');
                push_exact(&mut text, Some(value));
            }
            text.push('\n');
        }
    }
    text
}

/// The tables and figures of `runs`. A CCT diagram's time counts from `ae3`, if that is known.
pub fn describe(section: &mut Section, runs: &[Analysis], ae3: Option<f64>, units: &Units) {
    let all: Vec<Analysed> = runs.iter().map(found).collect();
    stage_tables(section, &all, units);
    for (own, found) in runs.iter().zip(&all) {
        let file = escape_markdown(own.file);
        own.run
            .cautions()
            .iter()
            .for_each(|caution| section.warn(format!("{file}: {}", sentence(caution))));
        let moves = |stage: &&Stage| {
            found.hold.is_none()
                && [10, 50].contains(&stage.percent)
                && stage
                    .range
                    .is_some_and(|[low, high]| high - low > SENSITIVE)
        };
        if let Some(Stage {
            percent,
            range: Some([low, high]),
            ..
        }) = found.stages.iter().rfind(moves)
        {
            section.warn(format!(
                "{file}: the {percent}% temperature moves from {low:.0} to {high:.0} °C with the lines. Check them \
                 in the figure, and choose others with `parent` and `product`."
            ));
        }
        let half = found.stages[2].at.map(|at| {
            if found.hold.is_some() {
                format!("after {}", readable(at, 3))
            } else {
                format!("at {at:.0} °C")
            }
        });
        section.summary.extend(half.map(|half| {
            format!(
                "{file} ({}) is half transformed {half}.",
                escape_markdown(&run_name(&own.run, units))
            )
        }));
    }
    if runs.iter().any(|own| own.log.length_unit.is_some()) {
        section.remark(
            "The lever rule counts every product, so the fraction is ferrite only above the start of pearlite or \
             bainite. It also ignores the expansion of austenite as carbon enters it.",
        );
        lines_table(section, &all);
    }
    figures::report(section, runs, &all, ae3, units);
    section.attachments.push((
        format!("data/{}transformation.csv", section.prefix),
        csv(runs),
    ));
    section.findings.runs = all;
}

fn stage_tables(section: &mut Section, runs: &[Analysed], units: &Units) {
    let rate = Column::new(
        "cooling_rate",
        Label::plain("Cooling rate").in_unit(&units.cooling_rate()),
    );
    let kinds = [
        (
            "dilatometry",
            "The temperatures at which each run reaches a fraction. The cooling rate is the mean from 800 to 500 \
             °C, or over the part of that which the run covers.",
            rate,
            &units.temperature,
        ),
        (
            "holds",
            "The times at which each hold reaches a fraction, counted from its arrival at the temperature.",
            Column::new(
                "temperature",
                Label::plain("Hold").in_unit(&units.temperature),
            ),
            &units.time,
        ),
    ];
    for ((id, caption, condition, unit), is_hold) in kinds.into_iter().zip([false, true]) {
        let row = |own: &Analysed| {
            let condition = own.hold.map_or(
                Cell::Uncertain(own.cooling_rate, 0.1 * own.cooling_rate),
                |hold| Cell::Uncertain(hold.temperature, 10.0),
            );
            let stages = own.stages.iter().map(|stage| {
                stage.at.map_or(Cell::Empty, |at| {
                    Cell::Uncertain(at, if is_hold { 0.1 * at } else { 10.0 })
                })
            });
            [Cell::text(&own.file), condition]
                .into_iter()
                .chain(stages)
                .collect()
        };
        let rows: Vec<Vec<Cell>> = runs
            .iter()
            .filter(|own| own.hold.is_some() == is_hold)
            .map(row)
            .collect();
        let stages = PERCENTAGES.map(|percent| {
            Column::new(
                &percent.to_string(),
                Label::plain(&format!("{percent}%")).in_unit(unit),
            )
        });
        if !rows.is_empty() {
            section.table(Table::new(
                id,
                caption,
                [Column::titled(("file", "Run")), condition]
                    .into_iter()
                    .chain(stages),
                rows,
            ));
        }
    }
}

fn lines_table(section: &mut Section, runs: &[Analysed]) {
    let span = |range: Option<[f64; 2]>| {
        range.map_or(Cell::Empty, |[low, high]| {
            Cell::text(&format!(
                "{}\u{a0}to\u{a0}{}",
                readable(low, 3),
                readable(high, 3)
            ))
        })
    };
    let row = |own: &Analysed| {
        [Cell::text(&own.file)]
            .into_iter()
            .chain(own.lines.map(span))
            .chain(own.stages[1..].iter().map(|stage| span(stage.range)))
            .collect()
    };
    let columns = [
        ("file", "Run"),
        ("parent", "Austenite's line (°C)"),
        ("product", "Product's line (°C)"),
        ("10", "10%"),
        ("50", "50%"),
        ("90", "90%"),
    ];
    let caption = "Where the lines were fitted, and how far the results move when each is fitted to its whole \
        range, its lower half or its upper half instead.";
    section.table(Table::new(
        "lines",
        caption,
        columns.map(Column::titled),
        runs.iter().map(row).collect(),
    ));
}
