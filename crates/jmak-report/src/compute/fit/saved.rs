//! A fit's parameters as a spec.

use jmak_base::number::{exact, rounded};
use jmak_base::units::Units;
use jmak_model::{Parameter, Setup};

use crate::spec::keys::{self, spec};
use crate::spec::tree::Node;
use crate::spec::variable::{has_austenite, has_sites, used_parameters};
use crate::spec::yaml;

/// The digits of a fitted value.
const DIGITS: usize = 7;

/// The version, `title` and units of a saved spec.
pub fn saved_head(title: &str, units: &Units) -> String {
    let named = [
        (keys::units::time, &units.time),
        (keys::units::length, &units.length),
    ]
    .into_iter()
    .filter(|(_, unit)| !unit.is_empty());
    let head = [
        (spec::version, Node::number(1.0)),
        (spec::title, Node::text(title)),
        (
            spec::units,
            Node::map(named.map(|(key, unit)| (key.name(), Node::text(unit)))),
        ),
    ];
    let written = yaml::write(&Node::map(head.map(|(key, value)| (key.name(), value))));
    written.replace(
        "\nunits:\n",
        "\nunits:  # these only label the numbers below, so changing them converts nothing\n",
    )
}

pub fn fitted_spec(
    setup: &Setup,
    free: &[Parameter],
    undetermined: &[Parameter],
    units: &Units,
) -> String {
    let line = |key: &str, parameter: Parameter| {
        let value = setup.parameters().get(parameter);
        let (value, origin) = match (free.contains(&parameter), undetermined.contains(&parameter)) {
            (_, true) => (
                rounded(value, DIGITS),
                "NOT determined by the data: one choice that reproduces the fit",
            ),
            (true, _) => (rounded(value, DIGITS), "fitted"),
            _ => (value, "not fitted"),
        };
        format!("  {key}: {}  # {origin}\n", exact(value))
    };
    let mut yaml = saved_head("Fitted parameters", units);
    if !undetermined.is_empty() {
        yaml += &format!(
            "undetermined: [{}]\n",
            undetermined
                .iter()
                .map(|parameter| parameter.key())
                .collect::<Vec<_>>()
                .join(", ")
        );
    }
    yaml += "parameters:\n";
    for (parameter, _) in
        used_parameters(setup).filter(|(parameter, _)| Parameter::ALL.contains(parameter))
    {
        yaml += &line(parameter.key(), parameter);
    }
    if has_sites(setup) || has_austenite(setup) {
        yaml += "nucleation:\n";
    }
    if has_sites(setup) {
        yaml += &line("sites", Parameter::Sites);
    }
    if has_austenite(setup) {
        yaml += &format!(
            "  place: boundaries\naustenite:\n{}",
            line("intercept", Parameter::Austenite)
        );
    }
    yaml
}
