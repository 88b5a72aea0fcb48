//! A spec after checking: everything is in range and consistent, and nothing has been computed yet.

use jmak_base::error::{Error, Result};
use jmak_base::units::{UNIT_CHARACTERS, Units, is_same_unit};
use jmak_measure::{Peculiarity, Reading, Recipe};
use jmak_model::{Lengths, Parameter, Specimen};
use jmak_numerics::Span;
use jmak_steel::Steel;

use super::austenite::{self, asks_for_handbook, place_is_boundaries};
use super::checks::CheckSpec;
use super::data::Data;
use super::evidence::Evidence;
use super::field::Field;
use super::figures::FigureSpec;
use super::files::{Files, Reader};
use super::keys::{self, SPEC, cooling, data, nucleation, spec, specimen, units};
use super::limits::{CHECKS_A_SPEC, COOLING_RATES, NOTES, TITLE_CHARACTERS};
use super::parameters::{read_steel, steel_doubts, with_changes};
use super::prose::Prose;
use super::structure::StructureSpec;
use super::study::StudySpec;
use super::treatment::Treatment;
use super::unknown_keys;
use super::values::stepped;
use super::variable::{changed, has_austenite, is_on_boundaries};

/// The newest spec format that this release reads.
pub const VERSION: usize = 1;
/// A higher version is a slip, and not that of a newer format.
const HIGHEST_VERSION: usize = 1_000_000;
/// More than there are parameters.
const MOST_UNDETERMINED: usize = 20;
/// Cooling rates far beyond any real one, in whatever units.
const POSSIBLE_RATES: Span = Span::new(1e-20, 1e20);

#[derive(Debug)]
pub struct Experiment {
    pub title: Option<String>,
    pub description: Option<Prose>,
    pub notes: Vec<Prose>,
    pub units: Units,
    pub setup: Treatment,
    /// A sentence on the initial profile, unless it is log-normal.
    pub start: Option<String>,
    pub steel: Option<Steel>,
    pub evidence: Option<Evidence>,
    /// The parameters that the fit which saved this spec left open.
    pub undetermined: Vec<&'static str>,
    pub structure: Option<StructureSpec>,
    pub cooling_rates: Option<Vec<f64>>,
    /// `None` asks for the default figures.
    pub figures: Option<Vec<FigureSpec>>,
    pub checks: Vec<CheckSpec>,
    pub study: Option<StudySpec>,
    pub data: Data,
    /// How each file was read, and what is doubtful in it.
    pub recipes: Vec<Recipe>,
    pub doubts: Vec<String>,
    pub peculiarities: Vec<Peculiarity>,
}

/// Refuses a newer format first, and then unknown keys, which a newer format would explain.
pub fn check_keys(root: &Field) -> Result<()> {
    if let Some(version) = root.get(spec::version) {
        let number = version.whole(1..=HIGHEST_VERSION)?;
        if number > VERSION {
            return Err(version.error(format!(
                "the spec has version {number}, but this jmak reads only up to version {VERSION}; upgrade jmak"
            )));
        }
    }
    unknown_keys::check(SPEC, root)
}

fn read_units(root: &Field) -> Result<Units> {
    let unit = |key| {
        root.get(spec::units)
            .and_then(|units| units.get(key))
            .map_or(Ok(String::new()), |unit| unit.short_text(UNIT_CHARACTERS))
    };
    let mut units = Units {
        time: unit(units::time)?,
        length: unit(units::length)?,
        temperature: unit(units::temperature)?,
        nuclei_per_area: false,
    };
    let runs = root.get(spec::data).and_then(|data| data.get(data::runs));
    if let Some(field) = root.get(spec::steel).or(runs) {
        if !units.temperature.is_empty() && !is_same_unit(&units.temperature, "°C") {
            return Err(field.error(format!(
                "`{}` works in °C, not {}; leave out the unit of temperature, and files in other units are converted",
                field.name, units.temperature
            )));
        }
        units.temperature = "°C".into();
    }
    if (runs.is_some() || asks_for_handbook(root)) && units.time.is_empty() {
        units.time = "s".into();
    }
    if asks_for_handbook(root) && units.length.is_empty() {
        units.length = "µm".into();
    }
    Ok(units)
}

/// The path with its rates, or else a hold.
fn read_path(
    root: &Field,
    steel: Option<&Steel>,
    has_sites: bool,
    reader: &mut Reader,
) -> Result<Treatment> {
    if let Some(steel) = steel.filter(|_| asks_for_handbook(root)) {
        return reader.handbook(root, steel);
    }
    let Some(cooling) = root.get(spec::cooling) else {
        return Ok(Treatment::default());
    };
    if cooling.get(cooling::table).is_none() {
        if has_runs(root) {
            return Err(cooling.error(
                "`cooling` needs a table of rates; save one with `jmak calibrate --save`, and put this path into the \
                 saved spec",
            ));
        }
        if steel.is_some() && root.get(spec::data).is_none() {
            return Err(cooling.error(
                "`cooling` needs the key `table`; or add the grain size, such as `austenite: {astm: 8}`, for a \
                 handbook estimate",
            ));
        }
    }
    reader.cooling(&cooling, steel, has_sites)
}

fn has_runs(root: &Field) -> bool {
    root.get(spec::data)
        .is_some_and(|data| data.get(data::runs).is_some())
}

/// `setup` with its austenite, if the kinetics depend on that. A calibration reads it for its runs instead.
fn with_austenite(root: &Field, setup: Treatment, units: &mut Units) -> Result<Treatment> {
    let is_needed =
        setup.is_additive() || (place_is_boundaries(root)? == Some(true) && !has_runs(root));
    match root.get(spec::austenite) {
        Some(field) if is_needed => {
            let intercept = austenite::intercept(&field, units)?;
            field.check(changed(&setup, Parameter::Austenite, intercept))
        }
        None if is_needed => Err(root.require(spec::nucleation)?.error(
            "nuclei on boundaries need the grain size; add `austenite: {intercept: 20}`, or `{astm: 8}`",
        )),
        Some(field) if !has_runs(root) => {
            // It is checked though it plays no part, and so must not settle the unit of length.
            austenite::intercept(&field, &mut units.clone())?;
            Ok(setup)
        }
        _ => Ok(setup),
    }
}

/// Warnings on keys that play no part, and on values that are beyond a formula's range.
fn setup_doubts(
    root: &Field,
    setup: &Treatment,
    steel: Option<&Steel>,
    units: &Units,
) -> Vec<String> {
    let has = |outer, inner| {
        root.get(outer)
            .is_some_and(|outer| outer.get(inner).is_some())
    };
    let mut doubts: Vec<String> = steel.into_iter().flat_map(steel_doubts).collect();
    if has(spec::parameters, keys::parameters::alpha) && has(spec::nucleation, nucleation::sites) {
        doubts.push("`alpha` plays no part, because saturated sites replace it.".into());
    }
    if has_austenite(setup) {
        doubts.extend(austenite::doubt(
            setup.parameters().get(Parameter::Austenite),
            units,
        ));
    } else if root.get(spec::austenite).is_some() && !has_runs(root) {
        doubts.push("`austenite` plays no part, because nuclei appear anywhere. Add `nucleation: {place: boundaries}`, with rates per boundary area.".into());
    }
    doubts.extend(
        root.get(spec::austenite)
            .and_then(|field| austenite::ambiguity(&field, units)),
    );
    if let Some(steel) = steel
        && setup.is_additive()
    {
        doubts.extend(austenite::handbook_doubts(steel));
    }
    doubts
}

/// The conditions of the experiment, and a sentence on its initial profile.
fn read_setup(
    root: &Field,
    steel: Option<&Steel>,
    reader: &mut Reader,
) -> Result<(Treatment, Option<String>)> {
    let sites = match root.get(spec::nucleation) {
        Some(field) if place_is_boundaries(root)?.is_none() => {
            Some(field.require(nucleation::sites)?)
        }
        field => field.and_then(|field| field.get(nucleation::sites)),
    };
    let mut setup = read_path(root, steel, sites.is_some(), reader)?;
    // Read before the sites and the profile, so that a spec may keep its α and σ₀ while it tries those.
    if let Some(parameters) = root.get(spec::parameters) {
        setup = with_changes(&setup, &parameters, steel)?;
    }
    if let Some(sites) = sites {
        setup = sites.check(changed(&setup, Parameter::Sites, sites.number()?))?;
    }
    setup = with_austenite(root, setup, &mut reader.reading.units)?;
    let mut start = None;
    if let Some((profile, sentence)) = root
        .optional(spec::initial, |initial| reader.profile(initial))?
        .flatten()
    {
        setup = setup.map(|setup| setup.with_profile(profile));
        start = Some(sentence);
    }
    if let Some(field) = root.get(spec::specimen) {
        let volume = field.require(specimen::volume)?;
        let specimen = volume.check(Specimen::new(volume.number()?))?;
        let specimen = if field.is_set(specimen::bounded)? {
            specimen.bounded()
        } else {
            specimen
        };
        setup = setup.map(|setup| setup.with_specimen(specimen));
    }
    Ok((setup, start))
}

/// What the sizes of `setup` are worth. A handbook estimate has none, nor has a calibration without micrographs.
fn lengths(setup: &Treatment, evidence: Option<&Evidence>, units: &Units) -> Lengths {
    let has_sizes = !setup.is_additive() && evidence.is_none_or(|evidence| evidence.has_sizes);
    if !has_sizes {
        return Lengths::Undetermined;
    }
    units
        .length_in_mm()
        .map_or(Lengths::Unnamed, Lengths::Millimetres)
}

fn check_cooling_rate(rate: f64) -> Result<()> {
    if POSSIBLE_RATES.contains(rate) {
        return Ok(());
    }
    Err(Error::input(format!(
        "the cooling rate {rate} must be above 0 (from {:e} to {:e})",
        POSSIBLE_RATES.low, POSSIBLE_RATES.high
    )))
}

impl Experiment {
    pub fn read(root: &Field, files: &Files) -> Result<Self> {
        let steel = read_steel(root)?;
        let evidence = root.optional(spec::calibration, Evidence::read)?;
        let mut reader = Reader {
            files,
            reading: Reading::new(read_units(root)?, &files.recipes),
        };
        let (setup, start) = read_setup(root, steel.as_ref(), &mut reader)?;
        let data = Data::read(root, &setup, steel.as_ref(), &mut reader)?;
        let Reading {
            mut units,
            recipes,
            peculiarities,
            ..
        } = reader.reading;
        units.nuclei_per_area = is_on_boundaries(&setup);
        let lengths = lengths(&setup, evidence.as_ref(), &units);
        let setup = setup.map(|setup| setup.with_lengths(lengths));
        if setup.cooling().is_none() {
            root.forbid(&[spec::calibration], "without `cooling`")?;
        }
        if setup.lengths() == Lengths::Undetermined {
            root.forbid(
                &[spec::specimen, spec::initial],
                "in a steel that was calibrated without micrographs",
            )?;
        }

        let mut doubts: Vec<String> = recipes
            .iter()
            .flat_map(|recipe| recipe.warnings.clone())
            .collect();
        doubts.extend(setup_doubts(root, &setup, steel.as_ref(), &units));
        doubts.extend(
            data.runs
                .iter()
                .filter_map(|run| run.austenite)
                .find_map(|intercept| austenite::doubt(intercept, &units)),
        );
        Ok(Self {
            title: root.optional(spec::title, |title| title.short_text(TITLE_CHARACTERS))?,
            description: root.optional(spec::description, |text| Prose::read(text, &setup))?,
            notes: root
                .list(spec::notes, NOTES)?
                .iter()
                .map(|note| Prose::read(note, &setup))
                .collect::<Result<_>>()?,
            cooling_rates: root
                .get(spec::cooling)
                .and_then(|field| field.get(cooling::rates))
                .map(|rates| stepped(&rates, COOLING_RATES, check_cooling_rate))
                .transpose()?,
            figures: root.optional(spec::figures, |figures| {
                FigureSpec::read_all(figures, &setup)
            })?,
            checks: root
                .list(spec::checks, CHECKS_A_SPEC)?
                .iter()
                .map(|check| CheckSpec::read(check, &setup))
                .collect::<Result<_>>()?,
            study: root.optional(spec::study, |study| StudySpec::read(study, &setup))?,
            structure: root.optional(spec::structure, |structure| {
                StructureSpec::read(structure, &setup)
            })?,
            undetermined: root
                .list(spec::undetermined, MOST_UNDETERMINED)?
                .iter()
                .map(|item| item.choice(spec::undetermined.kind))
                .collect::<Result<_>>()?,
            data,
            units,
            recipes,
            doubts,
            peculiarities,
            setup,
            start,
            steel,
            evidence,
        })
    }

    /// A sentence or two on how each file was read.
    pub fn reading(&self) -> impl Iterator<Item = &str> {
        self.recipes.iter().map(|recipe| recipe.note.trim_end())
    }
}
