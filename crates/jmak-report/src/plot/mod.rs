//! A panel as plain data, and its renderings: SVG and CSV.

mod canvas;
mod geometry;
mod layout;
mod legend;
mod marks;
mod scale;
mod svg;
mod trace;
mod typeset;

pub use scale::round_up;
pub use trace::trace;

use crate::label::Label;
use crate::number::push_exact;
use crate::text::escape_csv;

pub type Point = [f64; 2];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    /// The heading of its CSV column.
    pub key: String,
    pub label: Label,
    pub unit: String,
    pub log: bool,
    /// An end that is `None` is chosen from the data.
    pub from: Option<f64>,
    pub to: Option<f64>,
    /// Names for the positions 0, 1, 2, …, which replace numbered ticks.
    pub categories: Vec<Label>,
}

impl Axis {
    pub fn new(key: &str, label: Label, unit: &str) -> Self {
        Self { key: key.into(), label, unit: unit.into(), ..Self::default() }
    }

    pub fn spanning(self, from: f64, to: f64) -> Self {
        Self { from: Some(from), to: Some(to), ..self }
    }

    pub fn logarithmic(self, log: bool) -> Self {
        Self { log, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// A curve, with the index of its dash pattern. A NaN in the points breaks it.
    Line(usize),
    /// A thin grey curve.
    Guide,
    /// A thin line with an arrowhead at each end.
    Dimension,
    Dots,
    /// The area between the `ranges`, with this opacity.
    Band(f64),
    /// Bars of this width, with the `ranges` as whiskers.
    Bars(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// A series without one stays out of the legend.
    pub label: Label,
    pub mark: Mark,
    pub colour: usize,
    pub points: Vec<Point>,
    /// A low and a high y for each point, or none.
    pub ranges: Vec<[f64; 2]>,
}

/// The colour of measurements, which models are drawn over.
pub const MEASURED: usize = usize::MAX;

impl Series {
    pub fn new(label: Label, mark: Mark, colour: usize, points: Vec<Point>) -> Self {
        Self { label, mark, colour, points, ranges: Vec::new() }
    }

    /// The `index`-th curve of a family, which differs from the others in both colour and dashes.
    pub fn line(index: usize, label: Label, points: Vec<Point>) -> Self {
        Self::new(label, Mark::Line(index + index / canvas::COLOURS.len()), index, points)
    }

    pub fn guide(points: Vec<Point>) -> Self {
        Self::new(Label::default(), Mark::Guide, MEASURED, points)
    }
}

/// A value in each cell of a grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Heat {
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// With y changing fastest; NaN where there is none.
    pub values: Vec<f64>,
    pub colours: Axis,
}

/// Text at a point, moved by an offset in lines of text.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    pub at: Point,
    pub offset: Point,
    pub label: Label,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plot {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub heat: Option<Heat>,
    /// A plot with notes is a drawing: it has no axes, and one scale in both directions.
    pub notes: Vec<Note>,
}

impl Plot {
    pub fn new(x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { x, y, series, ..Self::default() }
    }

    /// The plotted numbers, a row a point.
    pub fn csv(&self) -> String {
        let row = |text: &mut String, values: &[Option<f64>]| {
            for value in values {
                push_exact(text, *value);
                text.push(',');
            }
            text.pop();
            text.push('\n');
        };
        if let Some(heat) = &self.heat {
            let mut text = format!("{},{},{}\n", self.x.key, self.y.key, heat.colours.key);
            let cells = heat.xs.iter().flat_map(|&x| heat.ys.iter().map(move |&y| (x, y)));
            cells.zip(&heat.values).for_each(|((x, y), &value)| row(&mut text, &[Some(x), Some(y), Some(value)]));
            return text;
        }
        let has_ranges = self.series.iter().any(|series| !series.ranges.is_empty());
        let mut text = format!("series,{},{}{}\n", self.x.key, self.y.key, if has_ranges { ",low,high" } else { "" });
        for series in &self.series {
            let unnamed = if matches!(series.mark, Mark::Guide | Mark::Dimension) { "guide" } else { &self.y.key };
            let name = if series.label.is_empty() { unnamed.to_owned() } else { escape_csv(&series.label.text()) };
            for (index, &[x, y]) in
                series.points.iter().enumerate().filter(|(_, point)| point.iter().all(|value| value.is_finite()))
            {
                let range = series.ranges.get(index);
                let values = [Some(x), Some(y), range.map(|range| range[0]), range.map(|range| range[1])];
                let category = self
                    .x
                    .categories
                    .get(x.round() as usize)
                    .map(|category| format!("{},", escape_csv(&category.text())));
                text.extend([&name, ",", category.as_deref().unwrap_or_default()]);
                row(&mut text, &values[usize::from(category.is_some())..if has_ranges { 4 } else { 2 }]);
            }
        }
        text
    }
}
