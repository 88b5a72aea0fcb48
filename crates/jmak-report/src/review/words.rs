//! The sentences of a page against recomputed ones. They may be reworded, but their numbers must hold.

use std::collections::HashSet;

use jmak_base::error::quoted;
use jmak_base::number::{from_superscript, read_shown};
use jmak_plot::Plot;

use super::TOLERANCE;
use crate::record::without_style;

/// Tags that do not end a passage.
const INLINE: [&str; 12] = [
    "a", "b", "i", "em", "strong", "del", "sub", "sup", "code", "cite", "span", "br",
];
/// A sentence is a light rewording of another if they share this much of their words.
const ALIKE: f64 = 0.7;

pub struct Sentence {
    text: String,
    /// The text with `#` for each number.
    skeleton: String,
    /// Each number, with half a unit of its last digit.
    numbers: Vec<(f64, f64)>,
}

/// The length of the number that `text` starts with, as pages write them.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| {
        from + text[from..]
            .find(|c: char| !c.is_ascii_digit())
            .unwrap_or(text.len() - from)
    };
    let start = if text.starts_with('−') {
        '−'.len_utf8()
    } else {
        0
    };
    let mut end = digits(start);
    if end == start {
        return 0;
    }
    while text[end..].starts_with(',') && digits(end + 1) == end + 4 {
        end += 4;
    }
    if text[end..].starts_with('.') && digits(end + 1) > end + 1 {
        end = digits(end + 1);
    }
    let base = if text[end..].starts_with("×10") {
        end + "×10".len()
    } else {
        end
    };
    let raised = text[base..]
        .find(|c| from_superscript(c).is_none())
        .unwrap_or(text.len() - base);
    if raised > 0 && text[..base].ends_with("10") {
        base + raised
    } else {
        end
    }
}

impl Sentence {
    fn new(text: &str) -> Self {
        let (mut skeleton, mut numbers, mut rest) = (String::new(), Vec::new(), text);
        while let Some(first) = rest.chars().next() {
            let length = number_length(rest);
            match read_shown(&rest[..length].replace(',', "")).filter(|_| length > 0) {
                Some(number) => {
                    numbers.push(number);
                    skeleton.push('#');
                }
                None => skeleton.push_str(&rest[..length.max(first.len_utf8())]),
            }
            rest = &rest[length.max(first.len_utf8())..];
        }
        Self {
            text: text.into(),
            skeleton,
            numbers,
        }
    }

    fn has_numbers_of(&self, other: &Self, is_exact: bool) -> bool {
        self.numbers.len() == other.numbers.len()
            && self
                .numbers
                .iter()
                .zip(&other.numbers)
                .all(|(own, other)| is_same_number(*own, *other, is_exact))
    }

    fn is_like(&self, other: &Self) -> bool {
        let words = |sentence: &'_ Self| {
            sentence
                .skeleton
                .split(' ')
                .map(str::to_owned)
                .collect::<HashSet<_>>()
        };
        self.numbers.len() == other.numbers.len() && {
            let (own, others) = (words(self), words(other));
            own.intersection(&others).count() as f64 >= ALIKE * own.union(&others).count() as f64
        }
    }
}

/// Unless `is_exact`, one may be the other with fewer digits.
fn is_same_number(
    (first, first_half): (f64, f64),
    (second, second_half): (f64, f64),
    is_exact: bool,
) -> bool {
    let rounding = if is_exact || (first_half / second_half - 1.0).abs() < 0.5 {
        0.0
    } else {
        first_half.max(second_half).min(0.05 * first.abs())
    };
    (first - second).abs() <= rounding + TOLERANCE * first.abs()
}

/// `html` with what lies between each `start` and `end` replaced.
fn replacing(html: &str, start: &str, end: &str, replace: impl Fn(&str) -> String) -> String {
    let mut pieces = html.split(start);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |all, piece| match piece.split_once(end) {
        Some((inner, rest)) => all + &replace(inner) + rest,
        None => all + start + piece,
    })
}

/// The sentences of `page`. Unless it `is_whole`, those that depend on the page's order are left out, and so are the
/// numbers in table cells, which are compared by key.
pub fn sentences(page: &str, is_whole: bool) -> Vec<Sentence> {
    let drawn = |inner: &str| {
        Plot::words_in(inner)
            .iter()
            .map(|words| format!("<p>{words}</p>"))
            .collect()
    };
    let mut html = replacing(&without_style(page).0, "<svg", "</svg>", drawn);
    // Only a formula's letters and digits are its own. The rest depends on the library that typeset it.
    html = replacing(&html, "<math", "</math>", |inner| {
        inner
            .split('<')
            .filter_map(|piece| Some(piece.split_once('>')?.1))
            .flat_map(str::chars)
            .filter(|c| c.is_alphanumeric())
            .collect()
    });
    if !is_whole {
        for (start, end) in [
            ("<nav", "</nav>"),
            ("<a class=\"number\"", "</a>"),
            ("<strong class=\"caution\"", "·"),
            ("<section id=\"model\"", "</section>"),
            ("<small>", "</small>"),
            ("<td>", "<"),
        ] {
            html = replacing(&html, start, end, |_| {
                if end == "<" { "<" } else { "" }.into()
            });
        }
    }
    let mut text = String::new();
    for (tag, words) in html.split('<').filter_map(|piece| piece.split_once('>')) {
        let name = tag
            .trim_start_matches('/')
            .split([' ', '/'])
            .next()
            .unwrap_or_default();
        text.extend([
            if INLINE.contains(&name) { "" } else { "\0" },
            &if name == "pre" {
                words.replace('\n', "\0")
            } else {
                words.to_owned()
            },
        ]);
    }
    let passages = text.split('\0').map(|passage| {
        passage
            .replace("&#39;", "'")
            .replace("&quot;", "\"")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    });
    passages
        .flat_map(|passage| {
            passage
                .split(". ")
                .map(|sentence| sentence.trim_end_matches('.'))
                .filter(|sentence| !sentence.is_empty())
                .map(Sentence::new)
                .collect::<Vec<_>>()
        })
        .collect()
}

fn mismatch(stored: &str, fresh: &str) -> String {
    let same = stored
        .char_indices()
        .zip(fresh.chars())
        .take_while(|(own, other)| own.1 == *other)
        .last()
        .map_or(0, |(last, _)| last.0);
    let from = stored.floor_char_boundary(same.saturating_sub(25));
    format!(
        "the page shows {}, but recomputing gives {}",
        quoted(stored[from..].trim()),
        quoted(fresh[from..].trim())
    )
}

/// Where a page of this very edition differs, up to the first place at which the two no longer line up.
pub fn differences(stored: &[Sentence], fresh: &[Sentence]) -> Vec<String> {
    let differs = |(old, new): &(&Sentence, &Sentence)| {
        old.skeleton != new.skeleton || !old.has_numbers_of(new, true)
    };
    let found = stored
        .iter()
        .zip(fresh)
        .filter(differs)
        .map(|(old, new)| mismatch(&old.text, &new.text));
    let is_as_long = stored.len() == fresh.len();
    found
        .take(if is_as_long { usize::MAX } else { 1 })
        .chain((!is_as_long).then(|| "text was added or removed".into()))
        .collect()
}

/// For a page in other words: its sentences whose numbers are wrong, and those whose numbers cannot be placed.
pub fn renumbered(
    stored: &[Sentence],
    fresh: &[Sentence],
    all_fresh: &[Sentence],
) -> [Vec<String>; 2] {
    let (mut wrong, mut unplaced) = (Vec::new(), Vec::new());
    let exact: HashSet<&str> = fresh.iter().map(|own| own.text.as_str()).collect();
    for old in stored
        .iter()
        .filter(|old| !old.numbers.is_empty() && !exact.contains(old.text.as_str()))
    {
        let mut twins: Vec<&Sentence> = fresh
            .iter()
            .filter(|new| new.skeleton == old.skeleton)
            .collect();
        if twins.is_empty() {
            twins.extend(fresh.iter().filter(|new| new.is_like(old)));
        }
        let is_somewhere = |number: &(f64, f64)| {
            all_fresh
                .iter()
                .flat_map(|new| &new.numbers)
                .any(|other| is_same_number(*number, *other, false))
        };
        match twins.first() {
            Some(_) if twins.iter().any(|new| old.has_numbers_of(new, false)) => {}
            Some(twin) => wrong.push(mismatch(&old.text, &twin.text)),
            None if old.numbers.iter().all(is_somewhere) => {}
            None => unplaced.push(quoted(&old.text)),
        }
        if wrong.len() + unplaced.len() > 100 {
            break;
        }
    }
    [wrong, unplaced]
}

/// Markup or styles that could hide a result or show another. The built-in templates have none.
pub fn disguises(page: &str) -> Option<String> {
    let (html, style) = without_style(page);
    let html = replacing(
        &replacing(&html, "<math", "</math>", |inner| {
            if inner
                .split('<')
                .skip(1)
                .all(|tag| tag.trim_start_matches('/').starts_with('m'))
            {
                String::new()
            } else {
                format!("<foreign>{inner}")
            }
        }),
        "<svg",
        "</svg>",
        |inner| {
            if ["<foreign", "<image", "<style", "<script", "<use"]
                .iter()
                .any(|tag| inner.contains(tag))
            {
                "<foreign>".into()
            } else {
                String::new()
            }
        },
    );
    const PLAIN: &str = "!doctype html head meta link title body header nav main section h1 h2 h3 h4 h5 h6 p div \
        span a b i em strong del sub sup small code cite pre br hr ul ol li dl dt dd figure figcaption table thead \
        tbody tr th td details summary blockquote";
    let is_plain = |tag: &str| {
        let name = tag
            .trim_start_matches('/')
            .split([' ', '/'])
            .next()
            .unwrap_or_default();
        // What stands in quotes is a value, such as a file's name.
        let attributes: String = tag.split('"').step_by(2).collect();
        let is_styled = attributes.contains("style") && !tag.contains(" style=\"text-align: ");
        PLAIN.split(' ').any(|known| known == name)
            && !is_styled
            && !attributes.contains("hidden")
            && !attributes.contains(" on")
            && !tag.contains("stylesheet")
    };
    let foreign = html
        .split('<')
        .skip(1)
        .map(|piece| piece.split('>').next().unwrap_or_default().to_lowercase())
        .find(|tag| !is_plain(tag));
    let style = style.to_lowercase().replace(char::is_whitespace, "");
    let writes = |rule: &str| {
        rule.strip_prefix("content:")
            .is_some_and(|value| value.contains(|c: char| c.is_numeric() || c == '\\' || c == '('))
    };
    foreign
        .map(|tag| {
            format!(
                "the page has markup that jmak does not write: {}",
                quoted(&format!("<{tag}>"))
            )
        })
        .or(style
            .split(['{', ';', '}'])
            .any(writes)
            .then(|| "the style sheet writes numbers onto the page".into()))
}
