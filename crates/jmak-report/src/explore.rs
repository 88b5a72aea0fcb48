//! One-line questions to a spec, for notebooks. Each is a thin call into what the command line uses.

use std::path::Path;

use crate::compute::study::runs::Runner;
use crate::compute::{Solved, panels, queries};
use crate::document::{Figure, Table};
use crate::error::{Error, Result};
use crate::quantity::Quantity;
use crate::report::Report;
use crate::spec::Spec;
use crate::spec::study::StudySpec;
use crate::spec::tree::Node;

fn numbers(values: impl IntoIterator<Item = impl Into<f64>>) -> Vec<f64> {
    values.into_iter().map(Into::into).collect()
}

impl Spec {
    /// Draws a panel: a name such as `"P"` or `"volume"`, several such as `"radius, section"`, or a panel's
    /// YAML such as `"{plot: volume, at: 150, vary: {gamma: [0.25, 0.5]}}"`.
    pub fn plot(&self, panel: &str) -> Result<Figure> {
        let (panel, model) = (self.panel(panel)?, self.experiment.setup.solve()?);
        Ok(Figure::new(
            "plot",
            "",
            "",
            vec![panels::panel(&panel, Solved { experiment: &self.experiment, model: &model })?],
        ))
    }

    /// One quantity at one time, such as `value("g", 150)`.
    pub fn value(&self, quantity: &str, time: impl Into<f64>) -> Result<f64> {
        let (known, time, setup) = (Quantity::named(quantity)?, time.into(), &self.experiment.setup);
        known.check(setup, Some(time).filter(|_| !known.is_timeless()))?;
        known
            .at(&setup.solve()?, time)?
            .ok_or_else(|| Error::input(format!("`{quantity}` has no value at t = {time}; ask for another time")))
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
        let runner = Runner::new(self.study()?, &self.experiment.setup)?;
        Ok(runner.table(&runner.all(&|_, _| {})?))
    }

    /// Computes the report that `jmak report` writes.
    pub fn report(&self) -> Result<Report> {
        Report::new(std::slice::from_ref(self))
    }

    pub(crate) fn study(&self) -> Result<&StudySpec> {
        self.experiment.study.as_ref().ok_or_else(|| {
            Error::input(format!("{} has no study; add `study: {{vary: {{alpha: [0.001, 0.01]}}}}`", self.place()))
        })
    }

    /// The spec that unfolds one file. `options` are keys of a `sections` entry.
    pub(crate) fn to_unfold(file: &Path, options: Vec<(&str, Node)>, units: Node) -> Result<Self> {
        Self::of_file("Grain sizes in", file, "sections", options, units)
    }

    /// The spec that fits one file. `options` are keys of `fraction`.
    pub(crate) fn to_fit(file: &Path, options: Vec<(&str, Node)>, units: Node) -> Result<Self> {
        Self::of_file("Fit to", file, "fraction", options, units)
    }

    fn of_file(title: &str, file: &Path, key: &str, options: Vec<(&str, Node)>, units: Node) -> Result<Self> {
        let path = file.to_str().ok_or_else(|| {
            Error::input(format!("the name {} is not valid Unicode; rename the file", file.display()))
        })?;
        let title = Node::text(&format!("{title} {}", crate::spec::files::plain_name(path)));
        let entry = Node::map([("file", Node::text(path))].into_iter().chain(options));
        Self::from_tree(
            &format!("{key}.yaml"),
            Node::map([("title", title), ("units", units), ("data", Node::map([(key, entry)]))]),
        )
    }
}

/// Unfolds the grain sizes in a file, as `jmak unfold` does. For its options, use a spec with `data`.
pub fn unfold(file: impl AsRef<Path>) -> Result<Report> {
    Spec::to_unfold(file.as_ref(), Vec::new(), Node::map([]))?.report()
}

/// Fits the fraction curve in a file, as `jmak fit` does. For its options, use a spec with `data`.
pub fn fit(file: impl AsRef<Path>) -> Result<Report> {
    Spec::to_fit(file.as_ref(), Vec::new(), Node::map([]))?.report()
}
