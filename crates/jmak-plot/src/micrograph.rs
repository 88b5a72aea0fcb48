//! A label image as a plot.

use jmak_base::label::Label;
use jmak_base::number::rounded;

use crate::outlines::outlines;
use crate::plot::{Axis, Fill, Mark, Plot, Series, Style};

/// The regions of `labels`, rows of `width` pixels of `size` in which 0 is no region, each in its `fill`.
pub fn micrograph(
    labels: &[u32],
    width: usize,
    size: f64,
    unit: &str,
    fill: impl Fn(u32) -> Fill,
) -> Plot {
    let found = outlines(labels, width);
    let height = (labels.len() / width) as f64;
    let series = |(wanted, key): (Fill, &str)| {
        let corners = found
            .iter()
            .filter(|outline| fill(outline.0) == wanted)
            .flat_map(|outline| outline.1.iter().chain(&[[f64::NAN; 2]]));
        let points: Vec<_> = corners
            .map(|[x, y]| {
                [*x, height - y].map(|pixels| {
                    if pixels.is_nan() {
                        pixels
                    } else {
                        rounded(pixels * size, 5)
                    }
                })
            })
            .collect();
        (!points.is_empty())
            .then(|| Series::new(Label::default(), Mark::Shapes(wanted), 0, points).keyed(key))
    };
    let axis =
        |key, pixels: f64| Axis::new(key, Label::default(), unit).spanning(0.0, pixels * size);
    let series = [
        (Fill::Dark, "austenite-grains"),
        (Fill::Middle, "other-grains"),
        (Fill::Light, "grains"),
    ]
    .into_iter()
    .filter_map(series)
    .collect();
    Plot {
        style: Style::Micrograph,
        ..Plot::new(axis("x", width as f64), axis("y", height), series)
    }
}
