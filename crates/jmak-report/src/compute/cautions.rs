//! Results that follow from the equations, but that a user should not take at face value.

use crate::document::Figure;
use crate::spec::Experiment;
use crate::spec::cooling::Evidence;
use jmak_base::text::escape_markdown;
use jmak_model::{Cooling, Lengths, Model, Parameter, Parameters};
use jmak_plot::{Plot, Series};

use super::panels::horizon;
use jmak_base::error::Result;
use jmak_base::number::{brief, readable};

/// A standard deviation of ln ν above this, a factor of 2.7 in diameter, is no longer a microstructure.
const IMPLAUSIBLE_SIGMA: f64 = 3.0;
/// More turns of P_eq than this before 1% has formed are noise.
const NOISY_TURNS: usize = 6;
/// A fraction this far above equilibrium would in reality dissolve.
const DISSOLVING: f64 = 0.05;
/// A profile whose mean is this many times g, or this many times less, is in other units.
const FOREIGN_SCALE: f64 = 100.0;

/// A table whose P_eq is this far from the composition's is not of that steel.
const OTHER_STEEL: f64 = 0.02;
/// A prediction extrapolates once it is this factor beyond the calibrated rates, or this many degrees beyond the
/// temperatures.
const RATE_MARGIN: f64 = 1.25;
const TEMPERATURE_MARGIN: f64 = 10.0;

/// Warnings on `model`, in Markdown.
pub fn cautions(experiment: &Experiment, model: &Model) -> Result<Vec<String>> {
    let mut found = Vec::new();
    if let Some(reason) =
        experiment.evidence.as_ref().map(|evidence| extrapolation(evidence, model)).transpose()?.flatten()
    {
        found.push(format!(
            "**This prediction extrapolates beyond the calibration:** {reason}. Add a run under such conditions."
        ));
    }
    if let Some((steel, cooling)) = experiment.steel.as_ref().zip(model.setup().cooling())
        && cooling.table().named_rows().iter().any(|row| (row.p_eq - steel.p_eq(row.temperature)).abs() > OTHER_STEEL)
    {
        found.push(
            "**The table's `p_eq` is used, and differs from what `steel` gives.** Another steel needs its own \
             calibration; to take only its equilibrium, delete `p_eq` from the rows."
                .into(),
        );
    }
    let p_eq = |parameters: Parameters| parameters.get(Parameter::PEq);
    let has_default_p_eq =
        model.setup().cooling().is_none() && p_eq(model.setup().parameters()) == p_eq(Parameters::default());
    if experiment.steel.is_some() && experiment.data.is_empty() && has_default_p_eq {
        found.push(
            "**The kinetics do not use `steel`.** Give the hold's `temperature` under `parameters`, or `cooling`."
                .into(),
        );
    }
    if model.setup().lengths() == Lengths::Undetermined {
        found.push(
            "**Grain sizes are undetermined,** because this steel was calibrated without micrographs. Only \
             fractions and times are given."
                .into(),
        );
    }
    let Some(start) = model.setup().distribution_start() else { return Ok(found) };
    let sigma = model.state(horizon(model)?.max(start))?.sigma().unwrap_or_default();
    if let Some(cooling) = model.setup().cooling() {
        found.extend(reheating(model, cooling)?);
    }
    if model.setup().lengths() == Lengths::Undetermined {
        return Ok(found);
    }
    if let Some(cooling) = model
        .setup()
        .cooling()
        .filter(|cooling| !cooling.has_steady_spread() && model.setup().parameters().get(Parameter::Beta1) > 0.0)
    {
        found.extend(noisy_onset(model, cooling, start)?);
    }
    if sigma > IMPLAUSIBLE_SIGMA {
        found.push(format!(
            "**The size distribution is implausibly wide:** *σ* reaches {}, where steels have about 1. A small `t0`, \
             or a large `beta0`, `beta1` or `sigma0`, causes this. *P*, *N* and *g* are not affected.",
            readable(sigma, 3)
        ));
    }
    let ratio = model.unbounded_volumes(start)?.mean() / model.state(start)?.mean_volume().unwrap_or(f64::NAN);
    if ratio.ln().abs() > FOREIGN_SCALE.ln() {
        found.push(format!(
            "**The initial profile's mean is {} times the kinetics' mean volume,** and so are all later sizes. Check \
             its units, or add `rescale: true`.",
            readable(ratio, 3)
        ));
    }
    Ok(found)
}

/// While P is tiny, every flicker of P_eq makes u large, and the spread ∫β₁u² dt collects it.
fn noisy_onset(model: &Model, cooling: &Cooling, start: f64) -> Result<Option<String>> {
    let (Some(onset), settled) = (cooling.onset(), model.time_to(0.01)?.unwrap_or(cooling.span().1)) else {
        return Ok(None);
    };
    let times = cooling.path().iter().map(|point| point[0]).filter(|time| (start..settled).contains(time));
    let levels = times.map(|time| model.equilibrium(time)).collect::<jmak_model::Result<Vec<_>>>()?;
    let rises: Vec<bool> = levels.windows(2).filter(|pair| pair[0] != pair[1]).map(|pair| pair[1] > pair[0]).collect();
    Ok((rises.windows(2).filter(|pair| pair[0] != pair[1]).count() > NOISY_TURNS).then(|| {
        format!(
            "**The path is noisy near the onset,** which widens the size distribution by chance. Smooth the path, or \
             start the distribution once 1% has formed, with `t0: {}`. *P*, *N* and *g* are far less affected.",
            jmak_base::number::exact(jmak_plot::round_up(settled - onset))
        )
    }))
}

fn reheating(model: &Model, cooling: &Cooling) -> Result<Option<String>> {
    for &[time, _] in cooling.path() {
        let (fraction, equilibrium) = (model.state(time)?.fraction(), model.equilibrium(time)?);
        if fraction > equilibrium + DISSOLVING {
            let [time, fraction, equilibrium] = [time, fraction, equilibrium].map(brief);
            return Ok(Some(format!(
                "**Ferrite never dissolves in this model.** At *t* = {time} the fraction stays at {fraction}, \
                 although its equilibrium has fallen to {equilibrium}."
            )));
        }
    }
    Ok(None)
}

/// How `model` leaves the conditions that its table was calibrated on, if it does.
pub fn extrapolation(evidence: &Evidence, model: &Model) -> Result<Option<String>> {
    let Some((cooling, (onset, finish))) =
        model.setup().cooling().and_then(|cooling| Some((cooling, cooling.onset().zip(cooling.finish())?)))
    else {
        return Ok(None);
    };
    let formed = model.state(finish)?.fraction();
    let stage = |share: f64| {
        let (mut early, mut late) = (onset, finish);
        for _ in 0..30 {
            let middle = 0.5 * (early + late);
            *(if model.state(middle)?.fraction() < share * formed { &mut early } else { &mut late }) = middle;
        }
        Ok::<_, jmak_model::Error>((late, cooling.temperature(late)?))
    };
    let [early, half, late] = [stage(0.1)?, stage(0.5)?, stage(0.9)?];
    let rate = (cooling.table().span().1 - half.1) / (half.0 - onset);
    for (rates, runs) in [(evidence.rates, "the runs"), (evidence.size_rates, "the runs with micrographs")] {
        if let Some([low, high]) = rates.filter(|[low, high]| !(low / RATE_MARGIN..=high * RATE_MARGIN).contains(&rate))
        {
            let [rate, low, high] = [rate, low, high].map(|rate| readable(rate, 2));
            return Ok(Some(format!(
                "until half the ferrite has formed its mean cooling rate is {rate}, and {runs} had {low} to {high}"
            )));
        }
    }
    let is_outside = |[low, high]: &[f64; 2]| {
        [early.1, late.1].iter().any(|own| !(low - TEMPERATURE_MARGIN..=high + TEMPERATURE_MARGIN).contains(own))
    };
    Ok(evidence.temperatures.filter(is_outside).map(|[low, high]| {
        format!(
            "its ferrite forms from {:.0} to {:.0} °C, and that of the runs formed from {high:.0} to {low:.0} °C",
            early.1, late.1
        )
    }))
}

/// Warnings on the curves of `figure` that have nothing to draw.
pub fn empty_curves(figure: &Figure) -> Vec<String> {
    let of_panel = |name: String, plot: &Plot| {
        let is_empty = |series: &&Series| {
            !series.points.iter().any(|point| point[1].is_finite() && (point[1] > 0.0 || !plot.y.log))
        };
        let label =
            |series: &Series| if series.label.is_empty() { plot.y.label.markdown() } else { series.label.markdown() };
        let empty: Vec<String> = plot.series.iter().filter(is_empty).map(label).collect();
        let cause = if plot.y.log {
            "it is 0, negative or undefined throughout, which a log axis cannot show. Use a linear axis"
        } else {
            "it has no value in this range of times"
        };
        (!empty.is_empty())
            .then(|| format!("**A curve of {} is empty** ({}): {cause}.", escape_markdown(&name), empty.join("; ")))
    };
    figure.panels.iter().filter_map(|panel| of_panel(figure.name_of(panel), &panel.plot)).collect()
}
