//! One-line questions to a spec, for notebooks. Each is a thin call into what the command line uses.

use crate::compute::study::runs::Runner;
use crate::compute::{Solved, panels, queries};
use crate::document::{Figure, Table};
use crate::library::Report;
use crate::spec::Spec;
use crate::spec::quantity::Quantity;
use crate::spec::study::StudySpec;
use jmak_base::error::{Error, Result};

fn numbers(values: impl IntoIterator<Item = impl Into<f64>>) -> Vec<f64> {
    values.into_iter().map(Into::into).collect()
}

impl Spec {
    /// Draws a panel: a name such as `"P"`, `"volume"` or `"micrograph"`, several such as `"radius, section"`, or a
    /// panel's YAML such as `"{plot: volume, at: 150, vary: {gamma: [0.25, 0.5]}}"`.
    pub fn plot(&self, panel: &str) -> Result<Figure> {
        let (panel, model) = (self.panel(panel)?, self.experiment.setup.solve()?);
        Ok(Figure::new(
            "plot",
            "",
            "",
            vec![panels::panel(
                &panel,
                Solved {
                    experiment: &self.experiment,
                    model: &model,
                },
            )?],
        ))
    }

    /// One quantity at one time, such as `value("g", 150)`.
    pub fn value(&self, quantity: &str, time: impl Into<f64>) -> Result<f64> {
        let (known, time, setup) = (
            Quantity::named(quantity)?,
            time.into(),
            &self.experiment.setup,
        );
        known.check(setup, Some(time).filter(|_| !known.is_timeless()))?;
        known.at(&setup.solve()?, time)?.ok_or_else(|| {
            Error::input(format!(
                "`{quantity}` has no value at t = {time}; ask for another time"
            ))
        })
    }

    /// The table that `jmak solve` prints.
    pub fn solve(&self, times: impl IntoIterator<Item = impl Into<f64>>) -> Result<Table> {
        queries::solve(&self.experiment, &numbers(times))
    }

    /// The table that `jmak density` prints, `of` `"volume"`, `"radius"` or `"section"`.
    pub fn density(
        &self,
        of: &str,
        time: impl Into<f64>,
        points: impl IntoIterator<Item = impl Into<f64>>,
    ) -> Result<Table> {
        queries::density(&self.experiment, of, time.into(), &numbers(points), None)
    }

    /// The table that `jmak sweep` prints: a row for each run of the study.
    pub fn sweep(&self) -> Result<Table> {
        let runner = Runner::new(self.study()?, &self.experiment)?;
        Ok(runner.table(&runner.all(&|_, _| {})?))
    }

    /// Computes the report that `jmak report` writes.
    pub fn report(&self) -> Result<Report> {
        Report::new(std::slice::from_ref(self))
    }

    pub(crate) fn study(&self) -> Result<&StudySpec> {
        self.experiment.study.as_ref().ok_or_else(|| {
            Error::input(format!(
                "{} has no study; add `study: {{vary: {{alpha: [0.001, 0.01]}}}}`",
                self.place()
            ))
        })
    }
}
