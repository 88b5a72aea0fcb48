//! Labels as SVG text, and how wide they come out.

use std::fmt::Write;

use jmak_base::label::{Face, Label};
use jmak_base::number::from_superscript;
use jmak_base::text::escape_markup;

/// DejaVu Sans is the widest of these, and the one that exports embed, so widths are estimated for it.
pub const FONTS: &str = "'DejaVu Sans',Helvetica,Arial,sans-serif";
const SCRIPT_SIZE: f64 = 0.72;

/// A stretch of text, whether it is italic, and its rise above the baseline in ems.
fn pieces(label: &Label) -> Vec<(String, bool, f64)> {
    let mut pieces: Vec<(String, bool, f64)> = Vec::new();
    for (face, c) in label
        .runs()
        .flat_map(|(face, text)| text.chars().map(move |c| (face, c)))
    {
        let lowered = ('₀'..='₉')
            .contains(&c)
            .then(|| char::from(b'0' + (c as u32 - '₀' as u32) as u8));
        let (c, rise) = match (from_superscript(c).or((c == 'ᵞ').then_some('γ')), lowered) {
            (Some(raised), _) => (raised, 0.38),
            (_, Some(lowered)) => (lowered, -0.2),
            _ => (c, if face == Face::Subscript { -0.2 } else { 0.0 }),
        };
        match pieces.last_mut() {
            Some(last) if (last.1, last.2) == (face == Face::Italic, rise) => last.0.push(c),
            _ => pieces.push((c.to_string(), face == Face::Italic, rise)),
        }
    }
    pieces
}

/// The width of `label` in ems, erring on the wide side.
pub fn width(label: &Label) -> f64 {
    let advance = |c: char| match c {
        '\u{300}'..='\u{36f}' => 0.0,
        'i' | 'j' | 'l' | 'I' | ' ' | '\u{a0}' | '.' | ',' | ':' | '/' | '\'' => 0.32,
        'f' | 'r' | 't' | '(' | ')' | '-' | '⟨' | '⟩' => 0.41,
        's' | 'c' | 'z' | '*' | '°' => 0.54,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 0.99,
        '=' | '−' | '×' | '+' | '<' | '>' | '&' | '#' => 0.84,
        'A'..='Z' => 0.76,
        ..='\u{3ff}' | '–' | '∫' => 0.64,
        _ => 1.0,
    };
    pieces(label)
        .iter()
        .map(|(text, _, rise)| {
            text.chars().map(advance).sum::<f64>() * if *rise == 0.0 { 1.0 } else { SCRIPT_SIZE }
        })
        .sum()
}

/// The contents of a `<text>` element whose font is `size` units high.
pub fn spans(label: &Label, size: f64) -> String {
    let mut markup = String::new();
    let mut level = 0.0;
    let mut owes_space = false;
    for (text, italic, rise) in pieces(label) {
        let mut attributes = String::new();
        if rise != level {
            let _ = write!(attributes, " dy=\"{:.0}\"", (level - rise) * size);
        }
        if rise != 0.0 {
            let _ = write!(attributes, " font-size=\"{:.0}\"", SCRIPT_SIZE * size);
        }
        if italic {
            attributes.push_str(" font-style=\"italic\"");
        }
        // Some renderers drop the spaces at the ends of a shifted span, so those become shifts too.
        let is_shifted = rise != level && !text.trim().is_empty();
        if owes_space || (is_shifted && text.starts_with(' ')) {
            let _ = write!(attributes, " dx=\"{:.0}\"", 0.32 * size);
        }
        owes_space = is_shifted && text.ends_with(' ');
        let text = escape_markup(if is_shifted {
            text.trim_matches(' ')
        } else {
            &text
        });
        markup.push_str(&if attributes.is_empty() {
            text
        } else {
            format!("<tspan{attributes}>{text}</tspan>")
        });
        level = rise;
    }
    markup
}
