//! The runs of a study, and their table.

use std::collections::HashMap;
use std::io::Write;

use jmak_model::{Model, Parameter, Parameters, Setup};
use rayon::prelude::*;

use crate::compute::Progress;
use crate::document::{Cell, Table};
use crate::error::{Error, Result};
use crate::label::Label;
use crate::number::push_exact;
use crate::quantity::{Quantity, why_unused};
use crate::spec::study::{Design, StudySpec};
use crate::text::escape_csv;

/// What every run gives. A specimen adds `tail`, and a bounded one `mass`.
pub const OUTPUTS: [&str; 8] = ["P", "N", "g", "sigma", "t50", "t90", "tail", "mass"];
const ALWAYS: usize = 6;
/// The most solves that a grid keeps to share. One on a cooling path may be large.
const MOST_SHARED: [usize; 2] = [4096, 16];

#[derive(Clone, Debug)]
pub struct Run {
    pub parameters: Parameters,
    /// In the order of [`OUTPUTS`], with NaN for none.
    pub outputs: [f64; 8],
    pub failure: Option<Box<str>>,
}

pub struct Runner<'a> {
    pub study: &'a StudySpec,
    setup: &'a Setup,
    /// Solved models by P_eq and γ, on which alone the scaled kinetics depend.
    shared: HashMap<[u64; 2], Model>,
}

fn shape(parameters: &Parameters) -> [u64; 2] {
    [Parameter::PEq, Parameter::Gamma].map(|parameter| parameters.get(parameter).to_bits())
}

impl<'a> Runner<'a> {
    pub fn new(study: &'a StudySpec, setup: &'a Setup) -> Result<Self> {
        let mut sets = vec![setup.parameters()];
        let is_shape = |parameter| [Parameter::PEq, Parameter::Gamma].contains(&parameter);
        for factor in study.factors.iter().filter(|factor| study.design == Design::Grid && is_shape(factor.parameter)) {
            let combinations =
                sets.iter().flat_map(|set| factor.values.iter().map(|&value| set.with(factor.parameter, value)));
            sets = combinations
                .take(MOST_SHARED[usize::from(setup.cooling().is_some())])
                .collect::<jmak_model::Result<_>>()?;
        }
        let shared = sets
            .par_iter()
            .filter_map(|set| Some((shape(set), setup.clone().with_parameters(*set).solve().ok()?)))
            .collect();
        Ok(Self { study, setup, shared })
    }

    /// How many of [`OUTPUTS`] this study has.
    pub fn output_count(&self) -> usize {
        ALWAYS + self.setup.specimen().map_or(0, |specimen| 1 + usize::from(specimen.is_bounded()))
    }

    pub fn model(&self, parameters: Parameters) -> Result<Model> {
        let setup = self.setup.clone().with_parameters(parameters);
        Ok(self.shared.get(&shape(&parameters)).map_or_else(|| setup.solve(), |similar| setup.solve_like(similar))?)
    }

    /// A run keeps whatever it computed before it failed.
    pub fn run_with(&self, parameters: Result<Parameters>) -> Run {
        let mut run = Run {
            parameters: *parameters.as_ref().unwrap_or(&self.setup.parameters()),
            outputs: [f64::NAN; 8],
            failure: None,
        };
        let mut compute = || {
            let (model, time) = (self.model(parameters.clone()?)?, self.study.time);
            let state = model.state(time)?;
            let values = [
                Some(state.fraction()),
                Some(state.grains()),
                state.mean_volume(),
                state.sigma(),
                model.time_to(0.5)?,
                model.time_to(0.9)?,
            ];
            run.outputs[..ALWAYS].copy_from_slice(&values.map(|value| value.unwrap_or(f64::NAN)));
            model.setup().check_distribution_time(time)?;
            for (output, key) in run.outputs.iter_mut().zip(OUTPUTS).take(self.output_count()).skip(ALWAYS) {
                *output = Quantity::known(key).at(&model, time)?.unwrap_or(f64::NAN);
            }
            Ok(())
        };
        run.failure = compute().err().map(|error: Error| error.to_string().into());
        run
    }

    fn run(&self, index: usize) -> Run {
        self.run_with(self.study.parameters(self.setup.parameters(), index))
    }

    /// Runs in one parallel job: enough to hide its overhead, and few enough for a lively progress bar.
    fn batch(&self) -> usize {
        if self.setup.cooling().is_some() || self.output_count() == OUTPUTS.len() { 1 } else { 128 }
    }

    /// Passes the runs in `range` to `use_batch`, a batch at a time and in parallel, and keeps the order.
    fn batches<T: Send>(
        &self,
        range: std::ops::Range<usize>,
        progress: Progress,
        use_batch: impl Fn(Vec<Run>) -> T + Sync,
    ) -> Vec<T> {
        let end = range.end;
        let compute = |first: usize| {
            let runs: Vec<Run> = (first..end.min(first + self.batch())).map(|index| self.run(index)).collect();
            progress(runs.len(), self.study.runs);
            use_batch(runs)
        };
        range.into_par_iter().step_by(self.batch()).map(compute).collect()
    }

    pub fn all(&self, progress: Progress) -> Result<Vec<Run>> {
        if self.study.runs > crate::limits::REPORT_RUNS {
            let (runs, limit) = (self.study.runs, crate::limits::REPORT_RUNS);
            return Err(Error::input(format!(
                "the study has {runs} runs, more than the limit of {limit} for a report; `jmak sweep` streams more"
            )));
        }
        Ok(self.batches(0..self.study.runs, progress, |runs| runs).into_iter().flatten().collect())
    }

    fn columns(&self) -> Vec<&'static str> {
        let (always, extra) = OUTPUTS[..self.output_count()].split_at(ALWAYS);
        [&crate::quantity::parameter_keys(), always, &["status"], extra].concat()
    }

    /// The numbers before the status column, and those after it.
    fn numbers(&self, run: &Run) -> (impl Iterator<Item = Option<f64>>, impl Iterator<Item = Option<f64>>) {
        let parameters = Parameter::ALL
            .iter()
            .map(|&parameter| why_unused(self.setup, parameter).is_none().then(|| run.parameters.get(parameter)));
        (
            parameters.chain(run.outputs[..ALWAYS].iter().copied().map(Some)),
            run.outputs[ALWAYS..self.output_count()].iter().copied().map(Some),
        )
    }

    pub fn header(&self) -> String {
        self.columns().join(",") + "\n"
    }

    pub fn csv(&self, runs: &[Run]) -> String {
        let mut text = String::with_capacity(256 * runs.len());
        for run in runs {
            let (before, after) = self.numbers(run);
            for value in before {
                push_exact(&mut text, value);
                text.push(',');
            }
            match &run.failure {
                Some(reason) => text.push_str(&escape_csv(reason)),
                None => text.push_str("ok"),
            }
            for value in after {
                text.push(',');
                push_exact(&mut text, value);
            }
            text.push('\n');
        }
        text
    }

    pub fn table(&self, runs: &[Run]) -> Table {
        let row = |run: &Run| {
            let (before, after) = self.numbers(run);
            before
                .map(Cell::number)
                .chain([Cell::text(run.failure.as_deref().unwrap_or("ok"))])
                .chain(after.map(Cell::number))
                .collect()
        };
        Table::new("sweep", "", self.columns().into_iter().map(Label::plain), runs.iter().map(row).collect())
    }

    /// Writes the table as it is computed, in constant memory. Returns the number of failed runs.
    pub fn stream(&self, output: &mut dyn Write, progress: Progress) -> std::io::Result<usize> {
        output.write_all(self.header().as_bytes())?;
        let (block, mut failed) = (128 * self.batch(), 0);
        for first in (0..self.study.runs).step_by(block) {
            let summarise = |runs: Vec<Run>| (self.csv(&runs), runs.iter().filter(|run| run.failure.is_some()).count());
            for (text, failures) in self.batches(first..self.study.runs.min(first + block), progress, summarise) {
                output.write_all(text.as_bytes())?;
                failed += failures;
            }
        }
        output.flush().map(|()| failed)
    }
}
