//! A calibrated steel as a spec, with comments for the person who edits it.

use jmak_base::error::Result;
use jmak_base::number::{exact, rounded};
use jmak_model::Parameter;
use jmak_model::internal::{Calibration, Misfit, RateRow, Steel};

use crate::compute::dilatometry::{Analysis, time_below};
use crate::compute::extrapolation::HOLD_PACE;
use crate::compute::fit::saved_head;
use crate::spec::Experiment;
use crate::spec::cooling::MARKED_FRACTIONS;

fn shown(value: f64, digits: usize) -> String {
    exact(rounded(value, digits))
}

fn list(values: &[f64]) -> String {
    format!(
        "[{}]",
        values
            .iter()
            .map(|&value| shown(value, 4))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// Where the cooling runs reach the fractions that a CCT diagram marks.
fn measured(runs: &[Analysis], steel: &Steel, lowest: f64) -> String {
    let cooled = runs
        .iter()
        .map(|own| &own.run)
        .filter(|run| run.hold().is_none());
    let mark = |run, fraction: f64| {
        let (time, temperature) = (
            jmak_model::internal::Run::time_at(run, fraction)? - time_below(run, steel.ae3())?,
            run.reaches(fraction)?,
        );
        (time > 0.0 && temperature >= lowest)
            .then(|| format!("    - {}\n", list(&[fraction, time, temperature])))
    };
    cooled
        .flat_map(|run| {
            MARKED_FRACTIONS
                .into_iter()
                .filter_map(move |fraction| mark(run, fraction))
        })
        .collect()
}

pub fn spec(
    calibration: &Calibration,
    experiment: &Experiment,
    steel: &Steel,
    runs: &[Analysis],
) -> Result<String> {
    let (parameters, table, has_sizes) = (
        calibration.parameters()?,
        calibration.table()?,
        calibration.has_sizes(),
    );
    let (value, sites, lowest) = (
        |parameter| shown(parameters.get(parameter), 7),
        parameters.get(Parameter::Sites) > 0.0,
        table.span().0,
    );
    let units = jmak_base::units::Units {
        length: if has_sizes {
            experiment.units.length.clone()
        } else {
            String::new()
        },
        ..experiment.units.clone()
    };
    let mut yaml = saved_head("A calibrated steel", &units);
    let contents: String = steel
        .contents()
        .map(|(symbol, content)| format!("{symbol}: {}, ", exact(content)))
        .collect();
    yaml += &format!(
        "steel: {{{contents}ae3: {}}}\nparameters:\n  gamma: {}\n",
        shown(steel.ae3(), 7),
        value(Parameter::Gamma)
    );
    if has_sizes {
        let origin = if calibration.sigma().is_some() {
            "the width in the micrographs"
        } else {
            "NOT determined by the data"
        };
        yaml += &format!(
            "  sigma0: {}  # {origin}\n  beta1: 0  # finished specimens cannot show how the width grew\n",
            value(Parameter::Sigma0)
        );
    }
    let arbitrary = if has_sizes {
        ""
    } else {
        "  # NOT determined by the data: only nucleation times rho_star cubed is"
    };
    if sites {
        yaml += &format!(
            "nucleation: {{sites: {}}}{arbitrary}\n",
            value(Parameter::Sites)
        );
    }

    let ([slow, fast], start) = (
        calibration.rates(),
        ((steel.ae3() + 50.0) / 50.0).ceil() * 50.0,
    );
    let end = (start - 25.0) / rounded((slow * fast).sqrt(), 1).clamp(1e-6, 1e6);
    yaml += &format!(
        "cooling:\n  # Replace this path by yours: pairs of time and temperature, {{file: log.csv}}, or steps such \
         as\n  # {{start: 900, steps: [{{cool: 20, to: 680}}, {{hold: 60}}, {{cool: 20, to: 25}}]}}\n  path: [{}, \
         {}]\n  above: {}  # no ferrite forms below this\n  table:{arbitrary}\n",
        list(&[0.0, start]),
        list(&[end, 25.0]),
        shown(lowest, 7)
    );
    for RateRow {
        temperature,
        alpha,
        rho_star,
        p_eq,
        ..
    } in table.named_rows().into_iter().rev()
    {
        let [temperature, alpha, rho_star, p_eq] =
            [temperature, alpha, rho_star, p_eq].map(|value| shown(value, 7));
        let alpha = if sites {
            String::new()
        } else {
            format!("alpha: {alpha}, ")
        };
        yaml += &format!(
            "    - {{temperature: {temperature}, {alpha}rho_star: {rho_star}, p_eq: {p_eq}}}\n"
        );
    }
    // A hold counts as one even if some of its ferrite formed on the way there.
    let ([least, most], has_hold) = (
        calibration.paces(),
        runs.iter().any(|own| own.run.hold().is_some()),
    );
    let paces = [
        if has_hold && least < HOLD_PACE {
            0.0
        } else {
            least
        },
        most,
    ];
    yaml += &format!(
        "calibration:  # what the table rests on; predictions beyond it are flagged\n  sizes: {has_sizes}\n  rates: \
         {}\n  temperatures: {}\n  paces: {}  # 1 is steady cooling, and 0 a hold\n  gamma: {}\n",
        list(&[slow, fast]),
        list(&calibration.temperatures()),
        list(&paces.map(|pace| (100.0 * pace).round() / 100.0)),
        value(Parameter::Gamma)
    );
    yaml.extend(
        calibration
            .size_rates()
            .filter(|_| has_sizes)
            .map(|rates| format!("  size_rates: {}\n", list(&rates))),
    );
    yaml.extend(Misfit::overall(calibration.chosen().left_out()).map(|all| {
        format!(
            "  error: {}  # in P, of runs that were left out\n",
            shown(all.rmse, 3)
        )
    }));
    yaml.extend(
        Some(measured(runs, steel, lowest))
            .filter(|marks| !marks.is_empty())
            .map(|marks| format!("  measured:  # fraction, time since Ae3, temperature\n{marks}")),
    );
    Ok(yaml)
}
