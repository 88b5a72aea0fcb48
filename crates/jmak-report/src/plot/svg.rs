//! A plot as an SVG document, and the check that a stored one shows the same curves.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;

use super::canvas::{Anchor, Canvas, FONT, WIDTH};
use super::geometry::{Rect, distance};
use super::layout::{BAR_GAP, BAR_WIDTH, Frame, Layout, TICK_FONT, edges, widest};
use super::scale::{Scale, Ticks};
use super::{Heat, Mark, Plot, Point, marks};
use crate::number::exact;

const RULE: f64 = 0.8;
/// How far a stored curve may lie from the recomputed one: 0.1 mm in print.
const CURVE_TOLERANCE: f64 = 0.4;

fn shade(share: f64) -> RGBColor {
    ViridisRGB::get_color(share.clamp(0.0, 1.0))
}

impl Plot {
    /// The SVG, with `title` as its accessible name.
    pub fn svg(&self, title: &str) -> String {
        let (layout, mut canvas) = (Layout::of(self), Canvas::default());
        let frame = &layout.frame;
        if let Some((heat, (scale, ticks))) = self.heat.as_ref().zip(layout.colour_bar.as_ref()) {
            draw_heat(&mut canvas, self, frame, heat, scale, ticks);
        }
        if self.notes.is_empty() {
            self.draw_axes(&mut canvas, &layout);
        }
        self.series.iter().enumerate().for_each(|(index, series)| marks::draw(&mut canvas, frame, index, series));
        for note in &self.notes {
            let [x, y] = frame.place(note.at);
            canvas.text(
                &note.label,
                [x + note.offset[0] * FONT, y - note.offset[1] * FONT],
                Anchor::Middle,
                FONT,
                WIDTH,
            );
        }
        if let Some(legend) = &layout.legend {
            legend.draw(&mut canvas, self);
        }
        let Frame { rect, x, y } = frame;
        let numbers = [
            rect.left,
            rect.top,
            rect.right,
            rect.bottom,
            x.low,
            x.high,
            f64::from(x.log),
            y.low,
            y.high,
            f64::from(y.log),
        ];
        canvas.finish(
            layout.height,
            title,
            &format!(" data-frame=\"{}\"", numbers.map(|value| exact(crate::number::rounded(value, 12))).join(" ")),
        )
    }

    fn draw_axes(&self, canvas: &mut Canvas, layout: &Layout) {
        let (frame, rect) = (&layout.frame, layout.frame.rect);
        let x_tick = |value: f64, length: f64| {
            [0.0, length].map(|offset| [frame.place([value, frame.y.low])[0], rect.bottom + offset]).to_vec()
        };
        let y_tick = |value: f64, length: f64| {
            [0.0, length].map(|offset| [rect.left - offset, frame.place([frame.x.low, value])[1]]).to_vec()
        };
        let mut rules = vec![rect.outline()];
        for (value, label) in &layout.x_ticks.major {
            rules.push(x_tick(*value, 3.5));
            canvas.text(label, x_tick(*value, 12.5)[1], Anchor::Middle, TICK_FONT, WIDTH);
        }
        for (value, label) in &layout.y_ticks.major {
            rules.push(y_tick(*value, 3.5));
            canvas.text(label, y_tick(*value, 6.0)[1], Anchor::End, TICK_FONT, WIDTH);
        }
        rules.extend(layout.x_ticks.minor.iter().map(|&value| x_tick(value, 2.0)));
        rules.extend(layout.y_ticks.minor.iter().map(|&value| y_tick(value, 2.0)));
        canvas.rules(&rules, RULE);
        canvas.text(
            &layout.x_ticks.title(&self.x),
            [0.5 * (rect.left + rect.right), rect.bottom + 30.0],
            Anchor::Middle,
            FONT,
            rect.width() + 16.0,
        );
        let beside = (rect.left - widest(&layout.y_ticks) - 19.0).clamp(10.5, 24.0);
        canvas.text(
            &layout.y_ticks.title(&self.y),
            [beside, 0.5 * (rect.top + rect.bottom)],
            Anchor::Upright,
            FONT,
            rect.height() + 14.0,
        );
    }

    /// Whether the curves in `svg`, which any release may have drawn, are this plot's.
    ///
    /// It relies only on `data-frame` (the frame, then each axis's ends and whether it is logarithmic) and on
    /// the polylines under each `data-series`, at ten times the frame's scale.
    pub fn is_drawn_in(&self, svg: &str) -> bool {
        let after = |text: &'_ str, start: &str, end: &str| {
            text.split(start).skip(1).filter_map(|rest| Some(rest.split_once(end)?.0.to_owned())).collect::<Vec<_>>()
        };
        let numbers = |text: &str| text.split([' ', ',']).filter_map(|word| word.parse().ok()).collect::<Vec<f64>>();
        let [left, top, right, bottom, x_low, x_high, x_log, y_low, y_high, y_log] =
            numbers(&after(svg, "data-frame=\"", "\"").concat())[..]
        else {
            return false;
        };
        if !(left < right && top < bottom) {
            return false;
        }
        let frame = Frame {
            rect: Rect { left, top, right, bottom },
            x: Scale { low: x_low, high: x_high, log: x_log == 1.0 },
            y: Scale { low: y_low, high: y_high, log: y_log == 1.0 },
        };
        let follows = |first: &[Vec<Point>], second: &[Vec<Point>]| {
            first.iter().flatten().all(|&point| {
                second
                    .iter()
                    .flat_map(|path| path.windows(2))
                    .any(|ends| distance(point, ends[0], ends[1]) <= CURVE_TOLERANCE)
            })
        };
        self.series.iter().enumerate().filter(|(_, series)| matches!(series.mark, Mark::Line(_))).all(
            |(index, series)| {
                let group = after(svg, &format!("data-series=\"{index}\""), "</g>").concat();
                let path = |points: &String| {
                    numbers(points)
                        .chunks_exact(2)
                        .map(|pair| [pair[0] / 10.0, pair[1] / 10.0])
                        .flat_map(|point| [point; 2])
                        .collect()
                };
                let (stored, own): (Vec<Vec<Point>>, _) =
                    (after(&group, "points=\"", "\"").iter().map(path).collect(), frame.curve(&series.points));
                follows(&stored, &own) && follows(&own, &stored)
            },
        )
    }
}

fn draw_heat(canvas: &mut Canvas, plot: &Plot, frame: &Frame, heat: &Heat, scale: &Scale, ticks: &Ticks) {
    let (xs, ys) = (edges(&heat.xs, &plot.x), edges(&heat.ys, &plot.y));
    let cells =
        xs.windows(2).flat_map(|x| ys.windows(2).map(move |y| [frame.place([x[0], y[1]]), frame.place([x[1], y[0]])]));
    canvas.tiles(
        cells
            .zip(&heat.values)
            .filter(|(_, value)| value.is_finite())
            .map(|(corners, &value)| (corners, shade(scale.share(value)))),
    );

    const SHADES: usize = 64;
    let bar = Rect { left: frame.rect.right + BAR_GAP, right: frame.rect.right + BAR_GAP + BAR_WIDTH, ..frame.rect };
    let level = |share: f64| bar.bottom - share * bar.height();
    let share = |step: usize| step as f64 / SHADES as f64;
    canvas.tiles((0..SHADES).map(|step| {
        ([[bar.left, level(share(step + 1))], [bar.right, level(share(step))]], shade(share(step) + 0.5 * share(1)))
    }));
    let mut rules = vec![bar.outline()];
    for (value, label) in &ticks.major {
        let y = level(scale.share(*value));
        rules.push(vec![[bar.right, y], [bar.right + 3.0, y]]);
        canvas.text(label, [bar.right + 5.0, y], Anchor::Start, TICK_FONT, WIDTH);
    }
    canvas.rules(&rules, RULE);
    canvas.text(&ticks.title(&heat.colours), [WIDTH - 11.0, level(0.5)], Anchor::Upright, FONT, bar.height() + 14.0);
}
