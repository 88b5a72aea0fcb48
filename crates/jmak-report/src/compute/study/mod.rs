//! A parameter study's report: first what was varied and what came of it, then the figures.

mod figures;
pub(crate) mod runs;
mod sensitivity;
mod sobol;

use rayon::prelude::*;

use super::panels::time_label;
use super::{Progress, Solved};
use crate::document::{Block, Cell, Section, Table};
use crate::error::Result;
use crate::label::Label;
use crate::number::{brief, counted, extent, given, quantile};
use crate::quantity::{Quantity, parameter_symbol};
use crate::spec::study::{Design, Factor, StudySpec};
use crate::text::{escape_markdown, listed};
use runs::{OUTPUTS, Run, Runner};

/// The most runs, and the most failed runs, that the page lists. The CSV has them all.
const LISTED_RUNS: usize = 100;
/// Of a sample, whose single runs mean little, fewer are listed.
const LISTED_SAMPLES: usize = 10;

/// A finished study.
struct Results<'a> {
    solved: Solved<'a>,
    study: &'a StudySpec,
    runner: Runner<'a>,
    runs: Vec<Run>,
    baseline: Run,
}

impl Results<'_> {
    fn outputs(&self) -> impl Iterator<Item = (usize, &'static Quantity)> + use<> {
        OUTPUTS[..self.runner.output_count()].iter().map(|key| Quantity::known(key)).enumerate()
    }

    fn values(&self, output: usize) -> impl Iterator<Item = f64> {
        self.runs.iter().map(move |run| run.outputs[output])
    }

    /// The outputs that are analysed. N and t₅₀ are left to the tables.
    fn main_outputs(&self) -> impl Iterator<Item = (usize, &'static Quantity)> + use<> {
        self.outputs().filter(|(_, quantity)| !["N", "t50"].contains(&quantity.key))
    }

    fn drawn_outputs(&self) -> impl Iterator<Item = (usize, &'static Quantity)> {
        self.main_outputs().filter(|(output, _)| varies(self.values(*output)))
    }

    fn when(&self) -> String {
        time_label(self.study.time, &self.solved.experiment.units).markdown()
    }

    fn heading(&self, quantity: &Quantity) -> Label {
        quantity.symbol().in_unit(&quantity.unit(&self.solved.experiment.units))
    }
}

/// Whether `values` differ by enough to be worth a figure.
fn varies(values: impl Iterator<Item = f64>) -> bool {
    extent(values).is_some_and(|(low, high)| high - low > 1e-4 * high.abs())
}

pub fn report(
    section: &mut Section,
    solved: Solved,
    study: &StudySpec,
    checks: Option<Block>,
    progress: Progress,
) -> Result<()> {
    let runner = Runner::new(study, &solved.experiment.setup)?;
    let results = Results {
        solved,
        study,
        runs: runner.all(progress)?,
        baseline: runner.run_with(Ok(solved.experiment.setup.parameters())),
        runner,
    };
    let path = format!("data/{}runs.csv", section.prefix);
    let mut parts = vec![results.runner.header()];
    parts.par_extend(results.runs.par_chunks(1024).map(|runs| results.runner.csv(runs)));
    section.attachments.push((path.clone(), parts.concat()));

    varied(section, &results);
    outcome(section, &results);
    if study.design == Design::Sensitivity {
        sensitivity::report(section, &results);
    }
    section.blocks.extend(checks);
    failures(section, &results);
    run_table(section, &results, &path);
    figures::report(section, &results)
}

fn values_of(factor: &Factor, study: &StudySpec) -> String {
    let (low, high) = extent(factor.values.iter().copied()).unwrap_or_default();
    let (range, scale) =
        (format!("{} to {}", given(low), given(high)), if factor.log { "logarithmic" } else { "linear" });
    match factor.values.len() {
        _ if study.is_sampled() => format!("{range}, uniform on a {scale} scale"),
        ..=6 => factor.values.iter().map(|&value| crate::number::readable(value, 6)).collect::<Vec<_>>().join(", "),
        count => format!("{range} in {count} steps{}", if factor.log { ", logarithmic" } else { "" }),
    }
}

fn varied(section: &mut Section, results: &Results) {
    let (study, units) = (results.study, &results.solved.experiment.units);
    let design = match study.design {
        Design::OneAtATime => "varying one parameter at a time".to_owned(),
        Design::Grid => "on a full grid".to_owned(),
        Design::Sample => format!("in a space-filling sample (seed {})", study.seed),
        Design::Sensitivity => {
            format!("in a Sobol sensitivity design of {} (seed {})", counted(study.samples, "sample"), study.seed)
        }
    };
    let caption = format!("{} {design}, with results at {}.", counted(study.runs, "run"), results.when());
    let row = |factor: &Factor| {
        let name = super::panels::parameter_axis(factor.parameter, units);
        vec![
            Cell::Text(name.label.in_unit(&name.unit)),
            Cell::Given(results.baseline.parameters.get(factor.parameter)),
            Cell::text(&values_of(factor, study)),
        ]
    };
    section.table(Table::new(
        "varied",
        format!("What was varied: {caption}"),
        ["Parameter", "Baseline", "Values"].map(Label::plain),
        study.factors.iter().map(row).collect(),
    ));
    section.summary.push(caption);
    let line = |factor: &Factor| {
        format!(
            "Varied {}: {} (baseline {}).",
            parameter_symbol(factor.parameter).markdown(),
            values_of(factor, study),
            given(results.baseline.parameters.get(factor.parameter))
        )
    };
    section.summary.extend(study.factors.iter().map(line));
}

fn outcome(section: &mut Section, results: &Results) {
    let (mut rows, mut ranges) = (Vec::new(), Vec::new());
    let shares = if results.study.is_sampled() { &[0.0, 0.05, 0.5, 0.95, 1.0][..] } else { &[0.0, 0.5, 1.0] };
    for (output, quantity) in results.outputs() {
        let mut sorted: Vec<f64> = results.values(output).filter(|value| value.is_finite()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let level = |share: f64| (!sorted.is_empty()).then(|| quantile(&sorted, share));
        let name = Cell::Text(quantity.label().in_unit(&quantity.unit(&results.solved.experiment.units)));
        rows.push(
            [name, Cell::number(results.baseline.outputs[output])]
                .into_iter()
                .chain(shares.iter().map(|&share| Cell::number(level(share))))
                .collect(),
        );
        ranges.extend(
            level(0.0)
                .zip(level(1.0))
                .map(|(low, high)| format!("{} from {} to {}", quantity.symbol().markdown(), brief(low), brief(high))),
        );
    }
    let levels = if results.study.is_sampled() {
        &["Lowest", "5%", "Median", "95%", "Highest"][..]
    } else {
        &["Lowest", "Median", "Highest"]
    };
    let caption = format!(
        "What came of it, at {}. The two times are those to 50% and 90% of the equilibrium fraction.",
        results.when()
    );
    section.table(Table::new(
        "outcome",
        caption,
        ["Result", "Baseline"].iter().chain(levels).map(|name| Label::plain(name)),
        rows,
    ));
    section.summary.push(format!("Results: {}.", listed(&ranges)));
}

/// A run's number and the values of its factors.
fn identity(results: &Results, index: usize, run: &Run) -> Vec<Cell> {
    let values = results.study.factors.iter().map(|factor| Cell::Number(run.parameters.get(factor.parameter)));
    [Cell::text(&(index + 1).to_string())].into_iter().chain(values).collect()
}

fn identity_columns(results: &Results) -> impl Iterator<Item = Label> {
    [Label::plain("Run")]
        .into_iter()
        .chain(results.study.factors.iter().map(|factor| parameter_symbol(factor.parameter)))
}

fn failures(section: &mut Section, results: &Results) {
    let failed: Vec<(usize, &Run)> = results.runs.iter().enumerate().filter(|(_, run)| run.failure.is_some()).collect();
    if failed.is_empty() {
        return;
    }
    section.warn(format!(
        "**{} of {} failed.** The results leave out what they could not compute.",
        failed.len(),
        counted(results.runs.len(), "run")
    ));
    let row = |&(index, run): &(usize, &Run)| {
        [identity(results, index, run), vec![Cell::text(run.failure.as_deref().unwrap_or_default())]].concat()
    };
    let caption = if failed.len() > LISTED_RUNS {
        format!("The first {LISTED_RUNS} failed runs.")
    } else {
        "Failed runs.".into()
    };
    section.table(Table::new(
        "failures",
        caption,
        identity_columns(results).chain([Label::plain("Reason")]),
        failed.iter().take(LISTED_RUNS).map(row).collect(),
    ));
}

fn run_table(section: &mut Section, results: &Results, path: &str) {
    let count = results.runs.len();
    let shown = count.min(if results.study.is_sampled() { LISTED_SAMPLES } else { LISTED_RUNS });
    let base = &results.baseline;
    let mut rows = vec![
        [
            vec![Cell::text("Baseline")],
            identity(results, 0, base)[1..].to_vec(),
            results.outputs().map(|(output, _)| Cell::number(base.outputs[output])).collect(),
        ]
        .concat(),
    ];
    for index in (0..shown).map(|step| if shown == count { step } else { step * (count - 1) / (shown - 1) }) {
        let run = &results.runs[index];
        let cell = |(output, _): (usize, _)| match run.outputs[output] / base.outputs[output] - 1.0 {
            change if change.is_finite() => Cell::Change(run.outputs[output], change),
            _ => Cell::number(run.outputs[output]),
        };
        rows.push([identity(results, index, run), results.outputs().map(cell).collect()].concat());
    }
    let which =
        if shown == count { "The runs".to_owned() } else { format!("{shown} of the {}", counted(count, "run")) };
    let caption = format!(
        "{which}, with their differences from the baseline. The full table is {}, beside this page.",
        escape_markdown(path)
    );
    section.table(Table::new(
        "runs",
        caption,
        identity_columns(results).chain(results.outputs().map(|(_, quantity)| results.heading(quantity))),
        rows,
    ));
}
