//! Results that follow from the equations, but that a user should not take at face value.

use jmak_model::{Cooling, Model};

use super::panels::horizon;
use crate::error::Result;
use crate::number::{brief, readable};

/// A standard deviation of ln ν above this, a factor of 2.7 in diameter, is no longer a microstructure.
const IMPLAUSIBLE_SIGMA: f64 = 3.0;
/// More turns of P_eq than this before 1% has formed are noise.
const NOISY_TURNS: usize = 6;
/// A fraction this far above equilibrium would in reality dissolve.
const DISSOLVING: f64 = 0.05;
/// A profile whose mean is this many times g, or this many times less, is in other units.
const FOREIGN_SCALE: f64 = 100.0;

/// Warnings on `model`, in Markdown.
pub fn cautions(model: &Model) -> Result<Vec<String>> {
    let Some(start) = model.setup().distribution_start() else { return Ok(Vec::new()) };
    let sigma = model.state(horizon(model)?.max(start))?.sigma().unwrap_or_default();
    let mut found = Vec::new();
    if let Some(cooling) = model.setup().cooling() {
        found.extend(noisy_onset(model, cooling, start)?);
        found.extend(reheating(model, cooling)?);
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
            crate::number::exact(crate::plot::round_up(settled - onset))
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
