//! Labels on the cooling curves of a CCT diagram.

use jmak_base::label::Label;
use jmak_base::number::readable;
use jmak_numerics::Span;
use jmak_plot::{Mark, Note, Point, Series};

/// About this many characters fit across a panel.
const CHARACTERS_ACROSS: f64 = 44.0;
/// The height of a line, as a share of the frame's.
const LINE: f64 = 0.065;

/// The rate of each of `curves`, just left of its cold end, on a logarithmic axis of `times`. A label that would touch
/// another, or one of the `others`, moves up its curve. A curve is its rate, and its time at a temperature.
pub fn rate_labels(
    curves: &[(f64, impl Fn(f64) -> Option<f64>)],
    others: &[Series],
    times: Span,
    temperatures: Span,
) -> Vec<Note> {
    let mut notes = Vec::new();
    let mut taken: Vec<(u8, Point)> = Vec::new();
    // In characters and lines.
    let placed = |[time, temperature]: Point| {
        let across = (time / times.low).ln() / (times.high / times.low).ln();
        [
            CHARACTERS_ACROSS * across,
            (temperature - temperatures.low) / temperatures.width() / LINE,
        ]
    };
    let ink: Vec<Point> = others
        .iter()
        .filter(|series| series.mark != Mark::Guide)
        .flat_map(|series| &series.points)
        .copied()
        .map(placed)
        .collect();
    for (rate, time_at) in curves {
        let text = readable(*rate, 3);
        let width = text.chars().count() as f64;
        let place = |line: u8| {
            let temperature =
                temperatures.low + temperatures.width() * LINE * (f64::from(line) + 0.6);
            let time = time_at(temperature)?;
            let [end, height] = placed([time, temperature]);
            let is_clear = ink.iter().all(|at| {
                !((end - width - 1.0..end + 0.5).contains(&at[0]) && (at[1] - height).abs() < 0.8)
            });
            let is_free = taken.iter().all(|(other, span)| {
                *other != line || span[1] < end - width - 1.0 || span[0] > end
            });
            (is_free && end > width).then_some((
                !is_clear,
                line,
                [end - width - 1.0, end],
                [time, temperature],
            ))
        };
        if let Some((_, line, span, at)) = (0..12).filter_map(place).min_by_key(|place| place.0) {
            taken.push((line, span));
            notes.push(Note {
                at,
                offset: [-0.3 * width - 0.3, 0.0],
                label: Label::plain(&text),
            });
        }
    }
    notes
}
