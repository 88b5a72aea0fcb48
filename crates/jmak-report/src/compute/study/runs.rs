//! The runs of a study, and their table.

use std::collections::HashMap;
use std::io::Write;

use jmak_model::{Lengths, Model, Parameter, Parameters};

use crate::compute::Progress;
use crate::compute::extrapolation::is_beyond;
use crate::document::{Cell, Column, Table};
use crate::parallel;
use crate::spec::Experiment;
use crate::spec::evidence::Evidence;
use crate::spec::quantity::{ALWAYS, RESULTS};
use crate::spec::study::{Design, StudySpec};
use crate::spec::treatment::Treatment;
use crate::spec::variable::{Setting, Variable, has_austenite, has_sites, why_unused};
use jmak_base::error::{Error, Result};
use jmak_base::number::push_exact;
use jmak_base::text::escape_csv;
use jmak_base::units::Units;

/// The most solves that a grid keeps to share. One on a cooling path may be large.
const MOST_SHARED: [usize; 2] = [4096, 16];

#[derive(Clone, Debug)]
pub struct Run {
    pub setting: Setting,
    /// In the order of the study's results, with NaN for none.
    pub outputs: [f64; RESULTS.len()],
    pub is_extrapolated: bool,
    pub failure: Option<Box<str>>,
}

pub struct Runner<'a> {
    pub study: &'a StudySpec,
    pub setup: &'a Treatment,
    evidence: Option<&'a Evidence>,
    units: &'a Units,
    /// Solved models by P_eq and γ, on which alone the scaled kinetics depend.
    shared: HashMap<[u64; 2], Model>,
}

fn shape(parameters: &Parameters) -> [u64; 2] {
    [Parameter::PEq, Parameter::Gamma].map(|parameter| parameters.get(parameter).to_bits())
}

impl<'a> Runner<'a> {
    pub fn new(study: &'a StudySpec, experiment: &'a Experiment) -> Result<Self> {
        let setup = &experiment.setup;
        let mut sets = vec![setup.parameters()];
        for parameter in [Parameter::PEq, Parameter::Gamma]
            .into_iter()
            .filter(|_| study.design == Design::Grid)
        {
            let Some(factor) = study
                .factors
                .iter()
                .find(|factor| factor.variable == parameter.into())
            else {
                continue;
            };
            let combinations = sets.iter().flat_map(|set| {
                factor
                    .values
                    .iter()
                    .map(|&value| set.with(parameter, value))
            });
            sets = combinations
                .take(MOST_SHARED[usize::from(setup.cooling().is_some())])
                .collect::<jmak_model::Result<_>>()?;
        }
        let shared = parallel::map(&sets, |set| {
            Some((
                shape(set),
                setup.setup.clone().with_parameters(*set).solve().ok()?,
            ))
        })
        .into_iter()
        .flatten()
        .collect();
        Ok(Self {
            study,
            setup,
            evidence: experiment.evidence.as_ref(),
            units: &experiment.units,
            shared,
        })
    }

    pub fn model(&self, setting: &Setting) -> Result<Model> {
        let setup = setting.applied_to(self.setup)?;
        Ok(self
            .shared
            .get(&shape(&setting.parameters))
            .map_or_else(|| setup.solve(), |similar| setup.solve_like(similar))?)
    }

    /// The time of a run's results.
    pub fn time_of(&self, model: &Model) -> f64 {
        model
            .setup()
            .cooling()
            .filter(|_| self.study.is_at_end)
            .map_or(self.study.time, |cooling| cooling.span().1)
    }

    fn compute(&self, run: &mut Run) -> Result<()> {
        let model = self.model(&run.setting)?;
        let time = self.time_of(&model);
        let state = model.state(time)?;
        let has_sizes = self.setup.lengths() != Lengths::Undetermined;
        let [grains, volume, sigma] = [Some(state.grains()), state.mean_volume(), state.sigma()]
            .map(|size| size.filter(|_| has_sizes));
        let values = [
            Some(state.fraction()),
            grains,
            volume,
            sigma,
            model.time_to(0.5)?,
            model.time_to(0.9)?,
        ];
        run.outputs[..ALWAYS].copy_from_slice(&values.map(|value| value.unwrap_or(f64::NAN)));
        if let Some(evidence) = self.evidence {
            run.is_extrapolated = is_beyond(evidence, &model, self.units)?;
        }
        if has_sizes {
            model.setup().check_distribution_time(time)?;
        }
        for (output, quantity) in run.outputs.iter_mut().zip(&self.study.results).skip(ALWAYS) {
            *output = quantity.at(&model, time)?.unwrap_or(f64::NAN);
        }
        Ok(())
    }

    /// A run keeps whatever it computed before it failed.
    pub fn run_with(&self, setting: Result<Setting>) -> Run {
        let (setting, outcome) = setting.map_or_else(
            |error| (Setting::of(self.setup), Err(error)),
            |setting| (setting, Ok(())),
        );
        let mut run = Run {
            setting,
            outputs: [f64::NAN; RESULTS.len()],
            is_extrapolated: false,
            failure: None,
        };
        run.failure = outcome
            .and_then(|()| self.compute(&mut run))
            .err()
            .map(|error| error.to_string().into());
        run
    }

    fn run(&self, index: usize) -> Run {
        self.run_with(self.study.setting(self.setup, index))
    }

    /// Runs in one parallel job: enough to hide its overhead, and few enough for a lively progress bar.
    fn batch(&self) -> usize {
        if self.setup.cooling().is_some()
            || has_austenite(self.setup)
            || self
                .setup
                .specimen()
                .is_some_and(|specimen| specimen.is_bounded())
        {
            1
        } else {
            128
        }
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
            let runs: Vec<Run> = (first..end.min(first + self.batch()))
                .map(|index| self.run(index))
                .collect();
            progress(runs.len(), self.study.runs);
            use_batch(runs)
        };
        parallel::each(range.len().div_ceil(self.batch()), |batch| {
            compute(range.start + batch * self.batch())
        })
    }

    pub fn all(&self, progress: Progress) -> Result<Vec<Run>> {
        if self.study.runs > crate::spec::limits::REPORT_RUNS {
            let runs = self.study.runs;
            let limit = crate::spec::limits::REPORT_RUNS;
            return Err(Error::input(format!(
                "the study has {runs} runs, more than the limit of {limit} for a report; `jmak sweep` streams more"
            )));
        }
        Ok(self
            .batches(0..self.study.runs, progress, |runs| runs)
            .into_iter()
            .flatten()
            .collect())
    }

    /// The variables that have no column among the paper's parameters.
    fn further_variables(&self) -> impl Iterator<Item = Variable> {
        let varied = self.study.factors.iter().map(|factor| factor.variable);
        let sites = Some(Parameter::Sites.into()).filter(|sites| {
            has_sites(self.setup) || varied.clone().any(|variable| variable == *sites)
        });
        sites
            .into_iter()
            .chain(varied.filter(|variable| variable.is_step()))
            .chain(has_austenite(self.setup).then_some(Parameter::Austenite.into()))
    }

    /// Columns were added over time, and only ever at the end.
    fn columns(&self) -> Vec<String> {
        let (always, extra) = self.study.results.split_at(ALWAYS);
        let keys = Parameter::ALL
            .iter()
            .map(|parameter| parameter.key())
            .chain(always.iter().map(|result| result.key))
            .chain(["status"])
            .chain(extra.iter().map(|result| result.key));
        keys.map(str::to_owned)
            .chain(self.further_variables().map(Variable::key))
            .chain(self.evidence.map(|_| "extrapolated".into()))
            .collect()
    }

    /// The numbers before the status column, and those after it.
    fn numbers(
        &self,
        run: &Run,
    ) -> (
        impl Iterator<Item = Option<f64>>,
        impl Iterator<Item = Option<f64>>,
    ) {
        let parameters = Parameter::ALL.iter().map(|&parameter| {
            why_unused(self.setup, parameter)
                .is_none()
                .then(|| run.setting.parameters.get(parameter))
        });
        let further = self
            .further_variables()
            .map(|variable| run.setting.get(self.setup, variable))
            .chain(self.evidence.map(|_| f64::from(run.is_extrapolated)));
        (
            parameters.chain(run.outputs[..ALWAYS].iter().copied().map(Some)),
            run.outputs[ALWAYS..self.study.results.len()]
                .iter()
                .copied()
                .chain(further)
                .map(Some),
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
        Table::new(
            "sweep",
            "",
            self.columns().iter().map(|key| Column::bare(key)),
            runs.iter().map(row).collect(),
        )
    }

    /// Writes the table as it is computed, in constant memory. Returns the number of failed runs.
    pub fn stream(&self, output: &mut dyn Write, progress: Progress) -> std::io::Result<usize> {
        output.write_all(self.header().as_bytes())?;
        let block = 128 * self.batch();
        let mut failed = 0;
        for first in (0..self.study.runs).step_by(block) {
            let summarise = |runs: Vec<Run>| {
                (
                    self.csv(&runs),
                    runs.iter().filter(|run| run.failure.is_some()).count(),
                )
            };
            for (text, failures) in self.batches(
                first..self.study.runs.min(first + block),
                progress,
                summarise,
            ) {
                output.write_all(text.as_bytes())?;
                failed += failures;
            }
        }
        output.flush().map(|()| failed)
    }
}
