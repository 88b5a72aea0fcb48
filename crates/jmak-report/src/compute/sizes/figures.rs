//! The figures of an unfolding.

use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{quantile, rounded};
use jmak_base::text::escape_markdown;
use jmak_base::units::Units;
use jmak_measure::Field;
use jmak_model::Distribution;
use jmak_model::inference::{SizeClass, Unfolding};
use jmak_plot::{Axis, Fill, MEASURED, Mark, Plot, Series, micrograph, round_up, trace};

use crate::document::{Figure, Panel};

/// The most images that a report shows of one specimen.
const PICTURES: usize = 4;

/// The diameter `share` of the way through the sections or the histogram.
fn measured_size(unfolding: &Unfolding, share: f64) -> f64 {
    match unfolding.sections() {
        [] => unfolding.measured_quantile(share.min(1.0 - 1e-9)),
        sections => quantile(sections, share),
    }
}

pub fn pictures(id: &str, fields: &[Field], units: &Units) -> Figure {
    let pictures: Vec<_> = fields
        .iter()
        .filter_map(|field| Some((&field.file, field.picture.as_ref()?)))
        .collect();
    let panel = |(index, &(file, picture)): (usize, &(&String, &jmak_measure::Picture))| {
        let fill = |region: u32| {
            if picture.is_counted[region as usize] {
                Fill::Light
            } else {
                Fill::Middle
            }
        };
        let caption = format!(
            "{}{}.{}",
            escape_markdown(file),
            if picture.is_whole {
                ""
            } else {
                ", its top left part"
            },
            if picture.has_open_lines {
                " Its open lines are dark."
            } else {
                ""
            }
        );
        let mut plot = micrograph(
            &picture.regions,
            picture.width,
            picture.pixel_size,
            &units.length,
            fill,
        );
        if !picture.mended.is_empty() {
            plot.series.push(
                Series::new(Label::default(), Mark::Dots, 1, picture.mended.clone())
                    .keyed("mended"),
            );
        }
        Panel::new(&(index + 1).to_string(), caption, plot)
    };
    let is_mended = pictures
        .iter()
        .any(|(_, picture)| !picture.mended.is_empty());
    let dots = if is_mended {
        " Dots mark places where gaps were closed or specks filled in."
    } else {
        ""
    };
    let more = if pictures.len() > PICTURES {
        format!(
            " These are the first {PICTURES} of {} fields.",
            pictures.len()
        )
    } else {
        String::new()
    };
    let caption = format!(
        "The sizes come from the light grains. The blue ones touch the edge or lie below the detection limit, and \
         any other phase is dark.{dots}{more}"
    );
    Figure::new(
        &format!("{id}-image"),
        "The grains that counted",
        caption,
        pictures
            .iter()
            .take(PICTURES)
            .enumerate()
            .map(panel)
            .collect(),
    )
}

/// The fitted spheres by number, by surface area and by volume.
fn weighted_plot(unfolding: &Unfolding, units: &Units) -> Result<Plot> {
    let mu = unfolding.median_diameter().value().ln();
    let sd = unfolding.log_sd().value();
    let end = round_up((mu + 3.0 * sd * sd + 2.5 * sd).exp());
    let curve = |(index, (name, power)): (usize, (&str, f64))| {
        let spheres = Distribution::log_normal(mu + power * sd * sd, sd)?;
        let points = trace(
            |diameter| Ok(Some(spheres.density(diameter))),
            (0.0, end),
            [false; 2],
            &[rounded(spheres.mode(), 7)],
        )?;
        Ok(Series::line(index, Label::plain(name), points)
            .keyed(name.to_lowercase().replace(' ', "-")))
    };
    let series = [("By number", 0.0), ("By area", 2.0), ("By volume", 3.0)]
        .into_iter()
        .enumerate()
        .map(curve)
        .collect::<Result<_>>()?;
    let y = Axis {
        from: Some(0.0),
        ..Axis::new("density", Label::plain("Density"), &units.symbol(-1, 0))
    };
    Ok(Plot::new(
        Axis::new(
            "diameter",
            Label::markup("Sphere diameter $D$"),
            &units.length,
        )
        .spanning(0.0, end),
        y,
        series,
    ))
}

pub fn figure(
    id: &str,
    unfolding: &Unfolding,
    classes: &[SizeClass],
    units: &Units,
) -> Result<Figure> {
    let width = classes[0].range().1 - classes[0].range().0;
    let bars = classes
        .iter()
        .map(|class| [0.5 * (class.range().0 + class.range().1), class.density()])
        .collect();
    let saltykov = Series::new(Label::plain("Saltykov"), Mark::Bars(width), MEASURED, bars);
    let sections = section_plot(unfolding, &unfolding.fitted_sections(), "Fitted", units)?;
    let spheres = overlay(
        saltykov,
        unfolding,
        &unfolding.fitted_spheres()?,
        "Log-normal",
        "Sphere diameter $D$",
        units,
    )?;
    let mut panels = vec![
        Panel::new(
            "sections",
            "Measured sections, and those of the fitted spheres.",
            sections,
        ),
        Panel::new(
            "spheres",
            "Spheres: the log-normal, and a Saltykov histogram, which assumes no shape.",
            spheres,
        ),
    ];
    if !unfolding.sections().is_empty() {
        panels.push(Panel::new(
            "quantiles",
            "Q-Q plot of the sections. Log-normal spheres would follow the line.",
            quantile_plot(unfolding, units)?,
        ));
    }
    panels.push(Panel::new(
        "weighted",
        "The log-normal spheres, when each counts once, by its area, or by its volume.",
        weighted_plot(unfolding, units)?,
    ));
    let caption = if unfolding.limit() > 0.0 {
        "Densities have area 1 above the smallest diameter."
    } else {
        ""
    };
    Ok(Figure::new(id, "From sections to spheres", caption, panels))
}

/// `bars` with `fitted` over them, both with area 1 above the detection limit.
fn overlay(
    bars: Series,
    unfolding: &Unfolding,
    fitted: &Distribution,
    name: &str,
    size: &str,
    units: &Units,
) -> Result<Plot> {
    let end = round_up(measured_size(unfolding, 1.0).min(2.0 * measured_size(unfolding, 0.995)));
    let detected = fitted.tail(unfolding.limit());
    let curve = trace(
        |diameter| Ok(Some(fitted.density(diameter) / detected)),
        (unfolding.limit(), end),
        [false; 2],
        &[fitted.mode()],
    )?;
    let y = Axis {
        from: Some(0.0),
        ..Axis::new("density", Label::plain("Density"), &units.symbol(-1, 0))
    };
    Ok(Plot::new(
        Axis::new("diameter", Label::markup(size), &units.length).spanning(0.0, end),
        y,
        vec![bars, Series::line(0, Label::plain(name), curve)],
    ))
}

/// The measured histogram under a distribution of section diameters.
pub fn section_plot(
    unfolding: &Unfolding,
    fitted: &Distribution,
    name: &str,
    units: &Units,
) -> Result<Plot> {
    let size = |share| measured_size(unfolding, share);
    let limit = unfolding.limit();
    let count = unfolding.count() as f64;
    let span = size(1.0).min(3.0 * size(0.995)) - limit;
    // The Freedman-Diaconis rule, kept to between 6 and 60 bars.
    let width =
        round_up((2.0 * (size(0.75) - size(0.25)) / count.cbrt()).clamp(span / 60.0, span / 6.0));
    let below = |bar: usize| unfolding.measured_share(limit + bar as f64 * width);
    let bars = (0..=(span / width) as usize)
        .map(|bar| {
            [
                limit + (bar as f64 + 0.5) * width,
                (below(bar + 1) - below(bar)) / width,
            ]
        })
        .collect();
    overlay(
        Series::new(Label::plain("Measured"), Mark::Bars(width), MEASURED, bars),
        unfolding,
        fitted,
        name,
        "Section diameter $d$",
        units,
    )
}

fn quantile_plot(unfolding: &Unfolding, units: &Units) -> Result<Plot> {
    let sections = unfolding.sections();
    let fitted = unfolding.fitted_sections();
    let count = sections.len().min(100);
    let hidden = fitted.cdf(unfolding.limit());
    let point = |step: usize| {
        let rank = step * (sections.len() - 1) / (count - 1);
        // A section stands for the middle of its own step in the measured shares, which edge weights make unequal.
        let tied = sections.partition_point(|&section| section < sections[rank])
            ..sections.partition_point(|&section| section <= sections[rank]);
        let [below, above] = [sections[rank], sections[rank].next_up()]
            .map(|diameter| unfolding.measured_share(diameter));
        let share =
            below + (above - below) * ((rank - tied.start) as f64 + 0.5) / tied.len() as f64;
        Ok([
            fitted.quantile(hidden + (1.0 - hidden) * share)?,
            sections[rank],
        ])
    };
    let points = (0..count).map(point).collect::<Result<Vec<_>>>()?;
    let end = round_up(1.02 * points[count - 1][0].max(points[count - 1][1]));
    let axis = |key, label| Axis::new(key, Label::markup(label), &units.length).spanning(0.0, end);
    let series = vec![
        Series::guide(vec![[0.0; 2], [end; 2]]),
        Series::new(Label::default(), Mark::Dots, 0, points),
    ];
    Ok(Plot::new(
        axis("fitted", "Fitted quantile of $d$"),
        axis("measured", "Measured quantile of $d$"),
        series,
    ))
}
