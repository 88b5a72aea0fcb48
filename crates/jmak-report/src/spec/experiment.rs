//! A spec after checking: everything is in range and consistent, and nothing has been computed yet.

use jmak_model::{Cooling, Parameter, Profile, RateTable, Setup, Specimen, equilibrium_fraction};

use super::checks::CheckSpec;
use super::data::Data;
use super::field::Field;
use super::figures::FigureSpec;
use super::files::Files;
use super::keys::{PROFILES, SPEC};
use super::prose::Prose;
use super::study::{StudySpec, stepped};
use crate::error::{Error, Result};
use crate::limits::{CHECKS_A_SPEC, LABEL_CHARACTERS, PATH_POINTS, PROFILE_POINTS, TABLE_ROWS};
use crate::measure::{self, Reading, Rows};
use crate::quantity::{changed, used_parameter};
use crate::units::Units;

/// The newest spec format that this release reads.
pub const VERSION: usize = 1;

#[derive(Debug)]
pub struct Experiment {
    pub title: Option<String>,
    pub description: Option<Prose>,
    pub notes: Vec<Prose>,
    pub units: Units,
    pub setup: Setup,
    /// A sentence on the initial profile, unless it is log-normal.
    pub start: Option<String>,
    pub cooling_rates: Option<Vec<f64>>,
    /// `None` asks for the default figures.
    pub figures: Option<Vec<FigureSpec>>,
    pub checks: Vec<CheckSpec>,
    pub study: Option<StudySpec>,
    pub data: Data,
    /// How each file was read, and what is doubtful in it.
    pub reading: Vec<String>,
    pub doubts: Vec<String>,
}

/// What reading a file needs and changes.
pub struct Reader<'a> {
    pub files: &'a Files,
    pub reading: Reading,
}

/// Refuses a newer format first, and then unknown keys, which a newer format would explain.
pub fn check_keys(root: &Field) -> Result<()> {
    if let Some(version) = root.get("version") {
        let number = version.whole(1..=1_000_000)?;
        if number > VERSION {
            return Err(version.error(format!(
                "the spec has version {number}, but this jmak reads only up to version {VERSION}; upgrade jmak"
            )));
        }
    }
    SPEC.check(root)
}

impl Experiment {
    pub fn read(root: &Field, files: &Files) -> Result<Self> {
        let unit = |key| {
            Ok::<_, Error>(
                root.get("units")
                    .and_then(|units| units.get(key))
                    .map(|unit| unit.short_text(LABEL_CHARACTERS / 2))
                    .transpose()?
                    .unwrap_or_default(),
            )
        };
        let units = Units { time: unit("time")?, length: unit("length")?, temperature: unit("temperature")? };
        let mut reader = Reader { files, reading: Reading { units, ..Reading::default() } };

        let mut setup = Setup::default();
        if let Some(cooling) = root.get("cooling") {
            setup = setup.with_cooling(reader.cooling(&cooling)?);
        }
        // Read before the profile, so that a spec may keep its σ₀ while it tries another start.
        if let Some(parameters) = root.get("parameters") {
            setup = with_changes(&setup, &parameters)?;
        }
        let mut start = None;
        if let Some((profile, sentence)) = root.optional("initial", |initial| reader.profile(initial))?.flatten() {
            (setup, start) = (setup.with_profile(profile), Some(sentence));
        }
        if let Some(field) = root.get("specimen") {
            let volume = field.require("volume")?;
            let specimen = volume.check(Specimen::new(volume.number()?))?;
            setup = setup.with_specimen(if field.optional("bounded", Field::flag)? == Some(true) {
                specimen.bounded()
            } else {
                specimen
            });
        }
        let positive = |rate: f64| {
            if (1e-20..=1e20).contains(&rate) {
                Ok(())
            } else {
                Err(Error::input(format!("the cooling rate {rate} must be above 0 (from 1e-20 to 1e20)")))
            }
        };
        let list = |key, limit| root.optional(key, |field| field.items(limit)).map(Option::unwrap_or_default);
        Ok(Self {
            title: root.optional("title", |title| title.short_text(300))?,
            description: root.optional("description", |text| Prose::read(text, &setup))?,
            notes: list("notes", 100)?.iter().map(|note| Prose::read(note, &setup)).collect::<Result<_>>()?,
            cooling_rates: root
                .get("cooling")
                .and_then(|cooling| cooling.get("rates"))
                .map(|rates| stepped(&rates, 200, positive))
                .transpose()?,
            figures: root.optional("figures", |figures| FigureSpec::read_all(figures, &setup))?,
            checks: list("checks", CHECKS_A_SPEC)?
                .iter()
                .map(|check| CheckSpec::read(check, &setup))
                .collect::<Result<_>>()?,
            study: root.optional("study", |study| StudySpec::read(study, &setup))?,
            data: Data::read(root, &setup, &mut reader)?,
            units: reader.reading.units,
            reading: reader.reading.notes,
            doubts: reader.reading.warnings,
            setup,
            start,
        })
    }
}

/// `setup` with the parameters under `field`'s key `set`, if it has one.
pub fn with_set(setup: &Setup, field: &Field) -> Result<Setup> {
    field.get("set").map_or_else(|| Ok(setup.clone()), |set| with_changes(setup, &set))
}

/// `setup` with the parameters in the map `field`.
fn with_changes(setup: &Setup, field: &Field) -> Result<Setup> {
    field.entries().try_fold(setup.clone(), |setup, entry| {
        if entry.name != "carbon" {
            return entry.check(changed(&setup, entry.check(used_parameter(&setup, entry.name))?, entry.number()?));
        }
        field.forbid(&["p_eq"], "beside `carbon`, which gives it")?;
        entry.check(used_parameter(&setup, "p_eq"))?;
        let content = |key| entry.require(key)?.number();
        changed(
            &setup,
            Parameter::PEq,
            entry.check(equilibrium_fraction(content("overall")?, content("austenite")?, content("ferrite")?))?,
        )
    })
}

/// Builds from the rows of an inline list, and blames a bad row's own line.
fn from_list<const N: usize, T>(
    field: &Field,
    limit: usize,
    row: impl Fn(&Field) -> Result<[f64; N]>,
    build: impl FnOnce(&[[f64; N]]) -> jmak_model::Result<T>,
) -> Result<T> {
    let items = field.items(limit)?;
    build(&items.iter().map(row).collect::<Result<Vec<_>>>()?).map_err(|error| match error {
        jmak_model::Error::InRow { row, cause, .. } => items[row].blame(*cause),
        other => field.blame(other),
    })
}

fn pair(field: &Field) -> Result<[f64; 2]> {
    match &field.items(usize::MAX)?[..] {
        [first, second] => Ok([first.number()?, second.number()?]),
        other => Err(field.error(format!(
            "each point of `{}` needs 2 numbers, not {}; write decimals with a point, not a comma",
            field.name,
            other.len()
        ))),
    }
}

impl Reader<'_> {
    fn rows<const N: usize>(&mut self, field: &Field, limit: usize, wanted: [&measure::Wanted; N]) -> Result<Rows<N>> {
        let mut named = wanted.map(|wanted| (wanted, None));
        for entry in field.get("columns").iter().flat_map(Field::entries) {
            let position = wanted.iter().position(|wanted| wanted.name == entry.name);
            named[position.ok_or_else(|| entry.error(format!("`{}` has no column `{}`", field.name, entry.name)))?].1 =
                Some(entry.text()?);
        }
        self.files.with_sheet(field, |sheet| self.reading.rows(sheet, named, limit))
    }

    fn cooling(&mut self, field: &Field) -> Result<Cooling> {
        let (table, path) = (field.require("table")?, field.require("path")?);
        let table = if table.is_map() {
            self.rows(&table, TABLE_ROWS, [&measure::TEMPERATURE, &measure::ALPHA, &measure::RHO_STAR, &measure::P_EQ])?
                .build(RateTable::new)?
        } else {
            let row = |row: &Field| {
                let [temperature, alpha, rho_star, p_eq] =
                    ["temperature", "alpha", "rho_star", "p_eq"].map(|key| row.require(key)?.number());
                Ok([temperature?, alpha?, rho_star?, p_eq?])
            };
            from_list(&table, TABLE_ROWS, row, RateTable::new)?
        };
        if path.is_map() {
            self.rows(&path, PATH_POINTS, [&measure::TIME, &measure::TEMPERATURE])?
                .build(|points| Cooling::new(points, table))
        } else {
            from_list(&path, PATH_POINTS, pair, |points| Cooling::new(points, table))
        }
    }

    fn profile(&mut self, field: &Field) -> Result<Option<(Profile, String)>> {
        const TABULATED: [&str; 5] = ["points", "file", "sheet", "decimal", "columns"];
        let kind = field.optional("profile", |profile| profile.choice(PROFILES))?.unwrap_or("lognormal");
        let context = format!("with `profile: {kind}`");
        if kind != "compact" {
            field.forbid(&["k", "centre"], &context)?;
        }
        if kind != "tabulated" {
            field.forbid(&TABULATED, &context)?;
        }
        let (profile, name) = match kind {
            "lognormal" => return Ok(None),
            "compact" => {
                let k = field.optional("k", Field::number)?.unwrap_or(0.1);
                let centre = field.optional("centre", Field::number)?.unwrap_or(k.sqrt() + 0.1);
                let shown = |value| crate::number::readable(value, 6);
                (
                    field.check(Profile::compact(k, centre))?,
                    format!("the compact profile with *k* = {} and centre {}", shown(k), shown(centre)),
                )
            }
            _ if field.get("file").is_some() => {
                field.forbid(&["points"], "beside `file`")?;
                (
                    self.rows(field, PROFILE_POINTS, [&measure::VOLUME, &measure::DENSITY])?
                        .build(Profile::tabulated)?,
                    "a tabulated profile".into(),
                )
            }
            _ => (
                from_list(&field.require("points")?, PROFILE_POINTS, pair, Profile::tabulated)?,
                "a tabulated profile".into(),
            ),
        };
        Ok(Some(match field.optional("rescale", Field::flag)? {
            Some(true) => {
                (profile.rescaled(), format!("The distribution starts from {name}, stretched to have mean *g*(*t*₀)."))
            }
            _ => (
                profile,
                format!("The distribution starts from {name}. It keeps its own mean, so the mean volume is not *g*."),
            ),
        }))
    }
}
