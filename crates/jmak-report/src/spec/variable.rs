//! What can be set and varied: the model's parameters, and the numbers of a schedule.

use std::sync::Arc;

use jmak_base::error::{Error, Result, unknown};
use jmak_base::label::Label;
use jmak_base::number::given;
use jmak_base::units::Units;
use jmak_model::{Parameter, Parameters, Setup};
use jmak_steel::{Schedule, Step};

use super::key::step_variable;
use super::treatment::Treatment;

/// A parameter's symbol and meaning.
fn describe(parameter: Parameter) -> (&'static str, &'static str) {
    match parameter {
        Parameter::RhoStar => ("$ρ$*", "Reference growth rate"),
        Parameter::PEq => ("$P${eq}", "Equilibrium fraction"),
        Parameter::Alpha => ("$α$", "Nucleation rate"),
        Parameter::Gamma => ("$γ$", "Growth exponent"),
        Parameter::Beta0 => ("$β$₀", "Constant spreading rate"),
        Parameter::Beta1 => ("$β$₁", "Spreading coefficient"),
        Parameter::T0 => ("$t$₀", "Incubation time"),
        Parameter::Sigma0 => ("$σ$₀", "Initial spread"),
        Parameter::Sites => ("$N$₀", "Saturated sites"),
        Parameter::Austenite => ("$ℓ${A}", "Austenite intercept"),
        other => (other.key(), ""),
    }
}

/// `α = 0.001`, in Markdown.
pub fn assignment(variable: impl Into<Variable>, value: f64) -> String {
    format!("{} = {}", variable.into().symbol().markdown(), given(value))
}

pub fn all_parameters() -> impl Iterator<Item = Parameter> {
    Parameter::ALL
        .iter()
        .copied()
        .chain([Parameter::Sites, Parameter::Austenite])
}

pub fn has_sites(setup: &Setup) -> bool {
    setup.parameters().get(Parameter::Sites) > 0.0
}

/// Whether the kinetics depend on the austenite's grain size.
pub fn has_austenite(setup: &Setup) -> bool {
    setup.parameters().get(Parameter::Austenite) > 0.0
}

pub fn is_on_boundaries(setup: &Setup) -> bool {
    has_austenite(setup) && !setup.is_additive()
}

pub fn parameter_keys() -> Vec<&'static str> {
    all_parameters().map(|parameter| parameter.key()).collect()
}

/// Why `parameter` plays no part in `setup`, if it plays none.
pub fn why_unused(setup: &Setup, parameter: Parameter) -> Option<&'static str> {
    match parameter {
        Parameter::Austenite => {
            (!has_austenite(setup)).then_some("without `nucleation: {place: boundaries}`")
        }
        _ if setup.is_additive() => Some("in a handbook estimate"),
        Parameter::RhoStar | Parameter::PEq | Parameter::Alpha if setup.cooling().is_some() => {
            Some("on a cooling path, whose table gives it")
        }
        Parameter::Alpha if has_sites(setup) => Some("with saturated sites"),
        Parameter::Sites
        | Parameter::Beta0
        | Parameter::Beta1
        | Parameter::T0
        | Parameter::Sigma0
            if setup.lengths() == jmak_model::Lengths::Undetermined =>
        {
            Some("in a steel that was calibrated without micrographs")
        }
        Parameter::Sigma0 if setup.profile().is_some() => {
            Some("with an initial profile that is not log-normal")
        }
        _ => None,
    }
}

/// The parameters that play a part in `setup`, with their values.
pub fn used_parameters(setup: &Setup) -> impl Iterator<Item = (Parameter, f64)> {
    let used = all_parameters().filter(|&parameter| {
        why_unused(setup, parameter).is_none()
            && (parameter != Parameter::Sites || has_sites(setup))
    });
    used.map(|parameter| (parameter, setup.parameters().get(parameter)))
}

/// The parameter called `key`, if it plays a part in `setup`.
pub fn used_parameter(setup: &Setup, key: &str) -> Result<Parameter> {
    let parameter = Parameter::from_key(key)
        .ok_or_else(|| Error::input(unknown("parameter", key, &parameter_keys())))?;
    why_unused(setup, parameter).map_or(Ok(parameter), |why| {
        Err(Error::input(format!(
            "`{key}` has no meaning {why}; leave it out"
        )))
    })
}

/// `setup` with one variable changed.
pub fn changed(setup: &Treatment, variable: impl Into<Variable>, value: f64) -> Result<Treatment> {
    Setting::of(setup)
        .with(setup, variable.into(), value)?
        .applied_to(setup)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    Parameter(Parameter),
    /// `cool`, `heat`, `to` or `hold` of the step with this number, counted from 1.
    Step(&'static str, usize),
}

/// A value for every variable.
#[derive(Clone, Debug)]
pub struct Setting {
    pub parameters: Parameters,
    /// `None` keeps the setup's own.
    schedule: Option<Arc<Schedule>>,
}

impl Setting {
    pub fn of(setup: &Setup) -> Self {
        Self {
            parameters: setup.parameters(),
            schedule: None,
        }
    }

    fn schedule<'a>(&'a self, setup: &'a Treatment) -> Option<&'a Schedule> {
        self.schedule.as_deref().or(setup.schedule.as_deref())
    }

    /// The value of `variable`, or NaN if the schedule has no such number.
    pub fn get(&self, setup: &Treatment, variable: Variable) -> f64 {
        match variable {
            Variable::Parameter(parameter) => self.parameters.get(parameter),
            Variable::Step(part, number) => {
                match (
                    part,
                    self.schedule(setup)
                        .and_then(|schedule| schedule.steps().get(number.checked_sub(1)?)),
                ) {
                    ("cool" | "heat", Some(Step::Ramp { rate: value, .. }))
                    | ("to", Some(Step::Ramp { to: value, .. }))
                    | ("hold", Some(Step::Hold(value))) => *value,
                    _ => f64::NAN,
                }
            }
        }
    }

    pub fn with(self, setup: &Treatment, variable: Variable, value: f64) -> Result<Self> {
        match (variable, self.schedule(setup)) {
            (Variable::Parameter(parameter), _) => Ok(Self {
                parameters: self.parameters.with(parameter, value)?,
                ..self
            }),
            (Variable::Step(part, number), Some(schedule)) => {
                let change = |(step, place): (&Step, usize)| match *step {
                    Step::Ramp { rate, .. } if place == number && part == "to" => {
                        Step::Ramp { rate, to: value }
                    }
                    Step::Ramp { to, .. } if place == number => Step::Ramp { rate: value, to },
                    Step::Hold(_) if place == number => Step::Hold(value),
                    other => other,
                };
                let schedule = Schedule::new(
                    schedule.start(),
                    schedule.steps().iter().zip(1..).map(change).collect(),
                )?;
                Ok(Self {
                    schedule: Some(Arc::new(schedule)),
                    ..self
                })
            }
            (_, None) => Ok(self),
        }
    }

    pub fn applied_to(&self, setup: &Treatment) -> Result<Treatment> {
        let changed = setup
            .clone()
            .map(|setup| setup.with_parameters(self.parameters));
        let Some((schedule, cooling)) = self.schedule.as_ref().zip(setup.cooling()) else {
            return Ok(changed);
        };
        Ok(Treatment {
            setup: changed.setup.with_cooling(cooling.along(&schedule.path())?),
            schedule: Some(Arc::clone(schedule)),
        })
    }
}

impl Variable {
    /// The variable called `key`, if it plays a part in `setup`.
    pub fn used(setup: &Treatment, key: &str) -> Result<Self> {
        let Some((part, number)) = step_variable(key) else {
            return used_parameter(setup, key).map(Self::Parameter);
        };
        let Some(schedule) = &setup.schedule else {
            return Err(Error::input(format!(
                "`{key}` needs a schedule; write `cooling.path` with `start` and `steps`"
            )));
        };
        let variable = Self::Step(part, number);
        let known = Self::of_schedule(schedule);
        if known.contains(&variable) {
            return Ok(variable);
        }
        let keys: Vec<String> = known.into_iter().map(Self::key).collect();
        Err(Error::input(format!(
            "the schedule has no `{key}`; its numbers are {}",
            keys.join(", ")
        )))
    }

    /// Every number of `schedule`'s steps.
    fn of_schedule(schedule: &Schedule) -> Vec<Self> {
        let path = schedule.path();
        let mut variables = Vec::new();
        for (step, number) in schedule.steps().iter().zip(1..) {
            if let Step::Ramp { to, .. } = *step {
                let [_, from] = path[number - 1];
                let rate = if to > from { "heat" } else { "cool" };
                variables.extend([Self::Step(rate, number), Self::Step("to", number)]);
            } else {
                variables.push(Self::Step("hold", number));
            }
        }
        variables
    }

    pub fn key(self) -> String {
        match self {
            Self::Parameter(parameter) => parameter.key().into(),
            Self::Step(part, number) => format!("{part}_{number}"),
        }
    }

    pub fn is_step(self) -> bool {
        matches!(self, Self::Step(..))
    }

    /// Refuses a value that it can never have.
    pub fn check(self, setup: &Treatment, value: f64) -> Result<()> {
        Setting::of(setup).with(setup, self, value).map(drop)
    }

    pub fn symbol(self) -> Label {
        match self {
            Self::Parameter(parameter) => Label::markup(describe(parameter).0),
            Self::Step(part, number) => Label::markup(&format!(
                "{}{{{number}}}",
                match part {
                    "to" => "$θ$",
                    "hold" => "Δ$t$",
                    _ => "$q$",
                }
            )),
        }
    }

    /// `Nucleation rate α`.
    pub fn label(self) -> Label {
        let name = match self {
            Self::Parameter(parameter) => describe(parameter).1,
            Self::Step("cool", _) => "Cooling rate",
            Self::Step("heat", _) => "Heating rate",
            Self::Step("to", _) => "Temperature",
            Self::Step(..) => "Holding time",
        };
        Label::plain(name).then(" ").and(&self.symbol())
    }

    pub fn unit(self, units: &Units) -> String {
        match self {
            Self::Parameter(parameter) => units.of(parameter),
            Self::Step("to", _) => units.temperature.clone(),
            Self::Step("hold", _) => units.time.clone(),
            Self::Step(..) => units.cooling_rate(),
        }
    }
}

impl From<Parameter> for Variable {
    fn from(parameter: Parameter) -> Self {
        Self::Parameter(parameter)
    }
}
