//! The `figures` of a spec.

use std::collections::HashSet;

use jmak_model::{Distribution, Parameter, Setup, centre_band};

use super::experiment::with_set;
use super::field::Field;
use super::keys::{GEOMETRY, plot_keys};
use super::prose::Prose;
use super::study::stepped;
use crate::error::{Error, Result};
use crate::limits::{CURVES_A_PANEL, LABEL_CHARACTERS, PANELS_A_SPEC};
use crate::quantity::{Quantity, Sizes, changed, used_parameter};

#[derive(Clone, Debug, Default)]
pub struct AxisSpec {
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub log: Option<bool>,
    pub label: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Subject {
    History(Vec<&'static Quantity>),
    /// With no times, some are chosen. `radii` replaces the model's.
    Sizes {
        kinds: Vec<Sizes>,
        times: Vec<f64>,
        r_max: Option<f64>,
        radii: Option<Distribution>,
    },
    /// η, Δη, r and Δr.
    Geometry([f64; 4]),
}

impl Subject {
    pub fn history(keys: &[&str]) -> Self {
        Self::History(keys.iter().map(|key| Quantity::known(key)).collect())
    }

    pub fn sizes(kinds: &[Sizes], times: &[f64]) -> Self {
        Self::Sizes { kinds: kinds.to_vec(), times: times.to_vec(), r_max: None, radii: None }
    }
}

#[derive(Clone, Debug)]
pub struct PanelSpec {
    /// Empty for the only panel of a figure.
    pub id: String,
    pub caption: Prose,
    pub subject: Subject,
    pub setup: Setup,
    pub vary: Option<(Parameter, Vec<f64>)>,
    pub x: AxisSpec,
    pub y: AxisSpec,
}

#[derive(Clone, Debug)]
pub struct FigureSpec {
    /// `None` leaves it to the figure's position.
    pub id: Option<String>,
    pub title: String,
    pub caption: Prose,
    pub panels: Vec<PanelSpec>,
}

fn identifier(field: &Field) -> Result<String> {
    let id = field.text()?;
    let is_allowed = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
    let is_valid = (1..=60).contains(&id.len()) && id.chars().all(is_allowed) && !id.starts_with('-');
    if is_valid {
        Ok(id)
    } else {
        Err(field.mismatch("up to 60 lower-case letters, digits, `-` and `_`, because it names files"))
    }
}

impl FigureSpec {
    pub fn read_all(field: &Field, setup: &Setup) -> Result<Vec<Self>> {
        let (mut figures, mut taken, mut panel_count) = (Vec::new(), HashSet::new(), 0);
        for item in field.items(PANELS_A_SPEC)? {
            let figure = Self::read(&item, setup)?;
            if let Some(id) = figure.id.as_ref().filter(|&id| !taken.insert(id.clone())) {
                return Err(item
                    .get("id")
                    .unwrap_or(item)
                    .error(format!("duplicate figure id `{id}`; give each figure its own")));
            }
            panel_count += figure.panels.len();
            if panel_count > PANELS_A_SPEC {
                return Err(item.error(format!("the spec has more than the limit of {PANELS_A_SPEC} panels; split it")));
            }
            figures.push(figure);
        }
        Ok(figures)
    }

    fn read(field: &Field, setup: &Setup) -> Result<Self> {
        let local = with_set(setup, field)?;
        let mut panels: Vec<PanelSpec> = Vec::new();
        if let Some(list) = field.get("panels") {
            field.forbid(
                &["plot", "at", "vary", "x", "y", "r_max", "radii", "geometry"],
                "beside `panels`, but only inside each panel",
            )?;
            for (letter, item) in ('a'..='z').zip(list.items(26)?) {
                let id = item.optional("id", identifier)?.unwrap_or(letter.into());
                if panels.iter().any(|panel| panel.id == id) {
                    return Err(item.error(format!("duplicate panel id `{id}`; give each panel its own")));
                }
                let panel = PanelSpec::read(&item, &local)?;
                let caption =
                    item.optional("caption", |caption| Prose::read(caption, &panel.setup))?.unwrap_or_default();
                panels.push(PanelSpec { id, caption, ..panel });
            }
            if panels.is_empty() {
                return Err(list.error("`panels` is an empty list; give at least one"));
            }
        } else {
            panels.push(PanelSpec::read(field, setup)?);
        }
        Ok(Self {
            id: field.optional("id", identifier)?,
            title: field.optional("title", |title| title.short_text(300))?.unwrap_or_default(),
            caption: field.optional("caption", |caption| Prose::read(caption, &local))?.unwrap_or_default(),
            panels,
        })
    }
}

impl AxisSpec {
    fn read(field: &Field) -> Result<Self> {
        let log = field.is_log()?;
        let end = |field: &Field| match field.number()? {
            value if log == Some(true) && value < 1e-200 => Err(field.mismatch("above 0 on a log axis")),
            value if value.abs() > 1e200 => Err(field.mismatch("at most 1e200 in size")),
            value => Ok(value),
        };
        let (from, to) = (field.optional("from", end)?, field.optional("to", end)?);
        if from.zip(to).is_some_and(|(from, to)| to - from <= 1e-9 * to.abs().max(1e-200)) {
            return Err(field.require("to")?.mismatch("above `from`"));
        }
        Ok(Self { from, to, log, label: field.optional("label", |label| label.short_text(LABEL_CHARACTERS))? })
    }
}

impl PanelSpec {
    pub fn new(id: &str, caption: impl Into<String>, subject: Subject, setup: &Setup) -> Self {
        Self {
            id: id.into(),
            caption: Prose::fixed(caption),
            subject,
            setup: setup.clone(),
            vary: None,
            x: AxisSpec::default(),
            y: AxisSpec::default(),
        }
    }

    /// The setup of each value that is varied.
    pub fn setups(&self) -> Result<Vec<Setup>> {
        match &self.vary {
            Some((parameter, values)) => values.iter().map(|&value| changed(&self.setup, *parameter, value)).collect(),
            None => Ok(vec![self.setup.clone()]),
        }
    }

    pub fn read(field: &Field, setup: &Setup) -> Result<Self> {
        let setup = with_set(setup, field)?;
        let mut panel = Self::new("", "", Subject::History(Vec::new()), &setup);
        panel.x = field.optional("x", AxisSpec::read)?.unwrap_or_default();
        panel.y = field.optional("y", AxisSpec::read)?.unwrap_or_default();
        if let Some(vary) = field.get("vary") {
            let [values] = vary.entries().collect::<Vec<_>>()[..] else {
                return Err(vary.error("a panel varies exactly one parameter; use several panels, or a `study`"));
            };
            let parameter = values.check(used_parameter(&setup, values.name))?;
            panel.vary =
                Some((parameter, stepped(&values, CURVES_A_PANEL, |value| Ok(parameter.check(value).map(drop)?))?));
        }
        let setups = panel.setups()?;
        let plot = field.require("plot")?;
        let names =
            plot.items(CURVES_A_PANEL)?.iter().map(|name| name.choice(&plot_keys())).collect::<Result<Vec<_>>>()?;
        let kinds: Option<Vec<Sizes>> = names.iter().map(|name| Sizes::named(name)).collect();
        let quantities: Result<Vec<_>> = names.iter().map(|name| Quantity::named(name)).collect();
        panel.subject = match (kinds, quantities) {
            _ if names.is_empty() => return Err(plot.error("`plot` is an empty list; name something to plot")),
            _ if names == [GEOMETRY] => geometry(field)?,
            (Some(kinds), _) if kinds.iter().all(|kind| kind.power() == kinds[0].power()) => {
                sizes(field, kinds, &setups)?
            }
            (_, Ok(quantities)) => history(field, quantities, &panel.x, &setup)?,
            _ => {
                return Err(
                    plot.error(format!("{} cannot share axes; give each its own panel", crate::text::listed(&names)))
                );
            }
        };
        let times = if let Subject::Sizes { times, .. } = &panel.subject { times.len().max(1) } else { 1 };
        match names.len() * times * setups.len() {
            curves if curves > CURVES_A_PANEL => Err(field
                .error(format!("the panel has {curves} curves, more than the limit of {CURVES_A_PANEL}; split it"))),
            _ => Ok(panel),
        }
    }
}

fn geometry(field: &Field) -> Result<Subject> {
    field.forbid(&["at", "vary", "x", "y", "r_max", "radii"], "in a drawing")?;
    let lengths = field.get("geometry").unwrap_or(*field);
    let length = |key, default| Ok::<_, Error>(lengths.optional(key, Field::number)?.unwrap_or(default));
    let [eta, delta_eta, r, delta_r] =
        [length("eta", 0.55)?, length("delta_eta", 0.2)?, length("r", 1.0)?, length("delta_r", 0.2)?];
    lengths.check(centre_band(eta, delta_eta, r, delta_r))?;
    Ok(Subject::Geometry([eta, delta_eta, r, delta_r]))
}

fn sizes(field: &Field, kinds: Vec<Sizes>, setups: &[Setup]) -> Result<Subject> {
    field.forbid(&["geometry"], "outside a drawing")?;
    if kinds[0].power() == 3 {
        field.forbid(&["r_max", "radii"], "for volumes")?;
    }
    let radii = field.optional("radii", |radii| {
        field.forbid(&["at", "vary"], "beside `radii`, which replaces the model")?;
        radii.check(Distribution::log_normal(radii.require("mu")?.number()?, radii.require("sigma")?.number()?))
    })?;
    let exists = |time: f64| setups.iter().try_for_each(|setup| Ok(setup.check_distribution_time(time)?));
    let times = field.optional("at", |at| at.numbers(CURVES_A_PANEL, exists))?.unwrap_or_default();
    if let Some(cooling) = setups[0].cooling().filter(|_| radii.is_none()) {
        field.check(exists(cooling.span().1))?;
    }
    let r_max = field.optional("r_max", |limit| {
        Some(limit.number()?).filter(|&limit| limit > 0.0).ok_or_else(|| limit.mismatch("above 0"))
    })?;
    Ok(Subject::Sizes { kinds, times, r_max, radii })
}

fn history(field: &Field, quantities: Vec<&'static Quantity>, x: &AxisSpec, setup: &Setup) -> Result<Subject> {
    field
        .forbid(&["at", "r_max", "radii", "geometry"], "in a plot against time, whose range is set by `x: {to: …}`")?;
    for quantity in &quantities {
        field.check(quantity.check(setup, None))?;
        if quantity.is_timeless() {
            return Err(field.error(format!(
                "`{}` does not depend on the time; use it in a check, a caption or a study",
                quantity.key
            )));
        }
    }
    [x.from, x.to]
        .into_iter()
        .flatten()
        .try_for_each(|time| field.get("x").unwrap_or(*field).check(setup.check_time(time)))?;
    Ok(Subject::History(quantities))
}
