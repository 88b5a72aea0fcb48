//! The `parameters`, `nucleation`, `steel` and `initial` of a spec, and the `set` of its parts.

use jmak_base::error::{Error, Result};
use jmak_base::number::{brief, readable};
use jmak_measure::{DENSITY, VOLUME};
use jmak_model::internal::Steel;
use jmak_model::{Parameter, Profile, Setup, equilibrium_fraction};

use super::field::Field;
use super::files::Reader;
use super::keys::{carbon, columns, equilibrium, file, initial, panel, parameters, spec, steel};
use super::limits::PROFILE_POINTS;
use super::variable::{changed, used_parameter};

/// `setup` with the parameters under `field`'s key `set`, if it has one.
pub fn with_set(setup: &Setup, field: &Field) -> Result<Setup> {
    field
        .get(panel::set)
        .map_or_else(|| Ok(setup.clone()), |set| with_changes(setup, &set, None))
}

/// `setup` with the parameters in the map `field`.
pub fn with_changes(setup: &Setup, field: &Field, steel: Option<&Steel>) -> Result<Setup> {
    field.entries().try_fold(setup.clone(), |setup, entry| {
        let p_eq = if entry.name == equilibrium::carbon.name() {
            field.forbid(
                &[parameters::p_eq, equilibrium::temperature],
                "beside `carbon`, which gives the equilibrium fraction",
            )?;
            let content = |key| entry.require(key)?.number();
            entry.check(equilibrium_fraction(
                content(carbon::overall)?,
                content(carbon::austenite)?,
                content(carbon::ferrite)?,
            ))?
        } else if entry.name == equilibrium::temperature.name() {
            field.forbid(&[parameters::p_eq], "beside `temperature`, which gives it")?;
            let steel = steel.ok_or_else(|| {
                entry.error("`temperature` gives p_eq from the composition; add `steel`")
            })?;
            Some(steel.p_eq(entry.number()?))
                .filter(|&p_eq| p_eq > 0.0)
                .ok_or_else(|| entry.mismatch(&format!("below Ae3 = {} °C", brief(steel.ae3()))))?
        } else {
            return entry.check(changed(
                &setup,
                entry.check(used_parameter(&setup, entry.name))?,
                entry.number()?,
            ));
        };
        entry.check(
            used_parameter(&setup, Parameter::PEq.key())
                .and_then(|parameter| changed(&setup, parameter, p_eq)),
        )
    })
}

/// Builds from the rows of an inline list, and blames a bad row's own line.
pub fn from_list<'a, Row, T>(
    items: &[Field<'a>],
    field: &Field,
    row: impl Fn(&Field<'a>) -> Result<Row>,
    build: impl FnOnce(&[Row]) -> jmak_model::Result<T>,
) -> Result<T> {
    build(&items.iter().map(row).collect::<Result<Vec<_>>>()?).map_err(|error| match error {
        jmak_model::Error::InRow { row, cause, .. } if row < items.len() => {
            items[row].blame(*cause)
        }
        other => field.blame(other),
    })
}

pub fn read_steel(root: &Field) -> Result<Option<Steel>> {
    let Some(field) = root.get(spec::steel) else {
        return root.forbid(&[spec::ae3], "without `steel`").map(|()| None);
    };
    let elements: Vec<Field> = field
        .entries()
        .filter(|entry| entry.name != steel::ae3.name())
        .collect();
    let steel = from_list(
        &elements,
        &field,
        |entry| Ok((entry.name, entry.number()?)),
        Steel::new,
    )?;
    if field.get(steel::ae3).is_some() {
        root.forbid(&[spec::ae3], "beside the one under `steel`")?;
    }
    match field.get(steel::ae3).or(root.get(spec::ae3)) {
        Some(ae3) => ae3.check(steel.with_ae3(ae3.number()?)).map(Some),
        None if (400.0..=1100.0).contains(&steel.ae3()) => Ok(Some(steel)),
        None => Err(field.blame(Error::input(format!(
            "the composition gives Ae3 = {} °C, far beyond the formula's range; check that it is in mass %, or give \
             `ae3`",
            brief(steel.ae3())
        )))),
    }
}

impl Reader<'_> {
    /// The profile at t₀ and a sentence on it, unless it is log-normal.
    pub fn profile(&mut self, field: &Field) -> Result<Option<(Profile, String)>> {
        let kind = field.chosen(initial::profile)?.unwrap_or_default();
        let context = format!("with `profile: {kind}`");
        if kind != "compact" {
            field.forbid(&[initial::k, initial::centre], &context)?;
        }
        if kind != "tabulated" {
            field.forbid(
                &[&[initial::points], file::ALL, columns::ALL].concat(),
                &context,
            )?;
        }
        let (profile, name) = match kind {
            "lognormal" => return Ok(None),
            "compact" => {
                let k = field.or_default(initial::k, |k| k.number())?;
                let centre = field
                    .optional(initial::centre, Field::number)?
                    .unwrap_or(k.sqrt() + 0.1);
                (
                    field.check(Profile::compact(k, centre))?,
                    format!(
                        "the compact profile with *k* = {} and centre {}",
                        readable(k, 6),
                        readable(centre, 6)
                    ),
                )
            }
            _ if field.get(file::file).is_some() => {
                field.forbid(&[initial::points], "beside `file`")?;
                (
                    self.rows(field, PROFILE_POINTS, [&VOLUME, &DENSITY])?
                        .build(Profile::tabulated)?,
                    "a tabulated profile".into(),
                )
            }
            _ => {
                let points = field.require(initial::points)?;
                (
                    from_list(
                        &points.items(PROFILE_POINTS)?,
                        &points,
                        Field::tuple,
                        Profile::tabulated,
                    )?,
                    "a tabulated profile".into(),
                )
            }
        };
        Ok(Some(if field.is_set(initial::rescale)? {
            (
                profile.rescaled(),
                format!("The distribution starts from {name}, stretched to have mean *g*(*t*₀)."),
            )
        } else {
            (
                profile,
                format!(
                    "The distribution starts from {name}. It keeps its own mean, so the mean volume is not *g*."
                ),
            )
        }))
    }
}
