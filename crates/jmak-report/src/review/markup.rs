//! Finding things in a page. Any release may have written it, but it is our own markup, in which `<` only ever starts a
//! tag.

/// The text between the first `start` in `text` and the next `end`.
pub fn within<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    let (_, rest) = text.split_once(start)?;
    rest.split_once(end).map(|(inner, _)| inner)
}

/// `html` with each `start`, its `end` and what lies between them replaced.
pub fn replacing(html: &str, start: &str, end: &str, replace: impl Fn(&str) -> String) -> String {
    let mut pieces = html.split(start);
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(end) {
            Some((inner, rest)) => result.extend([&replace(inner), rest]),
            None => result.extend([start, piece]),
        }
    }
    result
}

/// `html` without the elements from `start` to `end` whose insides are `unwanted`.
pub fn without(html: &str, start: &str, end: &str, unwanted: impl Fn(&str) -> bool) -> String {
    replacing(html, start, end, |inner| {
        if unwanted(inner) {
            String::new()
        } else {
            [start, inner, end].concat()
        }
    })
}

/// A table, a panel or a check.
pub struct Element<'a> {
    /// Its id, after the word for its kind.
    pub name: &'a str,
    /// All that follows, up to the next of its kind.
    pub markup: &'a str,
}

pub fn elements<'a>(page: &'a str, kind: &str) -> Vec<Element<'a>> {
    page.split(&format!(" id=\"{kind}-"))
        .skip(1)
        .filter_map(|part| part.split_once('"'))
        .map(|(name, markup)| Element { name, markup })
        .collect()
}

/// A tag, and the text up to the next.
pub struct Tag<'a> {
    /// What stands between the angle brackets.
    pub inside: &'a str,
    pub text: &'a str,
}

impl<'a> Tag<'a> {
    pub fn name(&self) -> &'a str {
        self.inside
            .trim_start_matches('/')
            .split([' ', '/'])
            .next()
            .unwrap_or_default()
    }

    /// Its name and those of its attributes. What stands in quotes is a value, such as a file's name.
    pub fn without_values(&self) -> String {
        self.inside.split('"').step_by(2).collect()
    }
}

pub fn tags(html: &str) -> impl Iterator<Item = Tag<'_>> {
    html.split('<').skip(1).map(|piece| {
        let (inside, text) = piece.split_once('>').unwrap_or((piece, ""));
        Tag { inside, text }
    })
}

/// The text in the first link of `markup` that holds data of this `kind`.
pub fn download(markup: &str, kind: &str) -> Option<String> {
    let link = within(markup, &format!("href=\"data:{kind};charset=utf-8,"), "\"")?;
    let mut pieces = link.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let escaped = piece
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.extend(escaped);
        bytes.extend(piece.as_bytes().get(2..).unwrap_or_default());
    }
    Some(String::from_utf8_lossy(&bytes).into_owned())
}
