//! Every key of a spec, in one table that both refuses unknown keys and generates the JSON Schema.

use serde_json::{Value as Json, json};

use super::field::Field;
use super::tree::Value;
use crate::error::{Result, quoted, unknown};
use crate::quantity::{Quantity, Sizes, parameter_keys};

pub const SCALES: &[&str] = &["linear", "log"];
pub const PROFILES: &[&str] = &["lognormal", "compact", "tabulated"];
pub const DESIGNS: &[&str] = &["one-at-a-time", "grid", "sample", "sensitivity"];
pub const MEASURES: &[&str] = &["area", "diameter", "radius"];
pub const DECIMALS: &[&str] = &["point", "comma"];
pub const GEOMETRY: &str = "section-geometry";

pub fn plot_keys() -> Vec<&'static str> {
    [Quantity::keys(), Sizes::KEYS.to_vec(), vec![GEOMETRY]].concat()
}

#[derive(Clone, Copy)]
pub enum Kind {
    Number,
    Whole,
    Text,
    Flag,
    Any,
    Choice(&'static [&'static str]),
    /// A choice among the names that a function lists.
    Name(fn() -> Vec<&'static str>),
    List(&'static Kind),
    /// A list, or one item alone.
    Several(&'static Kind),
    /// A map with the keys of several tables.
    Map(&'static [&'static [Key]]),
    /// A map from the names that a function lists.
    ByName(fn() -> Vec<&'static str>, &'static Kind),
    Either(&'static [Kind]),
}

/// A key's name, kind and meaning.
pub type Key = (&'static str, Kind, &'static str);

use Kind::*;

const NUMBERS: Kind = Several(&Number);
const PAIRS: Kind = List(&List(&Number));
const COLUMN: Kind = Either(&[Text, Whole]);

const PARAMETERS: &[Key] = &[
    ("rho_star", Number, "Reference growth rate ρ*, above 0. Default 1."),
    ("p_eq", Number, "Equilibrium fraction, above 0 and at most 1. Default 0.45."),
    ("alpha", Number, "Nucleation rate α, above 0. Default 0.001."),
    ("gamma", Number, "Growth exponent γ, at least 0 and below 1. Default 0.5."),
    ("beta0", Number, "Constant spreading rate β₀, at least 0. Default 0."),
    ("beta1", Number, "Spreading coefficient β₁, at least 0. Default 0.01."),
    ("t0", Number, "Incubation time t₀, above 0. Default 0.3387."),
    ("sigma0", Number, "Standard deviation of ln ν at t₀, above 0. Default 0.4."),
];
const CARBON: &[Key] = &[
    ("overall", Number, "Carbon content of the steel."),
    ("austenite", Number, "Equilibrium carbon content of austenite."),
    ("ferrite", Number, "Equilibrium carbon content of ferrite."),
];
const FILE: &[Key] = &[
    ("file", Text, "A table, relative to this spec: CSV, TSV, columns of text or xlsx."),
    ("sheet", Text, "The workbook's sheet, if several hold numbers."),
    ("decimal", Choice(DECIMALS), "The decimal mark, if the file leaves it open."),
];
const COLUMNS: &[Key] = &[(
    "columns",
    ByName(|| vec!["time", "temperature", "alpha", "rho_star", "p_eq", "volume", "density"], &COLUMN),
    "The file's column for a quantity, by name or number, if its title does not say.",
)];
const INITIAL: &[Key] = &[
    ("profile", Choice(PROFILES), "The shape of the distribution at t₀. Default lognormal."),
    ("k", Number, "The square of the compact profile's half-width. Default 0.1."),
    ("centre", Number, "The compact profile's centre. Default √k + 0.1."),
    ("points", PAIRS, "A tabulated profile's [volume, density] pairs."),
    ("rescale", Flag, "Stretch the profile to have mean g(t₀). Default false."),
];
const RANGE: &[Key] = &[
    ("from", Number, "The first value."),
    ("to", Number, "The last value."),
    ("scale", Choice(SCALES), "Linear or logarithmic."),
];
const STEPPED: Kind = Either(&[NUMBERS, Map(&[RANGE, &[("steps", Whole, "The number of values, ends included.")]])]);
const AXIS: Kind = Map(&[RANGE, &[("label", Text, "Replaces the axis's own label.")]]);
const SET: Key = ("set", Map(&[PARAMETERS]), "Parameters that differ from the spec's here.");
const PANEL: &[Key] = &[
    ("id", Text, "Names the anchor and the files: lower-case letters, digits, - and _."),
    ("caption", Text, "Markdown, in which {{P at 150}} quotes a result."),
    ("plot", Several(&Name(plot_keys)), "Quantities against time, or distributions."),
    ("at", NUMBERS, "The times of a distribution."),
    ("vary", ByName(parameter_keys, &STEPPED), "One parameter, with a curve for each value."),
    SET,
    ("x", AXIS, "The horizontal axis."),
    ("y", AXIS, "The vertical axis."),
    ("r_max", Number, "Cuts radii off here, and rescales to mass 1."),
    (
        "radii",
        Map(&[&[("mu", Number, "Mean of ln r."), ("sigma", Number, "Standard deviation of ln r.")]]),
        "Log-normal radii to show instead of the model's.",
    ),
    ("geometry", Map(&[GEOMETRY_KEYS]), "The lengths in a section-geometry drawing."),
];
const GEOMETRY_KEYS: &[Key] = &[
    ("eta", Number, "The smallest section radius η."),
    ("delta_eta", Number, "The range Δη of section radii."),
    ("r", Number, "The smallest sphere radius r."),
    ("delta_r", Number, "The range Δr of sphere radii."),
];
const FIGURE: &[Key] = &[
    ("title", Text, "The caption's first words."),
    ("panels", List(&Map(&[PANEL])), "The panels, if there are several."),
];
const TREND: Kind = ByName(|| [parameter_keys(), vec!["t"]].concat(), &STEPPED);
const BOUND: Kind = Either(&[Number, Name(Quantity::keys)]);
const CHECK: &[Key] = &[
    ("claim", Text, "What is claimed, in Markdown."),
    ("quantity", Name(Quantity::keys), "What is computed."),
    ("at", Number, "The time."),
    SET,
    ("rises_with", TREND, "A parameter, or t, and values along which the quantity must rise."),
    ("falls_with", TREND, "A parameter, or t, and values along which the quantity must fall."),
    ("equals", BOUND, "A number, or another quantity."),
    ("tolerance", Number, "The relative tolerance of `equals`. Default 1e-6."),
    ("within", Number, "The absolute tolerance of `equals`, instead."),
    ("above", BOUND, "A lower bound."),
    ("below", BOUND, "An upper bound."),
];
const STUDY: &[Key] = &[
    ("design", Choice(DESIGNS), "How runs are chosen. Default one-at-a-time."),
    ("at", Number, "The time of the results. Default 150, or the end of a cooling path."),
    ("vary", ByName(parameter_keys, &STEPPED), "The parameters to vary, with their values or ranges."),
    ("samples", Whole, "The size of a sample or sensitivity design. Default 1024."),
    ("seed", Whole, "Chooses the sample. Default 1."),
];
const FRACTION: &[Key] = &[
    ("time_column", COLUMN, "The column of times, by name or number."),
    ("column", COLUMN, "The column of fractions, by name or number."),
    ("percent", Flag, "Whether the fractions are in percent, if the file leaves it open."),
];
const SECTIONS: &[Key] = &[
    ("time", Number, "When the specimen was quenched. A fit needs it."),
    ("column", COLUMN, "The column of sizes, by name or number."),
    ("measure", Choice(MEASURES), "What the column holds."),
    ("min_diameter", Number, "The detection limit."),
    ("exclude_edge", Flag, "Leave out grains that the file marks as touching the edge."),
    ("phase", COLUMN, "The phase to keep, as the file's phase column names it."),
    ("classes", Whole, "The number of Saltykov classes."),
];
const DATA: &[Key] = &[
    ("fraction", Map(&[FILE, FRACTION]), "A measured curve of fraction against time."),
    ("sections", Several(&Map(&[FILE, SECTIONS])), "Sizes of grains in micrographs."),
];
const SPECIMEN: &[Key] = &[
    ("volume", Number, "The specimen's volume."),
    ("bounded", Flag, "Solve with an absorbing wall at the largest possible grain. Default false."),
];
const TEMPERATURE: Key = ("temperature", Number, "The row's temperature.");
const COOLING: &[Key] = &[
    ("path", Either(&[PAIRS, Map(&[FILE, COLUMNS])]), "[time, temperature] pairs, or a file of them."),
    (
        "table",
        Either(&[List(&Map(&[&[TEMPERATURE], PARAMETERS.split_at(3).0])), Map(&[FILE, COLUMNS])]),
        "alpha, rho_star and p_eq at some temperatures, or a file of them.",
    ),
    ("rates", STEPPED, "The cooling rates of the CCT diagram. Default: around the table's fastest transformation."),
];
const UNITS: &[Key] =
    &[("time", Text, "Such as s."), ("length", Text, "Such as µm."), ("temperature", Text, "Such as °C.")];

pub const PANEL_KIND: Kind = Map(&[PANEL]);
pub const SPEC: Kind = Map(&[&[
    ("version", Whole, "The spec format. Default 1."),
    ("title", Text, "Plain text."),
    ("description", Text, "Markdown, with $\\LaTeX$ maths, in which {{P at 150}} quotes a result."),
    ("units", Map(&[UNITS]), "Labels, and what measurements are converted to."),
    (
        "parameters",
        Map(&[PARAMETERS, &[("carbon", Map(&[CARBON]), "Gives p_eq by the lever rule.")]]),
        "The defaults are the paper's values.",
    ),
    ("initial", Map(&[INITIAL, FILE, COLUMNS]), "The size distribution at t₀."),
    ("specimen", Map(&[SPECIMEN]), "A specimen of finite volume."),
    ("cooling", Map(&[COOLING]), "A temperature path instead of an isothermal hold."),
    ("study", Map(&[STUDY]), "A parameter study."),
    ("data", Map(&[DATA]), "Measurements."),
    ("fit", Several(&Name(parameter_keys)), "The parameters to fit to the data."),
    ("figures", List(&Map(&[FIGURE, PANEL])), "Replaces the default figures."),
    ("checks", List(&Map(&[CHECK])), "Claims to test."),
    ("notes", Several(&Text), "Remarks in Markdown, shown after the results."),
    ("definitions", Any, "Ignored: a place for YAML anchors."),
]]);

impl Kind {
    fn keys(tables: &'static [&'static [Key]]) -> impl Iterator<Item = &'static Key> {
        tables.iter().copied().flatten()
    }

    /// Refuses unknown keys and misplaced maps at and below `field`. Values are checked as they are read.
    pub fn check(self, field: &Field) -> Result<()> {
        match (self, &field.node.value) {
            (Any, _) | (_, Value::Null) => Ok(()),
            (Either(kinds), _) => {
                kinds.iter().find(|kind| matches!(kind, Map(_)) == field.is_map()).unwrap_or(&kinds[0]).check(field)
            }
            (List(_), Value::List(_)) | (Several(_), _) => {
                let (List(item) | Several(item)) = self else { return Ok(()) };
                field.items(usize::MAX)?.iter().try_for_each(|field| item.check(field))
            }
            (List(_), _) => Err(field.mismatch("a list")),
            (Map(tables), Value::Map(_)) => {
                check_entries(field, &Self::keys(tables).map(|key| (key.0, key.1)).collect::<Vec<_>>())
            }
            (ByName(names, kind), Value::Map(_)) => {
                check_entries(field, &names().into_iter().map(|name| (name, *kind)).collect::<Vec<_>>())
            }
            (Map(_) | ByName(..), _) => Err(field.mismatch("a map of `key: value`, with a space after each colon")),
            _ => Ok(()),
        }
    }

    pub fn schema(self) -> Json {
        match self {
            Number => json!({"type": "number"}),
            Whole => json!({"type": "integer", "minimum": 0}),
            Text => json!({"type": "string"}),
            Flag => json!({"type": "boolean"}),
            Any => json!({}),
            Choice(options) => json!({"enum": options}),
            Name(names) => json!({"enum": names()}),
            List(item) => json!({"type": "array", "items": item.schema()}),
            Several(item) => json!({"anyOf": [item.schema(), List(item).schema()]}),
            Either(kinds) => json!({"anyOf": kinds.iter().map(|kind| kind.schema()).collect::<Vec<_>>()}),
            ByName(names, kind) => object(names().into_iter().map(|name| (name, kind.schema()))),
            Map(tables) => object(Self::keys(tables).map(|&(name, kind, meaning)| {
                let mut schema = kind.schema();
                schema["description"] = meaning.into();
                (name, schema)
            })),
        }
    }
}

fn object<'a>(properties: impl Iterator<Item = (&'a str, Json)>) -> Json {
    json!({"type": "object", "additionalProperties": false, "properties": properties.collect::<Json>()})
}

fn check_entries(field: &Field, valid: &[(&str, Kind)]) -> Result<()> {
    let entries = field.node.entries();
    for (index, (key, value)) in entries.iter().enumerate() {
        let name = key.as_key();
        if let Some((_, kind)) = valid.iter().find(|entry| entry.0 == name) {
            kind.check(&field.child(name, value))?;
            continue;
        }
        let message = match index.checked_sub(1).map(|before| &entries[before].1.value) {
            // In braces, `p_eq: 0,45` is the number 0 and a key 45.
            Some(Value::Number(whole)) if name.starts_with(|c: char| c.is_ascii_digit()) => {
                format!("`{whole},{name}` has a decimal comma; write {whole}.{name}")
            }
            _ if name.contains(':') => format!("{} needs a space after its colon", quoted(name)),
            _ if field.name == "the spec" && parameter_keys().contains(&name) => {
                format!("unknown key `{name}` here; indent it under `parameters`")
            }
            _ => unknown("key", name, &valid.iter().map(|entry| entry.0).collect::<Vec<_>>()),
        };
        return Err(field.child(name, key).error(message));
    }
    Ok(())
}
