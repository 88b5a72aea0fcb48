//! The `austenite` of a spec, and the handbook estimate that it may ask for.

use jmak_base::error::Result;
use jmak_base::number::{brief, exact};
use jmak_base::text::with_unit;
use jmak_base::units::{Units, seconds};
use jmak_model::{Cooling, Parameter, Setup};
use jmak_numerics::Span;
use jmak_steel::{Steel, handbook};

use super::field::Field;
use super::files::Reader;
use super::keys::{austenite, cooling, placement, spec};
use super::treatment::Treatment;

/// The ASTM numbers that a grain size may have.
const ASTM_NUMBERS: Span = Span::new(-5.0, 20.0);

/// Those that austenite commonly has.
const COMMON_ASTM_NUMBERS: Span = Span::new(1.0, 12.0);

/// No steel's austenite has a mean intercept outside this range, in millimetres.
const USUAL_INTERCEPTS: Span = Span::new(1e-3, 2.0);

/// The mean intercept that `field` gives. An ASTM number sets the unit of length to µm, if there is none.
pub fn intercept(field: &Field, units: &mut Units) -> Result<f64> {
    let Some(number) = field.get(austenite::astm) else {
        let length = if field.is_map() {
            field.require(austenite::intercept)?
        } else {
            *field
        };
        return length.check(Parameter::Austenite.check(length.number()?));
    };
    field.forbid(&[austenite::intercept], "beside `astm`")?;
    if !ASTM_NUMBERS.contains(number.number()?) {
        return Err(number.mismatch(&format!(
            "from {} to {}",
            ASTM_NUMBERS.low, ASTM_NUMBERS.high
        )));
    }
    if units.length.is_empty() {
        units.length = "µm".into();
    }
    let unit = units.length_in_mm().ok_or_else(|| {
        number.error("`astm` needs a known unit of length, such as µm; give `intercept` instead")
    })?;
    Ok(handbook::intercept_of_astm(number.number()?) / unit)
}

/// A warning if no steel has austenite of this `intercept`.
pub fn doubt(intercept: f64, units: &Units) -> Option<String> {
    let is_odd = units
        .length_in_mm()
        .is_some_and(|unit| !USUAL_INTERCEPTS.contains(unit * intercept));
    is_odd.then(|| format!("The austenite's mean intercept is {} {}, where steels have 1 to 2000 µm. Check its unit.", brief(intercept), units.length))
}

/// A warning if the size in `field` is a bare number that could be meant as an ASTM number.
pub fn ambiguity(field: &Field, units: &Units) -> Option<String> {
    let number = field
        .number()
        .ok()
        .filter(|&number| COMMON_ASTM_NUMBERS.contains(number))
        .map(exact)?;
    Some(format!(
        "`austenite: {number}` is taken for a mean intercept of {}. Write `{{intercept: {number}}}` to confirm that, or `{{astm: {number}}}` for an ASTM number.",
        with_unit(&number, &units.length)
    ))
}

/// Whether the spec puts the nuclei on the boundaries, if it says.
pub fn place_is_boundaries(root: &Field) -> Result<Option<bool>> {
    let place = root
        .get(spec::nucleation)
        .and_then(|nucleation| nucleation.get(placement::place));
    place
        .map(|place| Ok(place.choice(placement::place.kind)? == "boundaries"))
        .transpose()
}

/// Whether the spec has a steel and its austenite, and nothing else that would give the kinetics.
pub fn asks_for_handbook(root: &Field) -> bool {
    let has = |key| root.get(key).is_some();
    let has_other_kinetics = match root.get(spec::cooling) {
        Some(cooling) => cooling.get(cooling::table).is_some(),
        None => has(spec::parameters) || has(spec::nucleation),
    };
    has(spec::steel) && has(spec::austenite) && !has(spec::data) && !has_other_kinetics
}

/// Warnings on a composition that the handbook's formula was not made for.
pub fn handbook_doubts(steel: &Steel) -> impl Iterator<Item = String> {
    handbook::outside_range(steel).into_iter().map(|handbook::Outside { symbol, content, range }| {
        format!(
            "{symbol} = {}% is outside the range of the handbook estimate, {} to {}%, so it may be much further off than its stated error. Calibrate on a diagram or on runs.",
            exact(content),
            exact(range.low),
            exact(range.high)
        )
    })
}

impl Reader<'_> {
    /// The path of the spec, with the kinetics that the composition gives.
    pub fn handbook(&mut self, root: &Field, steel: &Steel) -> Result<Treatment> {
        let context = "in a handbook estimate, which has only fractions";
        root.forbid(
            &[
                spec::parameters,
                spec::nucleation,
                spec::calibration,
                spec::structure,
                spec::specimen,
                spec::initial,
            ],
            context,
        )?;
        let units = &self.reading.units;
        let Some((seconds, millimetres)) = seconds(&units.time).zip(units.length_in_mm()) else {
            return Err(root.require(spec::units)?.error(
                "a handbook estimate needs known units, such as s and µm; leave `units` out",
            ));
        };
        let field = root.get(spec::cooling);
        let above = field.and_then(|field| field.get(cooling::above));
        let lowest = above.map_or(Ok(steel.bainite_start()), |above| above.number())?;
        if !(0.0..steel.ae3() - 1.0).contains(&lowest) {
            let expected = format!("from 0 to below Ae3 = {} °C", brief(steel.ae3()));
            let problem = || {
                root.error(format!("bainite starts at {} °C, which leaves no room for ferrite; give `cooling.above`, {expected}", brief(lowest)))
            };
            return Err(above.map_or_else(problem, |above| above.mismatch(&expected)));
        }
        let table = root.require(spec::steel)?.check(handbook::table(
            steel,
            lowest,
            seconds,
            millimetres,
        ))?;
        let build = |points: &[[f64; 2]]| Cooling::programme(points, table, lowest);
        let treatment = match field.and_then(|field| field.get(cooling::path)) {
            Some(path) => self.path(&path, build)?,
            None => {
                // With no path, an estimate cools by one degree a second.
                let cooling = build(&steel.steady_cooling(seconds))?;
                Treatment {
                    setup: Setup::default().with_cooling(cooling),
                    schedule: None,
                }
            }
        };
        Ok(treatment.map(|setup| setup.with_additive(handbook::law())))
    }
}
