//! Short text with italic symbols and subscripts, for figures and tables.

use crate::text::{escape_markdown, escape_markup};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Face {
    Upright,
    Italic,
    Subscript,
}

/// Text in runs of one face. Superscripts and subscript digits are ordinary Unicode characters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label(Vec<(Face, String)>);

impl Label {
    /// Parses our own markup, in which `$x$` is italic and `{eq}` is a subscript. Never for users' text.
    pub fn markup(text: &str) -> Self {
        let mut label = Self::default();
        let mut face = Face::Upright;
        for c in text.chars() {
            match c {
                '$' if face == Face::Upright => face = Face::Italic,
                '$' | '}' => face = Face::Upright,
                '{' => face = Face::Subscript,
                _ => label.push(face, c.encode_utf8(&mut [0; 4])),
            }
        }
        label
    }

    pub fn plain(text: &str) -> Self {
        Self::default().then(text)
    }

    fn push(&mut self, face: Face, text: &str) {
        match self.0.last_mut() {
            Some(last) if last.0 == face => last.1.push_str(text),
            _ if text.is_empty() => {}
            _ => self.0.push((face, text.to_owned())),
        }
    }

    /// This label followed by plain text.
    pub fn then(mut self, text: &str) -> Self {
        self.push(Face::Upright, text);
        self
    }

    pub fn and(mut self, other: &Self) -> Self {
        other
            .0
            .iter()
            .for_each(|(face, text)| self.push(*face, text));
        self
    }

    /// This label followed by `unit` in brackets, unless that is empty.
    pub fn in_unit(self, unit: &str) -> Self {
        if unit.is_empty() {
            self
        } else {
            self.then(&format!(" ({})", unit.replace(' ', "\u{a0}")))
        }
    }

    pub fn join(labels: impl IntoIterator<Item = Self>) -> Self {
        labels
            .into_iter()
            .reduce(|all, next| all.then(", ").and(&next))
            .unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn runs(&self) -> impl Iterator<Item = (Face, &str)> {
        self.0.iter().map(|(face, text)| (*face, text.as_str()))
    }

    pub fn text(&self) -> String {
        self.runs()
            .map(|(face, text)| {
                if face == Face::Subscript {
                    format!("_{text}")
                } else {
                    text.replace('\u{a0}', " ")
                }
            })
            .collect()
    }

    pub fn html(&self) -> String {
        let run = |(face, text): (Face, &str)| match face {
            Face::Upright => escape_markup(text),
            Face::Italic => format!("<i>{}</i>", escape_markup(text)),
            Face::Subscript => format!("<sub>{}</sub>", escape_markup(text)),
        };
        self.runs().map(run).collect()
    }

    /// Markdown has no subscripts, so a symbol that has one becomes a formula.
    pub fn markdown(&self) -> String {
        let run = |(index, (face, text)): (usize, (Face, &str))| match (face, self.0.get(index + 1))
        {
            (Face::Italic, Some((Face::Subscript, below))) => {
                format!("${text}_\\mathrm{{{below}}}$")
            }
            (Face::Italic, _) => format!("*{text}*"),
            (Face::Upright, _) => escape_markdown(text),
            (Face::Subscript, _) => String::new(),
        };
        self.runs().enumerate().map(run).collect()
    }
}
