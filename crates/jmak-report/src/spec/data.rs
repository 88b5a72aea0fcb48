//! The `data` and `fit` of a spec.

use jmak_model::{Parameter, Setup};

use super::experiment::Reader;
use super::field::Field;
use super::keys::MEASURES;
use crate::error::Result;
use crate::limits::MICROGRAPHS;
use crate::measure::{CurveOptions, Measure, Rows, SectionOptions};
use crate::quantity::used_parameter;

#[derive(Debug)]
pub struct Micrograph {
    pub file: String,
    pub time: Option<f64>,
    pub diameters: Vec<f64>,
    pub min_diameter: f64,
    pub classes: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Data {
    pub curve: Option<Rows<2>>,
    pub micrographs: Vec<Micrograph>,
    /// The parameters to fit, unless the micrographs are only to be unfolded.
    pub fit: Option<Vec<Parameter>>,
}

impl Data {
    pub fn read(root: &Field, setup: &Setup, reader: &mut Reader) -> Result<Self> {
        let part = |key| root.get("data").and_then(|data| data.get(key));
        let sections = part("sections").map(|list| list.items(MICROGRAPHS)).transpose()?.unwrap_or_default();
        let Some(request) = root.get("fit").or(part("fraction")) else {
            return Ok(Self {
                micrographs: sections.iter().map(|item| reader.micrograph(item)).collect::<Result<_>>()?,
                ..Self::default()
            });
        };

        let is_plain = setup.profile().is_none() && setup.specimen().is_none_or(|specimen| !specimen.is_bounded());
        let objection = match () {
            () if part("fraction").is_none() && sections.is_empty() => Some("`fit` needs measurements; add `data`"),
            () if setup.cooling().is_some() => Some(
                "a fit has no meaning with `cooling`, whose table gives the rates; fit isothermal curves, one for \
                 each row",
            ),
            () if !sections.is_empty() && !is_plain => {
                Some("a fit to sections needs log-normal sizes; leave out `initial` and `bounded`")
            }
            () => None,
        };
        if let Some(objection) = objection {
            return Err(request.error(objection));
        }
        for item in &sections {
            let time = item.require("time")?;
            time.check(setup.check_distribution_time(time.number()?))?;
        }
        let mut fit = vec![Parameter::RhoStar, Parameter::Alpha, Parameter::PEq, Parameter::Gamma];
        fit.extend((!sections.is_empty()).then_some(Parameter::Sigma0));
        if let Some(list) = root.get("fit") {
            fit.clear();
            for item in list.items(100)? {
                match item.check(used_parameter(setup, &item.text()?))? {
                    parameter if fit.contains(&parameter) => {
                        return Err(item.error(format!("`fit` lists {} twice; keep one", parameter.key())));
                    }
                    parameter => fit.push(parameter),
                }
            }
        }
        Ok(Self {
            curve: part("fraction").map(|field| reader.curve(&field)).transpose()?,
            micrographs: sections.iter().map(|item| reader.micrograph(item)).collect::<Result<_>>()?,
            fit: Some(fit),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.curve.is_none() && self.micrographs.is_empty()
    }
}

impl Reader<'_> {
    fn curve(&mut self, field: &Field) -> Result<Rows<2>> {
        let options = CurveOptions {
            time_column: field.optional("time_column", Field::text)?,
            column: field.optional("column", Field::text)?,
            percent: field.optional("percent", Field::flag)?,
        };
        self.files.with_sheet(field, |sheet| self.reading.curve(sheet, &options))
    }

    fn micrograph(&mut self, field: &Field) -> Result<Micrograph> {
        let options = SectionOptions {
            column: field.optional("column", Field::text)?,
            measure: field.optional("measure", |measure| measure.choice(MEASURES))?.and_then(Measure::named),
            min_diameter: field.optional("min_diameter", Field::not_negative)?.unwrap_or(0.0),
            phase: field.optional("phase", Field::text)?,
            exclude_edge: field.optional("exclude_edge", Field::flag)?.unwrap_or(false),
        };
        Ok(Micrograph {
            file: field.require("file")?.text()?,
            time: field.optional("time", Field::not_negative)?,
            classes: field.optional("classes", |classes| classes.whole(2..=100))?,
            min_diameter: options.min_diameter,
            diameters: self.files.with_sheet(field, |sheet| self.reading.sections(sheet, &options))?,
        })
    }
}
