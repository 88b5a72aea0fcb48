//! The drawing of two spheres cut by a plane, which defines the band of centres in the Huber relation.

use std::f64::consts::PI;

use jmak_model::centre_band;

use crate::spec::figures::Geometry;
use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_plot::{Axis, Mark, Note, Plot, Point, Series, Style};

pub fn section_geometry(
    Geometry {
        eta,
        delta_eta,
        r,
        delta_r,
    }: Geometry,
) -> Result<Plot> {
    let (near, delta) = centre_band(eta, delta_eta, r, delta_r)?;
    let far = near + delta;
    let outer = r + delta_r;
    let gap = 0.11 * (r + delta_r);
    let on_circle = |centre: f64, radius: f64, angle: f64| {
        [centre + radius * angle.cos(), radius * angle.sin()]
    };
    let arc = |centre, radius| {
        (0..=90)
            .map(|step| on_circle(centre, radius, PI * f64::from(step) / 90.0))
            .collect()
    };
    let beside = (near - r).min(far - outer) - gap;
    let below = -gap;
    let end = [far + outer + gap, 0.0];
    let top = [0.0, outer + 0.5 * gap];

    let guides = [
        [[beside - 0.3 * gap, 0.0], end],
        [[beside - 0.3 * gap, eta], [0.0, eta]],
        [
            [beside - 0.3 * gap, eta + delta_eta],
            [0.0, eta + delta_eta],
        ],
        [[near, 0.0], [near, 1.3 * below]],
        [[far, 0.0], [far, 1.3 * below]],
        [[far, 0.0], [0.0, eta]],
    ];
    let mut series: Vec<Series> = guides
        .iter()
        .map(|ends| Series::guide(ends.to_vec()))
        .collect();
    series.push(Series::new(
        Label::plain("cutting plane"),
        Mark::Line(0),
        jmak_plot::MEASURED,
        vec![[0.0, 1.3 * below], top],
    ));
    series.push(Series::line(
        0,
        Label::markup("sphere of radius $r$"),
        arc(near, r),
    ));
    series.push(Series::line(
        1,
        Label::markup("sphere of radius $r$ + Δ$r$"),
        arc(far, outer),
    ));

    let slant = 0.34 * PI;
    let dimensions: [(&str, Point, Point, Point); 7] = [
        ("$η$", [beside, 0.0], [beside, eta], [-0.8, 0.0]),
        (
            "Δ$η$",
            [beside, eta],
            [beside, eta + delta_eta],
            [-1.2, 0.0],
        ),
        ("$z\u{303}$", [0.0, below], [near, below], [0.0, -0.9]),
        ("$δ$", [near, below], [far, below], [0.0, -0.9]),
        ("$r$", [near, 0.0], [0.0, eta + delta_eta], [0.7, 0.6]),
        ("$r$", [far, 0.0], on_circle(far, r, slant), [-0.7, 0.4]),
        (
            "Δ$r$",
            on_circle(far, r, slant),
            on_circle(far, outer, slant),
            [1.1, -0.55],
        ),
    ];
    let mut notes = vec![
        Note {
            at: top,
            offset: [0.0, 0.8],
            label: Label::markup("$z$ = 0"),
        },
        Note {
            at: end,
            offset: [0.7, 0.0],
            label: Label::markup("$z$"),
        },
    ];
    for (name, from, to, offset) in dimensions {
        series.push(Series::new(
            Label::markup(name),
            Mark::Dimension,
            0,
            vec![from, to],
        ));
        notes.push(Note {
            at: [0, 1].map(|axis| 0.5 * (from[axis] + to[axis])),
            offset,
            label: Label::markup(name),
        });
    }
    series.push(Series::new(
        Label::plain("centres and cuts"),
        Mark::Dots,
        0,
        vec![[near, 0.0], [far, 0.0], [0.0, eta], [0.0, eta + delta_eta]],
    ));
    Ok(Plot {
        notes,
        style: Style::Drawing,
        ..Plot::new(
            Axis::new("z", Label::default(), ""),
            Axis::new("height", Label::default(), ""),
            series,
        )
    })
}
