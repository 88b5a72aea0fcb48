//! `unfold` and `fit`: both make a spec of their arguments, and run it like any other.

use super::arguments::{Fit, Measurement, Unfold};
use super::terminal::{print, tell};
use super::{Outcome, conclude, load_one, overridden, write};
use crate::document::Block;
use crate::error::{Error, Result};
use crate::page::markdown::to_text;
use crate::report::Report;
use crate::spec::Spec;
use crate::spec::tree::Node;

fn given<'a>(options: &[(&'a str, &Option<String>)]) -> Vec<(&'a str, Node)> {
    options.iter().filter_map(|(key, value)| Some((*key, Node::text(value.as_ref()?)))).collect()
}

impl Measurement {
    fn options(&self) -> Vec<(&'static str, Node)> {
        given(&[("column", &self.column), ("sheet", &self.sheet), ("decimal", &self.decimal)])
    }

    fn run(&self, spec: &Spec) -> Result<Report> {
        spec.experiment.reading.iter().for_each(tell);
        let report = spec.report()?;
        if let Some(folder) = &self.out {
            tell(format!("Wrote {}", write(&report, folder, &self.style)?.display()));
        } else if !self.style.format.is_empty() || self.style.templates.is_some() {
            return Err(Error::input("--format and --templates shape a report; add --out DIR"));
        }
        let section = &report.document.sections[0];
        if self.json {
            let mut findings = section.findings.clone();
            findings["notes"] = spec.experiment.reading.clone().into();
            findings["warnings"] = report.warnings().into();
            print(format!("{findings:#}\n"))?;
        } else {
            print(format!("{report:?}"))?;
            let remarks = section
                .blocks
                .iter()
                .filter_map(|block| if let Block::Remark(text) = block { Some(to_text(text)) } else { None });
            print(remarks.map(|remark| format!("\n{remark}\n")).collect::<String>())?;
        }
        Ok(report)
    }
}

pub fn unfold(request: &Unfold) -> Outcome {
    let mut options = request.measurement.options();
    options.extend(given(&[("measure", &request.measure), ("phase", &request.phase)]));
    for (key, flag, text) in
        [("min_diameter", "--min-diameter", &request.min_diameter), ("classes", "--classes", &request.classes)]
    {
        options.extend(
            text.as_ref()
                .map(|text| crate::spec::parse_number(flag, text))
                .transpose()?
                .map(|value| (key, Node::number(value))),
        );
    }
    options.extend(request.exclude_edge.then(|| ("exclude_edge", Node::new(crate::spec::tree::Value::Bool(true)))));
    let spec = Spec::to_unfold(&request.file, options, Node::map(given(&[("length", &request.length_unit)])))?;
    conclude(&request.measurement.run(&spec)?)
}

pub fn fit(request: &Fit) -> Outcome {
    let mut options = request.measurement.options();
    options.extend(given(&[("time_column", &request.time_column)]));
    options.extend(
        request.percent.as_ref().map(|text| ("percent", Node::new(crate::spec::tree::Value::Bool(text == "true")))),
    );
    let is_spec = request
        .file
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("yaml") || extension.eq_ignore_ascii_case("yml"));
    let spec = match is_spec {
        true if !options.is_empty() || request.time_unit.is_some() => {
            return Err(Error::input(
                "the options for reading a table do not apply to a spec; give them under its `data` and `units`",
            ));
        }
        true => load_one(&request.file)?,
        false => Spec::to_fit(&request.file, options, Node::map(given(&[("time", &request.time_unit)])))?,
    };
    if spec.experiment.data.fit.is_none() {
        return Err(Error::input(format!(
            "{} has nothing to fit; add `data: {{fraction: {{file: …}}}}`, or `fit` for its sections",
            spec.place()
        )));
    }
    let report = request.measurement.run(&overridden(spec, &request.overrides)?)?;
    if let Some(path) = &request.save {
        crate::publish::add_files(
            std::path::Path::new(""),
            &[(path.display().to_string(), report.fitted_yaml()?.as_bytes())],
        )?;
        tell(format!("Wrote {}", path.display()));
    }
    conclude(&report)
}
