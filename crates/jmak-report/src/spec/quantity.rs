//! Everything that can be plotted, checked or quoted. A new quantity is one entry of [`QUANTITIES`].

use std::f64::consts::PI;

use jmak_model::{Distribution, Lengths, Model, Setup};

use jmak_base::error::{Error, Result, unknown};
use jmak_base::label::Label;
use jmak_base::units::Units;
use jmak_steel::handbook::astm_of_intercept;

/// What the runs of a study give. Every run has the first [`ALWAYS`], and the study says which of the rest.
pub const RESULTS: [&str; 11] = [
    "P",
    "N",
    "g",
    "sigma",
    "t50",
    "t90",
    "tail",
    "mass",
    "diameter",
    "mean_intercept",
    "astm_number",
];
pub const ALWAYS: usize = 6;

pub fn result_keys() -> Vec<&'static str> {
    RESULTS.to_vec()
}

/// What a quantity needs before it has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    Distribution,
    Cooling,
}

type Evaluate = fn(&Model, f64) -> jmak_model::Result<Option<f64>>;

/// A number that depends on the time.
#[derive(Debug)]
pub struct Quantity {
    pub key: &'static str,
    name: &'static str,
    symbol: &'static str,
    /// The powers of length and time in its unit.
    powers: (i32, i32),
    pub needs: Needs,
    evaluate: Evaluate,
}

const fn quantity(
    key: &'static str,
    name: &'static str,
    symbol: &'static str,
    powers: (i32, i32),
    needs: Needs,
    evaluate: Evaluate,
) -> Quantity {
    Quantity {
        key,
        name,
        symbol,
        powers,
        needs,
        evaluate,
    }
}

/// `measure` of the volume distribution, unless a bound has absorbed all of it.
fn of_volumes(
    model: &Model,
    time: f64,
    measure: fn(&Distribution) -> jmak_model::Result<f64>,
) -> jmak_model::Result<Option<f64>> {
    Some(model.volumes(time)?)
        .filter(|volumes| volumes.mass() > 0.0)
        .as_ref()
        .map(measure)
        .transpose()
}

/// The diameter of a sphere of this volume.
pub fn diameter(volume: f64) -> f64 {
    (6.0 / PI * volume).cbrt()
}

/// 4 V/S of the spheres.
fn mean_intercept(model: &Model, time: f64) -> jmak_model::Result<Option<f64>> {
    of_volumes(model, time, |volumes| {
        Ok(2.0 / 3.0 * diameter(1.0) * volumes.moment(1.0) / volumes.moment(2.0 / 3.0))
    })
}

/// Refuses a setup whose grain sizes are not known.
pub fn require_sizes(setup: &Setup, what: &str) -> Result<()> {
    if setup.lengths() != Lengths::Undetermined {
        return Ok(());
    } else if setup.is_additive() {
        return Err(Error::input(format!(
            "{what} is undetermined, because a handbook estimate has no grain sizes; calibrate on runs with micrographs"
        )));
    }
    Err(Error::input(format!(
        "{what} is undetermined, because this steel was calibrated without micrographs; add `sections` to its runs \
         and calibrate again"
    )))
}

pub static QUANTITIES: &[Quantity] = &[
    quantity(
        "P",
        "Ferrite fraction",
        "$P$",
        (0, 0),
        Needs::Nothing,
        |m, t| Ok(Some(m.state(t)?.fraction())),
    ),
    quantity(
        "N",
        "Grains per volume",
        "$N$",
        (-3, 0),
        Needs::Nothing,
        |m, t| Ok(Some(m.state(t)?.grains())),
    ),
    quantity(
        "g",
        "Mean grain volume",
        "$g$",
        (3, 0),
        Needs::Nothing,
        |m, t| Ok(m.state(t)?.mean_volume()),
    ),
    quantity("u", "Drift", "$u$", (0, -1), Needs::Nothing, |m, t| {
        Ok(m.state(t)?.drift())
    }),
    quantity(
        "b",
        "Accumulated spread",
        "$b$",
        (0, 0),
        Needs::Distribution,
        |m, t| Ok(m.state(t)?.spread()),
    ),
    quantity(
        "sigma",
        "Log-volume spread",
        "$σ$",
        (0, 0),
        Needs::Distribution,
        |m, t| Ok(m.state(t)?.sigma()),
    ),
    quantity(
        "rho",
        "Growth rate",
        "$ρ$",
        (1, -1),
        Needs::Nothing,
        |m, t| Ok(m.state(t)?.growth_rate()),
    ),
    quantity(
        "P_rate",
        "Transformation rate",
        "d$P$/d$t$",
        (0, -1),
        Needs::Nothing,
        |m, t| Ok(Some(m.state(t)?.fraction_rate())),
    ),
    quantity(
        "g_rate",
        "Rise of the mean volume",
        "d$g$/d$t$",
        (3, -1),
        Needs::Nothing,
        |m, t| m.state(t).map(|s| Some(s.mean_volume()? * s.drift()?)),
    ),
    quantity(
        "equilibrium",
        "Equilibrium fraction",
        "$P${eq}",
        (0, 0),
        Needs::Nothing,
        |m, t| m.equilibrium(t).map(Some),
    ),
    quantity(
        "t50",
        "Time to 50%",
        "$t$₅₀",
        (0, 1),
        Needs::Nothing,
        |m, _| m.time_to(0.5),
    ),
    quantity(
        "t90",
        "Time to 90%",
        "$t$₉₀",
        (0, 1),
        Needs::Nothing,
        |m, _| m.time_to(0.9),
    ),
    quantity(
        "t50_from_ae3",
        "Time from Ae3 to 50%",
        "Δ$t$₅₀",
        (0, 1),
        Needs::Nothing,
        |m, _| {
            let onset = m
                .setup()
                .cooling()
                .and_then(|cooling| cooling.onset())
                .unwrap_or_default();
            Ok(m.time_to(0.5)?.map(|time| time - onset))
        },
    ),
    quantity(
        "temperature",
        "Temperature",
        "$θ$",
        (0, 0),
        Needs::Cooling,
        |m, t| m.setup().cooling().map(|c| c.temperature(t)).transpose(),
    ),
    quantity(
        "mass",
        "Mass",
        "∫$φ$ d$ν$",
        (0, 0),
        Needs::Distribution,
        |m, t| Ok(Some(m.volumes(t)?.mass())),
    ),
    quantity(
        "mean",
        "Mean volume",
        "⟨$ν$⟩",
        (3, 0),
        Needs::Distribution,
        |m, t| of_volumes(m, t, |v| Ok(v.mean())),
    ),
    quantity(
        "median",
        "Median volume",
        "$ν$₅₀",
        (3, 0),
        Needs::Distribution,
        |m, t| of_volumes(m, t, |v| v.quantile(0.5)),
    ),
    quantity(
        "mode",
        "Most likely volume",
        "$ν${mode}",
        (3, 0),
        Needs::Distribution,
        |m, t| of_volumes(m, t, |v| Ok(v.mode())),
    ),
    quantity(
        "peak",
        "Peak height",
        "max $φ$",
        (-3, 0),
        Needs::Distribution,
        |m, t| of_volumes(m, t, |v| Ok(v.density(v.mode()))),
    ),
    quantity(
        "second_moment",
        "Second moment",
        "⟨$ν$²⟩",
        (6, 0),
        Needs::Distribution,
        |m, t| of_volumes(m, t, |v| Ok(v.moment(2.0) / v.mass())),
    ),
    // Rounded to the quadrature's accuracy, so that a log-normal gives 0 and not noise.
    quantity(
        "log_skewness",
        "Skewness of",
        "ln $ν$",
        (0, 0),
        Needs::Distribution,
        |m, t| of_volumes(m, t, |v| Ok((v.log_skewness() * 1e8).round() / 1e8)),
    ),
    quantity(
        "mean_radius",
        "Mean radius",
        "⟨$r$⟩",
        (1, 0),
        Needs::Distribution,
        |m, t| of_volumes(m, t, |v| Ok(v.radii()?.mean())),
    ),
    quantity(
        "mean_section",
        "Mean section radius",
        "⟨$η$⟩",
        (1, 0),
        Needs::Distribution,
        |m, t| of_volumes(m, t, |v| Ok(v.radii()?.sections()?.mean())),
    ),
    quantity(
        "diameter",
        "Grain diameter",
        "$D$",
        (1, 0),
        Needs::Nothing,
        |m, t| Ok(m.state(t)?.mean_volume().map(diameter)),
    ),
    quantity(
        "mean_intercept",
        "Mean intercept",
        "$ℓ$",
        (1, 0),
        Needs::Distribution,
        mean_intercept,
    ),
    quantity(
        "astm_number",
        "ASTM number",
        "$G$",
        (0, 0),
        Needs::Distribution,
        |m, t| {
            let Lengths::Millimetres(unit) = m.setup().lengths() else {
                return Ok(None);
            };
            Ok(mean_intercept(m, t)?.map(|length| astm_of_intercept(length * unit)))
        },
    ),
    quantity(
        "area_fraction",
        "Area fraction",
        "$P${s}",
        (0, 0),
        Needs::Distribution,
        |m, t| m.area_fraction(t).map(Some),
    ),
    quantity(
        "nu_max",
        "Largest possible volume",
        "$ν${max}",
        (3, 0),
        Needs::Nothing,
        |m, t| m.largest_volume(t).map(Some),
    ),
    quantity(
        "tail",
        "Unbounded share beyond",
        "$ν${max}",
        (0, 0),
        Needs::Distribution,
        |m, t| Ok(Some(m.unbounded_volumes(t)?.tail(m.largest_volume(t)?))),
    ),
    quantity(
        "loss",
        "Share",
        "absorbed",
        (0, 0),
        Needs::Distribution,
        |m, t| Ok(Some(((1.0 - m.volumes(t)?.mass()) * 1e9).round() / 1e9)),
    ),
];

impl Quantity {
    pub fn keys() -> Vec<&'static str> {
        QUANTITIES.iter().map(|quantity| quantity.key).collect()
    }

    pub fn named(key: &str) -> Result<&'static Self> {
        QUANTITIES
            .iter()
            .find(|quantity| quantity.key == key)
            .ok_or_else(|| Error::input(unknown("quantity", key, &Self::keys())))
    }

    /// One of the quantities that the code itself names.
    pub fn known(key: &str) -> &'static Self {
        Self::named(key).expect("the key is in the table")
    }

    /// Whether it has one value for the whole experiment.
    pub fn is_timeless(&self) -> bool {
        matches!(self.key, "t50" | "t90" | "t50_from_ae3")
    }

    /// Whether it takes more than α ρ*³ to know it.
    pub fn is_about_sizes(&self) -> bool {
        self.powers.0 != 0 || self.needs == Needs::Distribution || self.key == "u"
    }

    /// Its symbol, or its name too where the symbol alone would mislead.
    pub fn symbol(&self) -> Label {
        if matches!(self.key, "tail" | "loss" | "log_skewness") {
            self.label()
        } else {
            Label::markup(self.symbol)
        }
    }

    pub fn label(&self) -> Label {
        Label::markup(&format!("{} {}", self.name, self.symbol))
    }

    pub fn unit(&self, units: &Units) -> String {
        if self.needs == Needs::Cooling {
            units.temperature.clone()
        } else {
            units.symbol(self.powers.0, self.powers.1)
        }
    }

    /// Tells without solving whether it can have a value at `time`, or at any time if that is `None`.
    pub fn check(&self, setup: &Setup, time: Option<f64>) -> Result<()> {
        if self.is_about_sizes() {
            require_sizes(setup, &format!("`{}`", self.key))?;
        }
        match (self.needs, time) {
            _ if self.key == "astm_number" && setup.lengths() == Lengths::Unnamed => {
                Err(Error::input(
                    "`astm_number` needs a known unit of length; add `units: {length: µm}`",
                ))
            }
            (Needs::Cooling, _) if setup.cooling().is_none() => Err(Error::input(format!(
                "`{}` has no meaning without `cooling`",
                self.key
            ))),
            (Needs::Distribution, Some(time)) => Ok(setup.check_distribution_time(time)?),
            (_, Some(time)) => Ok(setup.check_time(time)?),
            (_, None) => Ok(()),
        }
    }

    /// Its value at `time`, or `None` where it has no meaning or no finite value.
    pub fn at(&self, model: &Model, time: f64) -> Result<Option<f64>> {
        if model.setup().lengths() == Lengths::Undetermined && self.is_about_sizes() {
            return Ok(None);
        }
        match (self.evaluate)(model, time) {
            Err(jmak_model::Error::BeforeIncubation { .. }) => Ok(None),
            other => Ok(other?.filter(|value| value.is_finite())),
        }
    }
}

/// A distribution of sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sizes {
    Volume,
    /// The volumes that there would be without the specimen's bound.
    Unbounded,
    Radius,
    Section,
}

impl Sizes {
    pub const KEYS: [&str; 4] = ["volume", "unbounded", "radius", "section"];

    pub fn named(key: &str) -> Option<Self> {
        Self::KEYS
            .iter()
            .zip([Self::Volume, Self::Unbounded, Self::Radius, Self::Section])
            .find(|entry| *entry.0 == key)
            .map(|entry| entry.1)
    }

    /// The power of length in the size's unit.
    pub fn power(self) -> i32 {
        if matches!(self, Self::Volume | Self::Unbounded) {
            3
        } else {
            1
        }
    }

    /// The distribution at `time`, with radii cut off at `r_max` if that is given.
    pub fn at(self, model: &Model, time: f64, r_max: Option<f64>) -> Result<Distribution> {
        require_sizes(model.setup(), "the size distribution")?;
        match self {
            Self::Volume => Ok(model.volumes(time)?),
            Self::Unbounded => Ok(model.unbounded_volumes(time)?),
            Self::Radius | Self::Section => self.of_radii(model.volumes(time)?.radii()?, r_max),
        }
    }

    pub fn of_radii(self, radii: Distribution, r_max: Option<f64>) -> Result<Distribution> {
        let radii = r_max.map_or(Ok(radii.clone()), |limit| radii.cut_off(limit))?;
        Ok(if self == Self::Section {
            radii.sections()?
        } else {
            radii
        })
    }
}
