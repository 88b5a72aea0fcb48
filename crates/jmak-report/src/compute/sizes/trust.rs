//! How far to trust an unfolding.

use jmak_base::number::{percent, readable, rounded};
use jmak_model::inference::{Goodness, Unfolding};

use crate::document::Section;

/// A p-value below this rejects the log-normal.
const SIGNIFICANT: f64 = 0.01;
/// With fewer sections than this the intervals are flagged as rough.
const ENOUGH: usize = 50;
/// With less than this share of the sections above the detection limit, much rests on the log-normal's tail.
const WELL_DETECTED: f64 = 0.65;
/// A table looks cut off if the fit expects this many sections below its smallest; chance gives none once in 3,000.
const MISSED: f64 = 8.0;

/// Says how far to trust the log-normal. Returns its test, and whether it passed.
pub fn judge(section: &mut Section, file: &str, unfolding: &Unfolding) -> (Goodness, bool) {
    let goodness = unfolding.goodness();
    let count = unfolding.count();
    let p_value = goodness.p_value();
    let gap = goodness.largest_gap();
    let shown = if p_value < 1e-6 {
        "< 10⁻⁶".into()
    } else {
        format!("= {}", readable(p_value, 2))
    };
    let evidence = format!(
        "χ² test at the {} level, *p* {shown}; the measured and fitted distribution functions differ by up to {}",
        percent(SIGNIFICANT),
        percent(gap)
    );
    if p_value < SIGNIFICANT {
        section.warn(format!(
            "**The sizes in {file} are not log-normal** ({evidence}). Take the estimates as a summary, and the shape \
             from the Saltykov histogram. If small sections were missed, give a smallest diameter."
        ));
    } else {
        section.remark(format!(
            "The sizes are consistent with log-normal spheres ({evidence})."
        ));
    }
    if count < ENOUGH {
        section.warn(format!(
            "Only {count} sections of {file} were used, so the intervals are rough. Measure at least {ENOUGH}."
        ));
    }
    let detected = unfolding.fitted_sections().tail(unfolding.limit());
    if detected < WELL_DETECTED {
        section.warn(format!(
            "**Only about {} of the sections of {file} lie above the smallest diameter.** The rest is extrapolated, \
             on trust that the spheres are log-normal. Resolve smaller grains.",
            percent(rounded(detected, 2))
        ));
    }
    (goodness, p_value >= SIGNIFICANT)
}

/// Suggests a detection limit for a table that has none but seems to need one.
pub fn suggest_limit(section: &mut Section, file: &str, unfolding: &Unfolding) {
    let Some(&smallest) = unfolding
        .sections()
        .first()
        .filter(|_| unfolding.limit() == 0.0)
    else {
        return;
    };
    let expected = unfolding.count() as f64 * unfolding.fitted_sections().cdf(smallest);
    if expected > MISSED {
        let step = 10f64.powf(smallest.log10().floor() - 1.0);
        let limit = jmak_base::number::exact(rounded((smallest / step - 1e-9).ceil() * step, 2));
        section.warn(format!(
            "**{file} looks cut off:** it has no section below {}, where the fit expects about {}. If smaller ones \
             could not be seen, give `--min-diameter {limit}` (`min_diameter` in a spec).",
            readable(smallest, 3),
            readable(expected, 2)
        ));
    }
}
