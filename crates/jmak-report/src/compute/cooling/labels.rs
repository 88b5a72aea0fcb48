//! Labels on the cooling curves of a CCT diagram.

use jmak_base::label::Label;
use jmak_base::number::readable;
use jmak_plot::{Note, Point};

/// About this many characters fit across a panel.
const CHARACTERS_ACROSS: f64 = 44.0;
/// The height of a line, as a share of the frame's.
const LINE: f64 = 0.065;

/// The rate of each of `curves`, just left of its cold end, on a logarithmic axis of `times`. A label that would touch
/// another moves up its curve. A curve is its rate, and its time at a temperature.
pub fn rate_labels(
    curves: &[(f64, impl Fn(f64) -> Option<f64>)],
    times: (f64, f64),
    temperatures: (f64, f64),
) -> Vec<Note> {
    let (mut notes, mut taken): (_, Vec<(u8, Point)>) = (Vec::new(), Vec::new());
    for (rate, time_at) in curves {
        let text = readable(*rate, 3);
        let width = text.chars().count() as f64;
        let place = |line: u8| {
            let temperature = temperatures.0 + (temperatures.1 - temperatures.0) * LINE * (f64::from(line) + 0.6);
            let time = time_at(temperature)?;
            let end = CHARACTERS_ACROSS * (time / times.0).ln() / (times.1 / times.0).ln();
            let is_free =
                taken.iter().all(|(other, span)| *other != line || span[1] < end - width - 1.0 || span[0] > end);
            (is_free && end > width).then_some((line, [end - width - 1.0, end], [time, temperature]))
        };
        if let Some((line, span, at)) = (0..12).find_map(place) {
            taken.push((line, span));
            notes.push(Note { at, offset: [-0.3 * width - 0.3, 0.0], label: Label::plain(&text) });
        }
    }
    notes
}
