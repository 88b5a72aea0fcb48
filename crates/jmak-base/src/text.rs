//! Users' text in other formats.

/// `text` without the control characters that XML forbids and terminals obey.
pub fn printable(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n')) {
        return text.to_owned();
    }
    text.chars()
        .map(|c| {
            if (c.is_control() && !matches!(c, '\n' | '\t')) || matches!(c, '\u{fffe}' | '\u{ffff}')
            {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect()
}

/// `text` as HTML or XML text, or as an attribute in double quotes.
pub fn escape_markup(text: &str) -> String {
    if text
        .bytes()
        .all(|byte| matches!(byte, b' '..=b'~' | b'\n') && !b"&<>\"".contains(&byte))
    {
        return text.to_owned();
    }
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// `text` as one line of Markdown that shows exactly that text.
pub fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if "\\`*_[]<>$|~&#".contains(c) {
            escaped.push('\\');
        }
        escaped.push(if c.is_control() { ' ' } else { c });
    }
    escaped
}

/// `text` as a CSV cell that no spreadsheet takes for a formula.
pub fn escape_csv(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t']) {
        "'"
    } else {
        ""
    };
    let cell = format!("{guard}{}", printable(text));
    if cell.contains([',', '"', '\n', ';']) {
        format!("\"{}\"", cell.replace('"', "\"\""))
    } else {
        cell
    }
}

/// `text` as one word of a POSIX shell.
pub fn escape_shell(text: &str) -> String {
    let is_plain = text
        .chars()
        .all(|c| c.is_alphanumeric() || "._-=+/".contains(c));
    if is_plain {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// The lower-case ASCII words of `text`, joined by hyphens: safe in an anchor and in a file name.
pub fn slug(text: &str) -> String {
    let lower = text.to_ascii_lowercase();
    let words: Vec<&str> = lower
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join("-").chars().take(60).collect()
}

/// `a`, `a and b`, or `a, b and c`.
pub fn listed(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// A message for a page, with the backticks that suit a terminal turned into quotation marks.
pub fn with_quotation_marks(message: &str) -> String {
    let mut marks = ['“', '”'].into_iter().cycle();
    message
        .chars()
        .map(|c| {
            if c == '`' {
                marks.next().unwrap_or(c)
            } else {
                c
            }
        })
        .collect()
}

/// `150 s`, or `150` if the unit is unknown. No line breaks between the two.
pub fn with_unit(value: &str, unit: &str) -> String {
    if unit.is_empty() {
        value.to_owned()
    } else {
        format!("{value}\u{a0}{}", unit.replace(' ', "\u{a0}"))
    }
}

/// `text` with no-break spaces between its numbers and the usual units.
pub fn keep_with_units(text: &str) -> String {
    const UNITS: [&str; 9] = ["°C", "K", "s", "min", "h", "nm", "µm", "mm", "%"];
    let mut words = text.split(' ');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |all, word| {
        let unit = word
            .split(['/', '.', ',', ';', ':', ')', '²', '³', '⁻'])
            .next()
            .unwrap_or_default();
        let is_unit = UNITS.contains(&unit) && all.ends_with(char::is_numeric);
        all + if is_unit { "\u{a0}" } else { " " } + word
    })
}
