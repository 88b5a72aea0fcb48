//! The only module that knows `serde_yaml`: text to a tree of [`Node`]s, and back.
//!
//! The library gives a position only with an error. So nodes carry their ordinal in the document, and
//! [`line_of`] finds a node's line by parsing again and failing on purpose when it gets there.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};

use super::key::Kind;
use super::limits::{SPEC_NESTING, SPEC_NODES};
use super::tree::{Node, Value};

#[derive(Clone, Copy)]
struct Builder<'a> {
    ordinal: &'a Cell<usize>,
    size: &'a Cell<usize>,
    fail_at: Option<usize>,
    kind: Kind,
}

impl Builder<'_> {
    /// Whether the value is text even if it looks like a number, so that `title: 1.10` keeps its last digit.
    fn is_text(&self) -> bool {
        matches!(self.kind, Kind::Text | Kind::Label)
    }

    /// Counts one node, and returns its ordinal.
    fn count<E: de::Error>(&self, bytes: usize) -> Result<usize, E> {
        let ordinal = self.ordinal.replace(self.ordinal.get() + 1);
        self.size.set(self.size.get() + 1 + bytes / 32);
        if self.fail_at == Some(ordinal) {
            Err(E::custom("found"))
        } else if self.size.get() > SPEC_NODES {
            Err(E::custom(format!(
                "the spec expands to more than the limit of {SPEC_NODES} values; use fewer aliases, or move tables to \
                 files"
            )))
        } else {
            Ok(ordinal)
        }
    }

    fn scalar<E: de::Error>(self, value: Value) -> Result<Node, E> {
        let bytes = if let Value::Text(text) = &value {
            text.len()
        } else {
            0
        };
        Ok(Node {
            ordinal: Some(self.count(bytes)?),
            value,
        })
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Result<Node, D::Error> {
        if self.is_text() {
            input.deserialize_str(self)
        } else {
            input.deserialize_any(self)
        }
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_text() {
            "text (put it in quotes if it starts with a bracket)"
        } else {
            "a value without a !tag"
        })
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.scalar(Value::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.scalar(Value::Null)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<Node, E> {
        self.scalar(Value::Bool(value))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Node, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Node, E> {
        self.visit_f64(value as f64)
    }

    fn visit_i128<E: de::Error>(self, value: i128) -> Result<Node, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u128<E: de::Error>(self, value: u128) -> Result<Node, E> {
        self.visit_f64(value as f64)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Node, E> {
        self.scalar(Value::Number(value))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.scalar(if self.is_text() && ["", "~", "null"].contains(&text) {
            Value::Null
        } else {
            Value::Text(text.to_owned())
        })
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Node, A::Error> {
        let ordinal = Some(self.count(0)?);
        let items = std::iter::from_fn(|| {
            input
                .next_element_seed(Self {
                    kind: self.kind.item(),
                    ..self
                })
                .transpose()
        })
        .collect::<Result<_, _>>()?;
        Ok(Node {
            ordinal,
            value: Value::List(items),
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Node, A::Error> {
        let ordinal = Some(self.count(0)?);
        let mut entries = Vec::new();
        while let Some(key) = input.next_key_seed(Self {
            kind: Kind::Text,
            ..self
        })? {
            let kind = if key.as_key() == "<<" {
                self.kind
            } else {
                self.kind.child(key.as_key()).unwrap_or(Kind::Any)
            };
            entries.push((key, input.next_value_seed(Self { kind, ..self })?));
        }
        Ok(Node {
            ordinal,
            value: Value::Map(entries),
        })
    }
}

/// A line, where one is known, and what is wrong there.
pub type Fault = (Option<usize>, String);

fn build(text: &str, kind: Kind, fail_at: Option<usize>) -> Result<Node, Fault> {
    let builder = Builder {
        ordinal: &Cell::new(0),
        size: &Cell::new(0),
        fail_at,
        kind,
    };
    let mut tree = Node::new(Value::Null);
    for document in serde_yaml::Deserializer::from_str(text) {
        let node = builder.deserialize(document).map_err(|error| {
            (
                error.location().map(|place| place.line()),
                error.to_string(),
            )
        })?;
        match (&tree.value, &node.value) {
            (_, Value::Null) => {}
            (Value::Null, _) => tree = node,
            _ if fail_at.is_some() => {}
            _ => {
                return Err((
                    node.ordinal.and_then(|ordinal| line_of(text, ordinal)),
                    "a second document starts here; give each spec its own file".into(),
                ));
            }
        }
    }
    Ok(tree)
}

/// The tree of `text`, with aliases expanded and `<<` not yet applied.
pub fn parse(text: &str, kind: Kind) -> Result<Node, Fault> {
    // The scanner takes quadratic time on deep brackets.
    let mut depth = 0_usize;
    for (index, line) in text.lines().enumerate() {
        for byte in line.bytes() {
            depth = (depth + usize::from(b"[{".contains(&byte)))
                .saturating_sub(usize::from(b"]}".contains(&byte)));
            if depth > SPEC_NESTING {
                return Err((
                    Some(index + 1),
                    format!("brackets nest deeper than the limit of {SPEC_NESTING}"),
                ));
            }
        }
    }
    build(text, kind, None).map_err(|(line, cause)| {
        let source = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or_default();
        let advice = match () {
            () if cause.contains("limit") => "",
            () if source[..source.len() - source.trim_start().len()].contains('\t') => "; indent with spaces, not tabs",
            () if source.starts_with("```") => "; delete the Markdown fences",
            () if text.contains('\u{a0}') => "; the file has no-break spaces, so replace them with ordinary ones",
            () => "; check the indentation and brackets, and put text that holds `: ` or starts with a sign in quotes",
        };
        let shown = if source.trim().is_empty() {
            String::new()
        } else {
            format!(" in {}", jmak_base::error::quoted(source.trim()))
        };
        (line, format!("invalid YAML{shown}: {cause}{advice}"))
    })
}

pub fn line_of(text: &str, ordinal: usize) -> Option<usize> {
    build(text, Kind::Any, Some(ordinal)).err()?.0
}

pub fn write(tree: &Node) -> String {
    serde_yaml::to_string(tree).expect("a tree has only text keys")
}

impl Serialize for Node {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match &self.value {
            Value::Null => output.serialize_unit(),
            Value::Bool(value) => output.serialize_bool(*value),
            Value::Number(value) if value.fract() == 0.0 && value.abs() < 1e12 => {
                output.serialize_i64(*value as i64)
            }
            Value::Number(value) => output.serialize_f64(*value),
            Value::Text(text) => output.serialize_str(text),
            Value::List(items) => output.collect_seq(items),
            Value::Map(entries) => {
                output.collect_map(entries.iter().map(|(key, value)| (key.as_key(), value)))
            }
        }
    }
}
