//! Panels of the model's own curves: quantities against time, and size distributions.

use jmak_model::{Distribution, Model};

use super::axes::{quantity_axis, time_axis, time_label};
use super::band::Spread;
use super::horizon::{horizon, snapshots};
use super::{Solved, drawing, structure};
use crate::document::Panel;
use crate::spec::figures::{AxisSpec, PanelSpec, Subject};
use crate::spec::quantity::{Quantity, Sizes};

use jmak_base::error::{Error, Result};
use jmak_base::label::Label;
use jmak_base::number::{self, extent, rounded};

use jmak_base::units::Units;
use jmak_model::Parameter;
use jmak_plot::{Axis, Plot, Series, round_up, trace};

/// A density is drawn until it has fallen to this share of its peak, or a few times that in a family, whose
/// widest curve is also its lowest.
const VISIBLE: f64 = 0.006;
/// Curves whose scales differ by more than this get a log axis, unless the spec says otherwise.
const LINEAR_SPAN: f64 = 150.0;

fn customised(axis: Axis, spec: &AxisSpec) -> Axis {
    let axis = Axis {
        from: spec.from.or(axis.from),
        to: spec.to.or(axis.to),
        log: spec.log.unwrap_or(axis.log),
        ..axis
    };
    spec.label.as_ref().map_or(axis.clone(), |label| Axis {
        label: Label::plain(label),
        unit: String::new(),
        ..axis
    })
}

pub fn panel(spec: &PanelSpec, solved: Solved) -> Result<Panel> {
    let names: Vec<Label> = match &spec.vary {
        Some((variable, values)) => {
            // The units of the rates are too long for a legend.
            let unit = if variable.is_step() || *variable == Parameter::Austenite.into() {
                variable.unit(&solved.experiment.units)
            } else {
                String::new()
            };
            let name = |value: &String| {
                variable
                    .symbol()
                    .then(" = ")
                    .then(&jmak_base::text::with_unit(value, &unit))
            };
            number::told_apart(values).iter().map(name).collect()
        }
        None => vec![Label::default()],
    };
    let models = spec
        .setups()?
        .iter()
        .map(|setup| Ok(setup.solve_like(solved.model)?))
        .collect::<Result<Vec<_>>>()?;
    let variants: Vec<_> = names.into_iter().zip(models).collect();
    let units = &solved.experiment.units;
    let plot = match &spec.subject {
        Subject::History(quantities) => {
            let mut plot = history(quantities, &variants, spec, units)?;
            if let [(_, model)] = &variants[..]
                && let Some(spread) = Spread::of(solved.experiment, model)?
            {
                spread.shade(&mut plot, quantities[0])?;
            }
            plot
        }
        Subject::Geometry(lengths) => drawing::section_geometry(*lengths)?,
        Subject::Micrograph(time) => structure::micrograph(&variants[0].1, solved, *time)?,
        Subject::Sizes {
            kinds,
            times: given,
            r_max,
            radii,
        } => {
            let times = match given[..] {
                [] if radii.is_some() => vec![f64::NAN],
                [] if kinds.len() * variants.len() == 1 => snapshots(&variants[0].1)?,
                [] => vec![latest(&variants)?],
                _ => given.clone(),
            };
            let mut curves = Vec::new();
            for ((name, model), &time, &kind) in variants.iter().flat_map(|v| {
                times
                    .iter()
                    .flat_map(move |t| kinds.iter().map(move |k| (v, t, k)))
            }) {
                // Schedules of different lengths are each shown at their own end.
                let end = model
                    .setup()
                    .cooling()
                    .map_or(time, |cooling| cooling.span().1);
                let time = if given.is_empty() {
                    time.min(end)
                } else {
                    time
                };
                let distribution = radii.as_ref().map_or_else(
                    || kind.at(model, time, *r_max),
                    |radii| kind.of_radii(radii.clone(), *r_max),
                )?;
                let are_ends =
                    given.is_empty() && spec.vary.as_ref().is_some_and(|vary| vary.0.is_step());
                let is_time_told = radii.is_some() || given.len() == 1 || are_ends;
                let parts = [
                    (kinds.len() > 1).then(|| kind_label(kind)),
                    Some(name.clone()),
                    (!is_time_told).then(|| time_label(time, units)),
                ];
                curves.push((
                    Label::join(parts.into_iter().flatten().filter(|part| !part.is_empty())),
                    distribution,
                ));
            }
            densities(&curves, size_axes(kinds, units), *r_max, spec)?
        }
    };
    Ok(Panel::new(
        &spec.id,
        spec.caption.resolve(solved.model)?,
        Plot {
            x: customised(plot.x, &spec.x),
            y: customised(plot.y, &spec.y),
            ..plot
        },
    ))
}

fn latest(variants: &[(Label, Model)]) -> Result<f64> {
    variants.iter().try_fold(f64::MIN, |latest, (_, model)| {
        Ok(latest.max(horizon(model)?))
    })
}

fn ordered(from: f64, to: f64) -> Result<(f64, f64)> {
    if from < to {
        Ok((from, to))
    } else {
        Err(Error::input(format!(
            "the x axis would run from {} to {}; give both `from` and `to`",
            number::brief(from),
            number::brief(to)
        )))
    }
}

fn history(
    quantities: &[&Quantity],
    variants: &[(Label, Model)],
    spec: &PanelSpec,
    units: &Units,
) -> Result<Plot> {
    let mut milestones = Vec::new();
    for (_, model) in variants {
        for share in [0.001, 0.02, 0.15, 0.5, 0.85, 0.98] {
            milestones.push(
                model
                    .time_to(share)?
                    .map_or(f64::NAN, |time| rounded(time, 4)),
            );
        }
    }
    let cooling = spec.setup.cooling();
    let to = spec.x.to.map_or_else(|| latest(variants), Ok)?;
    let earliest = |stage: usize| {
        extent(milestones.iter().skip(stage).step_by(6).copied()).map_or(to, |times| times.0)
    };
    let is_open = cooling.is_none() && spec.x.from.is_none() && spec.x.to.is_none();
    let log = spec
        .x
        .log
        .unwrap_or(is_open && to > 0.3 * LINEAR_SPAN * earliest(3));
    let mut start = cooling.map_or(0.0, |cooling| cooling.span().0);
    // A long wait before the onset would squeeze the transformation against the frame.
    let waits = |onset: &f64| {
        *onset < to && onset - start > 2.0 * (to - onset) && quantities[0].key != "temperature"
    };
    if let Some(onset) = cooling.and_then(|cooling| cooling.onset()).filter(waits) {
        start = onset - 0.1 * (to - onset);
    }
    let first_decade = 10f64
        .powf(earliest(0).min(0.01 * to).log10().floor())
        .max(1e-100);
    let range = ordered(
        spec.x
            .from
            .unwrap_or(if log { start.max(first_decade) } else { start }),
        to,
    )?;
    if let Some(cooling) = cooling {
        milestones.extend(
            cooling
                .path()
                .iter()
                .step_by(cooling.path().len().div_ceil(1000))
                .map(|point| point[0])
                .chain(cooling.onset()),
        );
    }

    let mut series = Vec::new();
    for ((name, model), quantity) in variants
        .iter()
        .flat_map(|variant| quantities.iter().map(move |quantity| (variant, quantity)))
    {
        let begin = model.setup().distribution_start();
        // These are infinite at the onset, which would flatten the rest of the curve.
        let hidden_until = if ["u", "rho"].contains(&quantity.key) && spec.x.from.is_none() {
            begin
        } else {
            None
        };
        let value = |time: f64| {
            let is_past_the_end = model
                .setup()
                .cooling()
                .is_some_and(|cooling| time > cooling.span().1 && spec.vary.is_some());
            if is_past_the_end || hidden_until.is_some_and(|begin| time < begin) {
                Ok(None)
            } else {
                quantity.at(model, time)
            }
        };
        let points = trace(
            value,
            range,
            [log, spec.y.log == Some(true)],
            &milestones
                .iter()
                .copied()
                .chain(begin)
                .chain(
                    model
                        .setup()
                        .cooling()
                        .filter(|_| spec.setup.schedule.is_some())
                        .iter()
                        .flat_map(|cooling| cooling.path())
                        .map(|&[time, _]| time),
                )
                .collect::<Vec<_>>(),
        )?;
        let parts = [
            (quantities.len() > 1).then(|| quantity.symbol()),
            Some(name.clone()).filter(|name| !name.is_empty()),
        ];
        series.push(Series::line(
            series.len(),
            Label::join(parts.into_iter().flatten()),
            points,
        ));
    }
    let mut y = quantity_axis(quantities[0], units);
    if quantities.len() > 1 {
        let unit = if quantities
            .iter()
            .all(|quantity| quantity.unit(units) == y.unit)
        {
            y.unit
        } else {
            String::new()
        };
        let are_shares = quantities
            .iter()
            .all(|quantity| ["tail", "loss", "mass"].contains(&quantity.key));
        let symbols = Label::join(quantities.iter().map(|quantity| quantity.symbol()));
        y = Axis::new(
            "value",
            if are_shares {
                Label::plain("Share of the grains")
            } else {
                symbols
            },
            &unit,
        );
    }
    if spec.y.log == Some(true) {
        let heights = extent(
            series
                .iter()
                .flat_map(|series| &series.points)
                .map(|point| point[1])
                .filter(|&height| height > 0.0),
        );
        y.from = heights
            .filter(|(low, high)| *low < 1e-8 * high)
            .map(|(_, high)| 1e-8 * high);
    }
    Ok(Plot::new(
        time_axis(units).spanning(range.0, range.1).logarithmic(log),
        y,
        series,
    ))
}

fn kind_label(kind: Sizes) -> Label {
    Label::markup(match kind {
        Sizes::Volume => "In the specimen",
        Sizes::Unbounded => "Unbounded",
        Sizes::Radius => "Spheres $ψ$",
        Sizes::Section => "Sections $χ$",
    })
}

fn size_axes(kinds: &[Sizes], units: &Units) -> (Axis, Axis) {
    let (x, y) = match kinds {
        [Sizes::Radius] => ("Grain radius $r$", "Density $ψ$"),
        [Sizes::Section] => ("Section radius $η$", "Density $χ$"),
        _ if kinds[0].power() == 1 => ("Radius $r$, $η$", "Density"),
        _ => ("Grain volume $ν$", "Density $φ$"),
    };
    let power = kinds[0].power();
    (
        Axis::new("x", Label::markup(x), &units.symbol(power, 0)),
        Axis::new("density", Label::markup(y), &units.symbol(-power, 0)),
    )
}

/// Where a distribution lies.
struct Outline {
    /// The sizes between which its density is at least a given share of its peak.
    visible: [f64; 2],
    mode: f64,
    peak: f64,
    seeds: Vec<f64>,
}

impl Outline {
    fn of(distribution: &Distribution, visible: f64) -> Result<Self> {
        let shares = [1e-7, 0.15, 0.85, 1.0 - 1e-7];
        let quantiles = shares
            .iter()
            .map(|&share| Ok(distribution.quantile(share)?))
            .collect::<Result<Vec<f64>>>()?;
        let mode = distribution.mode();
        let peak = distribution.density(mode);
        if !(mode > 1e-150 && quantiles[3] < 1e150 && peak.is_finite()) {
            return Err(Error::input(
                "the distribution reaches beyond sizes of 1e-150 or 1e150 and cannot be drawn; ask for an earlier \
                 time, or lower beta0 and beta1",
            ));
        }
        let fades = |far: f64| {
            let halve = |(near, far): (f64, f64), _| {
                let middle = (near * far).sqrt();
                if distribution.density(middle) > visible * peak {
                    (middle, far)
                } else {
                    (near, middle)
                }
            };
            (0..14).fold((mode, far), halve).1
        };
        let low =
            fades(quantiles[0].min(mode * (mode / quantiles[3])).max(1e-150)).min(quantiles[1]);
        let high = fades(quantiles[3]).max(quantiles[2]);
        let seeds = quantiles
            .iter()
            .chain([&mode, &low, &high])
            .map(|&size| rounded(size, 7))
            .collect();
        Ok(Self {
            visible: [low, high],
            mode,
            peak,
            seeds,
        })
    }
}

fn densities(
    curves: &[(Label, Distribution)],
    (x, mut y): (Axis, Axis),
    r_max: Option<f64>,
    spec: &PanelSpec,
) -> Result<Plot> {
    let log_y = spec.y.log == Some(true);
    let visible = if log_y {
        1e-3
    } else {
        VISIBLE * curves.len().min(4) as f64
    };
    let outline = |_, (_, distribution): &(Label, Distribution)| {
        (distribution.mass() > 0.0)
            .then(|| Outline::of(distribution, visible))
            .transpose()
    };
    let outlines = super::in_order(curves, outline)?;
    let span =
        |of: fn(&Outline) -> f64| extent(outlines.iter().flatten().map(of)).unwrap_or((1.0, 1.0));
    let low = span(|outline| outline.visible[0]).0;
    let high = span(|outline| outline.visible[1]).1;
    let log = spec.x.log.unwrap_or(
        spec.x.from.is_none()
            && spec.x.to.is_none()
            && high > LINEAR_SPAN * span(|outline| outline.mode).0,
    );
    let (from, to) = match () {
        () if low > 0.6 * high => (
            low - 0.1 * (high - low),
            high + 0.1 * (high - low) + 1e-6 * high,
        ),
        () if log => (rounded(10f64.powf(low.log10().floor()), 1), round_up(high)),
        () => (
            0.0,
            r_max
                .filter(|&limit| limit < 3.0 * high)
                .unwrap_or(round_up(high)),
        ),
    };
    let range = ordered(spec.x.from.unwrap_or(from), spec.x.to.unwrap_or(to))?;
    y.from = Some(if log_y {
        visible * span(|outline| outline.peak).0
    } else {
        0.0
    });

    let curve = |index: usize, (label, distribution): &(Label, Distribution)| {
        let seeds = outlines[index]
            .as_ref()
            .map_or(&[][..], |outline| &outline.seeds);
        Ok(Series::line(
            index,
            label.clone(),
            trace(
                |size| Ok(Some(distribution.density(size))),
                range,
                [log, log_y],
                seeds,
            )?,
        ))
    };
    Ok(Plot::new(
        x.spanning(range.0, range.1).logarithmic(log),
        y,
        super::in_order(curves, curve)?,
    ))
}
