//! What a calibration shows and where it holds, in words.

use jmak_base::number::{counted, readable};
use jmak_base::text::{escape_markdown, listed, with_unit};
use jmak_base::units::Units;
use jmak_model::internal::{Calibration, Form, Misfit, Steel, Unknown};

use crate::compute::cautions::counted_bainite;
use crate::document::Section;

/// One error is clearly smaller than another if it is below this share of it.
const CLEARLY: f64 = 0.8;
/// A left-out error in P above this is flagged.
const POOR: f64 = 0.15;
/// A rate whose interval spans more than this factor gives only rough sizes.
const ROUGH: f64 = 1000.0;

pub fn conclusion(section: &mut Section, calibration: &Calibration, runs: usize) {
    let left_out = |form| {
        calibration
            .best_of(form)
            .and_then(|best| Misfit::overall(best.left_out()))
    };
    let errors = |misfit: Misfit| {
        let temperature = misfit
            .half_temperature
            .map(|error| format!(" and {}\u{a0}K in the 50% temperature", readable(error, 2)));
        format!(
            "{} in *P*{}",
            readable(misfit.rmse, 2),
            temperature.unwrap_or_default()
        )
    };
    let form = calibration.chosen().form();
    let Some(own) = Misfit::overall(calibration.chosen().left_out()) else {
        let cause = if runs == 1 {
            "there is no other run to predict it from"
        } else {
            "the others do not fix the model once one is left out"
        };
        return section.warn(format!(
            "**The error of a prediction is undetermined.** No run could be left out, because {cause}. Add runs at \
             other rates."
        ));
    };
    // By chance alone, the logarithm of a ratio of two errors over n runs scatters by about 1/√n.
    let clearly = CLEARLY.min((-(runs as f64).powf(-0.5)).exp());
    let classical = left_out(Form::Classical).map(|other| {
        let verdict = match own.rmse / other.rmse {
            ratio if ratio < 0.5 && runs > 2 => "so the model is clearly better",
            ratio if ratio < clearly => "so the model is somewhat better on these runs",
            ratio if ratio > 1.0 / clearly => {
                "so it predicts these fractions better, though it has no grain sizes"
            }
            _ => "which is about as good on these runs, though it has no grain sizes",
        };
        format!(
            " Classical Avrami with Scheil's rule misses by {}, {verdict}.",
            errors(other)
        )
    });
    section.conclude(format!(
        "**A run that is left out is predicted with an error of {}** (root mean square over {}).{}",
        errors(own),
        counted(runs, "run"),
        classical.unwrap_or_default()
    ));
    let rival = if form == Form::Continuous {
        Form::SaturatedSites
    } else {
        Form::Continuous
    };
    let [name, other_name] = [form, rival].map(|form| {
        if form == Form::Continuous {
            "continuous nucleation"
        } else {
            "saturated sites"
        }
    });
    section.conclude(match left_out(rival).map(|other| own.rmse / other.rmse) {
        Some(ratio) if ratio < clearly && !calibration.has_sizes() => format!(
            "The chosen form is {name}, which predicts these runs better than {other_name}. That does not show how \
             the ferrite nucleates: without micrographs nucleation and growth share one slope, which can favour \
             either."
        ),
        Some(ratio) if ratio < clearly => {
            format!("The chosen form is {name}. It suits the data clearly better than {other_name}.")
        }
        Some(ratio) if ratio > 1.0 / clearly => {
            format!("The chosen form is {name}, although the fractions alone favour {other_name}.")
        }
        Some(_) => format!("The chosen form is {name}. The fractions hardly tell it from {other_name}."),
        None => format!("The chosen form is {name}. The fit with {other_name} did not converge."),
    });
    if own.rmse > POOR {
        section.warn(
            "**The calibration predicts its own runs poorly.** Check the composition, the lever rule's lines and \
             `above`, and add runs.",
        );
    }
    if runs < 3 {
        section.warn(
            "With only two runs the left-out error is a rough guide. Measure at least three, over the rates that \
             you need.",
        );
    }
}

/// Says what the data cannot fix, and where the calibration holds.
pub fn limits(
    section: &mut Section,
    calibration: &Calibration,
    steel: &Steel,
    undetermined: &[&str],
    above: f64,
    units: &Units,
) {
    if !calibration.has_sizes() {
        section.warn(
            "**Grain sizes are undetermined.** Curves fix only a product of nucleation and growth, so no sizes are \
             shown or saved. Add `sections` to the runs: micrographs at two or more rates separate the two.",
        );
    } else if calibration.sigma().is_none() {
        section.warn(
            "**The width of the size distribution is undetermined,** because no sections were unfolded. The sizes \
             rest on `sigma0` as given.",
        );
    }
    if calibration.has_sizes()
        && calibration.chosen().form() == Form::Continuous
        && !calibration.is_free(Unknown::NucleiSlope)
    {
        section.warn(
            "**How the grain size changes with the cooling rate is assumed, not measured.** Add a micrograph from a \
             clearly different rate.",
        );
    }
    let is_rough = |unknown| {
        calibration
            .estimate(unknown)
            .is_none_or(|own| own.high() > ROUGH * own.low())
    };
    if calibration.has_sizes()
        && [Unknown::Nuclei, Unknown::RhoStar]
            .into_iter()
            .any(is_rough)
    {
        section.warn(
            "**Grain sizes are only rough away from the runs that have micrographs,** because the data barely \
             separate nucleation from growth. Add micrographs at more rates.",
        );
    }
    if !calibration.is_free(Unknown::Gamma) {
        section.remark(format!(
            "*γ* is held at {}, as given.",
            readable(calibration.chosen().exponent(), 5)
        ));
    }
    let names = [
        ("rate", "the rate"),
        ("rate_slope", "the rate's change with temperature"),
        ("gamma", "*γ*"),
    ];
    let open: Vec<&str> = names
        .iter()
        .filter(|name| undetermined.contains(&name.0))
        .map(|name| name.1)
        .collect();
    if !open.is_empty() {
        section.warn(format!(
            "The runs leave {} undetermined. Add runs that transform at other temperatures.",
            listed(&open)
        ));
    }
    if calibration.chosen().is_at_bound() {
        section.warn(
            "*γ* lies at a bound of its range, so the runs want a shape of curve beyond this form's, and the \
             intervals are only a guide. Any left-out error still holds.",
        );
    }
    let ([slow, fast], [cold, hot]) = (
        calibration.rates().map(|rate| readable(rate, 2)),
        calibration.temperatures(),
    );
    counted_bainite(steel, cold, above)
        .into_iter()
        .for_each(|caution| section.warn(caution));
    let rates = if slow == fast {
        format!("a mean cooling rate of {fast}")
    } else {
        format!("mean cooling rates from {slow} to {fast}")
    };
    section.conclude(format!(
        "The runs cover {}, and formed their ferrite between {:.0} and {hot:.0} °C. Predictions beyond that are \
         flagged.",
        escape_markdown(&with_unit(&rates, &units.cooling_rate())),
        cold.max(above)
    ));
}
