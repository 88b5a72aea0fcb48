//! A calibrated steel as a spec, with comments for the person who edits it.

use jmak_base::error::Result;
use jmak_base::number::{exact, rounded, spaced};
use jmak_base::units::Units;
use jmak_model::{Parameter, Parameters, RateTable};
use jmak_numerics::polyline::value_at;
use jmak_numerics::{Point, Span};
use jmak_steel::Steel;
use jmak_steel::calibration::{Calibration, Coverage, Misfit};
use jmak_steel::diagram::Condition;

use super::sources::{Basis, Source};
use crate::compute::dilatometry::Analysis;
use crate::compute::extrapolation::HOLD_PACE;
use crate::compute::fit::saved_head;
use crate::spec::Experiment;
use crate::spec::evidence::{MARKED_FRACTIONS, Mark};

/// The digits of what is solved with, and of what only describes the runs.
const EXACT: usize = 7;
const ROUGH: usize = 4;

/// The band is given at this many temperatures.
const BAND_ROWS: usize = 11;

/// The example path cools at a rate in the middle of the runs', kept within these so that it can be solved.
const EXAMPLE_RATES: Span = Span::new(1e-6, 1e6);

const ARBITRARY: &str = "  # NOT determined by the data: only nucleation times rho_star cubed is";

fn shown(value: f64, digits: usize) -> String {
    exact(rounded(value, digits))
}

fn list(values: &[f64]) -> String {
    format!(
        "[{}]",
        values
            .iter()
            .map(|&value| shown(value, ROUGH))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// Where a cooling reaches the fractions that a CCT diagram marks, or the points of a diagram's own.
fn marks(source: &Source, analyses: &[Analysis]) -> Vec<Mark> {
    let points = match (source.condition, source.log) {
        (Condition::Hold(_), _) => Vec::new(),
        (_, Some(log)) => MARKED_FRACTIONS
            .into_iter()
            .filter_map(|fraction| Some([analyses[log].run.time_at(fraction)?, fraction]))
            .collect(),
        (_, None) => source.points(),
    };
    let mark = |[time, fraction]: Point| Mark {
        fraction,
        time: time - source.origin,
        temperature: value_at(&source.measured.path, time),
    };
    points.into_iter().map(mark).collect()
}

fn kinetics(calibration: &Calibration, parameters: Parameters, coverage: &Coverage) -> String {
    let value = |parameter| shown(parameters.get(parameter), EXACT);
    let form = calibration.chosen().form();
    let mut yaml = format!("parameters:\n  gamma: {}\n", value(Parameter::Gamma));
    if calibration.has_sizes() {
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
    let mut nucleation = Vec::new();
    if form.is_on_boundaries() {
        nucleation.push("place: boundaries".to_owned());
    }
    if form.has_sites() {
        nucleation.push(format!("sites: {}", value(Parameter::Sites)));
    }
    if !nucleation.is_empty() {
        let remark = if form.has_sites() && !calibration.has_sizes() {
            ARBITRARY
        } else {
            ""
        };
        yaml += &format!("nucleation: {{{}}}{remark}\n", nucleation.join(", "));
    }
    if form.is_on_boundaries() {
        let remark = if coverage.austenites.is_some() {
            "as measured"
        } else {
            "NOT measured: another value counts only as a multiple of this one"
        };
        yaml += &format!(
            "austenite: {{intercept: {}}}  # {remark}\n",
            value(Parameter::Austenite)
        );
    }
    yaml
}

fn cooling(calibration: &Calibration, table: &RateTable, steel: &Steel, rates: Span) -> String {
    let middle = rounded((rates.low * rates.high).sqrt(), 1);
    let rate = middle.clamp(EXAMPLE_RATES.low, EXAMPLE_RATES.high);
    let [start, end] = steel.steady_cooling(rate);
    let (lowest, _) = table.span();
    let mut yaml = String::from(
        "cooling:\n  # Replace this path by yours: pairs of time and temperature, {file: log.csv}, or steps such as\n",
    );
    yaml += "  # {start: 900, steps: [{cool: 20, to: 680}, {hold: 60}, {cool: 20, to: 25}]}\n";
    yaml += &format!("  path: [{}, {}]\n", list(&start), list(&end));
    yaml += &format!(
        "  above: {}  # no ferrite forms below this\n",
        shown(lowest, EXACT)
    );
    yaml += &format!(
        "  table:{}\n",
        if calibration.has_sizes() {
            ""
        } else {
            ARBITRARY
        }
    );
    for row in table.named_rows().into_iter().rev() {
        let [temperature, alpha, rho_star, p_eq] =
            [row.temperature, row.alpha, row.rho_star, row.p_eq].map(|value| shown(value, EXACT));
        let alpha = if calibration.chosen().form().has_sites() {
            String::new()
        } else {
            format!("alpha: {alpha}, ")
        };
        yaml += &format!(
            "    - {{temperature: {temperature}, {alpha}rho_star: {rho_star}, p_eq: {p_eq}}}\n"
        );
    }
    yaml
}

fn coverage_keys(calibration: &Calibration, coverage: &Coverage, sources: &[Source]) -> String {
    let source = match Basis::of(sources) {
        Basis::Diagram => "diagram",
        Basis::Logs => "runs",
        Basis::Both => "both",
    };
    // A hold counts as one even if some of its ferrite formed on the way there.
    let has_hold = sources
        .iter()
        .any(|source| matches!(source.condition, Condition::Hold(_)));
    let least_pace = if has_hold && coverage.paces.low < HOLD_PACE {
        0.0
    } else {
        coverage.paces.low
    };
    let paces = [least_pace, coverage.paces.high].map(|pace| (100.0 * pace).round() / 100.0);
    let mut yaml = format!("  source: {source}\n  sizes: {}\n", calibration.has_sizes());
    yaml += &format!(
        "  rates: {}\n  temperatures: {}\n",
        list(&coverage.rates.ends()),
        list(&coverage.temperatures.ends())
    );
    yaml += &format!(
        "  paces: {}  # 1 is steady cooling, and 0 a hold\n",
        list(&paces)
    );
    yaml += &format!(
        "  gamma: {}\n",
        shown(calibration.chosen().exponent(), EXACT)
    );
    if let Some(rates) = coverage.size_rates {
        yaml += &format!("  size_rates: {}\n", list(&rates.ends()));
    }
    if let Some(intercepts) = coverage.austenites {
        yaml += &format!("  austenites: {}\n", list(&intercepts.ends()));
    }
    if !calibration.has_shape() {
        yaml += "  shape: false  # only the start of ferrite was fitted\n";
    } else if let Some(misfit) = Misfit::overall(&calibration.left_out(None)) {
        let error = shown(misfit.rmse, 3);
        yaml += &format!("  error: {error}  # in P, of runs that were left out\n");
    }
    yaml
}

fn band(calibration: &Calibration, table: &RateTable) -> String {
    let band = match calibration.band() {
        Ok(band) => band,
        Err(lack) => return format!("  runs_needed: {}  # for a band\n", lack.runs_needed),
    };
    let (lowest, highest) = table.span();
    let mut yaml = String::from("  band:  # 95% for a new specimen\n");
    if let Some(factor) = band.volume_factor {
        yaml += &format!("    volume: {}\n", shown(factor, ROUGH));
    }
    yaml += "    speed:  # temperature, and how many times faster or slower\n";
    for temperature in spaced(lowest, highest, BAND_ROWS, false).into_iter().rev() {
        yaml += &format!(
            "      - {}\n",
            list(&[temperature, band.speed_factor(temperature)])
        );
    }
    yaml
}

/// The marks of all coolings that lie within the `table`, or nothing if none does.
fn measured(sources: &[Source], analyses: &[Analysis], table: &RateTable) -> String {
    let (lowest, _) = table.span();
    let mut rows = String::new();
    for mark in sources.iter().flat_map(|source| marks(source, analyses)) {
        if mark.time > 0.0 && mark.temperature >= lowest {
            let row = list(&[mark.fraction, mark.time, mark.temperature]);
            rows += &format!("    - {row}\n");
        }
    }
    if rows.is_empty() {
        return rows;
    }
    format!("  measured:  # fraction, time since Ae3, temperature\n{rows}")
}

pub fn spec(
    calibration: &Calibration,
    experiment: &Experiment,
    steel: &Steel,
    sources: &[Source],
    analyses: &[Analysis],
) -> Result<String> {
    let table = calibration.table()?;
    let coverage = calibration.coverage();
    let has_lengths = calibration.has_sizes() || coverage.austenites.is_some();
    let length = if has_lengths {
        experiment.units.length.clone()
    } else {
        String::new()
    };
    let mut yaml = saved_head(
        "A calibrated steel",
        &Units {
            length,
            ..experiment.units.clone()
        },
    );
    let contents: String = steel
        .contents()
        .map(|(symbol, content)| format!("{symbol}: {}, ", exact(content)))
        .collect();
    yaml += &format!("steel: {{{contents}ae3: {}}}\n", shown(steel.ae3(), EXACT));
    let parameters = calibration.parameters()?;
    yaml += &kinetics(calibration, parameters, &coverage);
    yaml += &cooling(calibration, &table, steel, coverage.rates);
    yaml += "calibration:  # what the table rests on; predictions beyond it are flagged\n";
    yaml += &coverage_keys(calibration, &coverage, sources);
    if calibration.chosen().form().is_on_boundaries() && coverage.austenites.is_none() {
        yaml += &format!(
            "  assumed_austenite: {}\n",
            shown(parameters.get(Parameter::Austenite), EXACT)
        );
    }
    yaml += &band(calibration, &table);
    yaml += &measured(sources, analyses, &table);
    Ok(yaml)
}
