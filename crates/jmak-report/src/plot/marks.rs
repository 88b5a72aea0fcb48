//! How each kind of series is drawn.

use plotters::style::Color;

use super::canvas::{Canvas, GREY, INK, colour};
use super::geometry::Rect;
use super::layout::Frame;
use super::{MEASURED, Mark, Plot, Point, Series};

const LINE_WIDTH: f64 = 1.7;
const THIN: f64 = 0.7;

impl Frame {
    /// The visible pieces of a curve. The frame is a hair wider, to keep a curve that runs along its edge.
    pub fn curve(&self, points: &[Point]) -> Vec<Vec<Point>> {
        self.rect.grown(0.01).clip(&points.iter().map(|&point| self.place(point)).collect::<Vec<_>>())
    }

    fn dots(&self, series: &Series) -> Vec<Point> {
        series
            .points
            .iter()
            .map(|&point| self.place(point))
            .filter(|&point| self.rect.grown(0.01).cut(point, point).is_some())
            .collect()
    }

    /// The vertical segment of each of a series' ranges.
    fn spans(&self, series: &Series) -> Vec<[Point; 2]> {
        let spans = series
            .points
            .iter()
            .zip(&series.ranges)
            .map(|(point, range)| range.map(|y| self.rect.clamp(self.place([point[0], y]))));
        spans.filter(|span| span.iter().flatten().all(|value| value.is_finite())).collect()
    }

    fn bars(&self, series: &Series, width: f64) -> Vec<Rect> {
        let bar = |&[x, y]: &Point| {
            let ([left, top], [right, bottom]) = (
                self.rect.clamp(self.place([x - 0.5 * width, y.max(0.0)])),
                self.rect.clamp(self.place([x + 0.5 * width, y.min(0.0)])),
            );
            Rect { left, top, right, bottom }
        };
        series.points.iter().map(bar).filter(|bar| bar.height() > 0.05 && bar.width() > 0.0).collect()
    }
}

/// Segments that cover everything drawn, for the legend to keep clear of.
pub fn obstacles(plot: &Plot, frame: &Frame) -> Vec<[Point; 2]> {
    let segments = |path: &[Point]| path.windows(2).map(|ends| [ends[0], ends[1]]).collect::<Vec<_>>();
    let of_series = |series: &Series| {
        let own: Vec<[Point; 2]> = match series.mark {
            Mark::Dots => frame.dots(series).into_iter().map(|dot| [dot; 2]).collect(),
            Mark::Bars(width) => frame.bars(series, width).iter().flat_map(|bar| segments(&bar.outline())).collect(),
            _ => frame.curve(&series.points).iter().flat_map(|piece| segments(piece)).collect(),
        };
        own.into_iter().chain(frame.spans(series))
    };
    plot.series.iter().flat_map(of_series).collect()
}

fn bars(canvas: &mut Canvas, series: &Series, bars: &[Rect]) {
    let is_histogram = series.colour == MEASURED;
    let outlines: Vec<Vec<Point>> = bars.iter().map(Rect::outline).collect();
    outlines
        .iter()
        .for_each(|outline| canvas.polygon(outline, colour(series.colour).mix(if is_histogram { 0.3 } else { 0.8 })));
    canvas.lines(&outlines, colour(series.colour), 0.5, 0, None);
}

pub fn draw(canvas: &mut Canvas, frame: &Frame, index: usize, series: &Series) {
    match series.mark {
        Mark::Line(dash) => {
            canvas.lines(&frame.curve(&series.points), colour(series.colour), LINE_WIDTH, dash, Some(index))
        }
        Mark::Guide => canvas.lines(&frame.curve(&series.points), GREY, THIN, 0, Some(index)),
        Mark::Dimension => {
            let ends: Vec<Point> = series.points.iter().map(|&point| frame.place(point)).collect();
            canvas.lines(std::slice::from_ref(&ends), INK, THIN, 0, Some(index));
            for (tip, tail) in [(ends[0], ends[1]), (ends[1], ends[0])] {
                let length = (tail[0] - tip[0]).hypot(tail[1] - tip[1]).max(1e-9);
                let [x, y] = [0, 1].map(|axis| (tail[axis] - tip[axis]) / length * (0.4 * length).min(6.0));
                canvas.polygon(
                    &[tip, [tip[0] + x - 0.3 * y, tip[1] + y + 0.3 * x], [tip[0] + x + 0.3 * y, tip[1] + y - 0.3 * x]],
                    INK.into(),
                );
            }
        }
        Mark::Dots => canvas.dots(
            &frame.dots(series),
            colour(series.colour),
            if series.points.len() > 600 {
                1.8
            } else if series.points.len() > 150 {
                2.6
            } else {
                3.4
            },
        ),
        Mark::Band(opacity) => {
            let spans = frame.spans(series);
            let outline: Vec<Point> =
                spans.iter().map(|span| span[0]).chain(spans.iter().rev().map(|span| span[1])).collect();
            canvas.polygon(&outline, colour(series.colour).mix(opacity));
        }
        Mark::Bars(width) => {
            bars(canvas, series, &frame.bars(series, width));
            let cap = |[x, y]: Point| vec![[x - 2.0, y], [x + 2.0, y]];
            let whiskers: Vec<Vec<Point>> =
                frame.spans(series).iter().flat_map(|span| [span.to_vec(), cap(span[0]), cap(span[1])]).collect();
            canvas.lines(&whiskers, INK, 0.9, 0, None);
        }
    }
}

/// A series' sample in the legend.
pub fn sample(canvas: &mut Canvas, series: &Series, place: &Rect) {
    let middle = 0.5 * (place.top + place.bottom);
    let stroke = [vec![[place.left, middle], [place.right, middle]]];
    match series.mark {
        Mark::Line(dash) => canvas.lines(&stroke, colour(series.colour), LINE_WIDTH, dash, None),
        Mark::Guide | Mark::Dimension => canvas.lines(&stroke, GREY, THIN, 0, None),
        Mark::Dots => canvas.dots(&[[0.5 * (place.left + place.right), middle]], colour(series.colour), 3.4),
        Mark::Band(opacity) => canvas.polygon(&place.outline(), colour(series.colour).mix(opacity)),
        Mark::Bars(_) => bars(canvas, series, &[*place]),
    }
}
