//! A report's contents as plain data, before any HTML. Prose is Markdown.

use std::path::Path;

use serde_json::{Value as Json, json};

use crate::error::{Error, Result, unknown};
use crate::label::Label;
use crate::number::{self, push_exact, readable};
use crate::plot::Plot;
use crate::text::escape_csv;

#[derive(Clone, Debug)]
pub enum Cell {
    Empty,
    Text(Label),
    /// A computed value.
    Number(f64),
    /// A value that the user gave, or a count.
    Given(f64),
    /// A value, with its relative difference from a baseline.
    Change(f64, f64),
}

impl Cell {
    pub fn text(text: &str) -> Self {
        Self::Text(Label::plain(text))
    }

    pub fn number(value: impl Into<Option<f64>>) -> Self {
        value.into().filter(|value| value.is_finite()).map_or(Self::Empty, Self::Number)
    }

    pub fn value(&self) -> Option<f64> {
        match self {
            Self::Number(value) | Self::Given(value) | Self::Change(value, _) => Some(*value),
            Self::Empty | Self::Text(_) => None,
        }
    }

    pub fn label(&self) -> Label {
        match self {
            Self::Empty => Label::plain("–"),
            Self::Text(label) => label.clone(),
            Self::Number(value) | Self::Change(value, _) => Label::plain(&readable(*value, 5)),
            Self::Given(value) => Label::plain(&number::given(*value)),
        }
    }

    /// The difference from the baseline, as in `+12.5%`.
    pub fn change(&self) -> Option<String> {
        let Self::Change(_, change) = self else { return None };
        Some(if change.abs() < 5e-5 {
            "±0%".into()
        } else {
            format!("{}{}", if *change > 0.0 { "+" } else { "" }, number::percent(*change))
        })
    }
}

/// A table of results.
#[derive(Clone)]
pub struct Table {
    pub(crate) id: String,
    pub(crate) caption: String,
    pub(crate) columns: Vec<Label>,
    pub(crate) rows: Vec<Vec<Cell>>,
}

impl Table {
    pub(crate) fn new(
        id: &str,
        caption: impl Into<String>,
        columns: impl IntoIterator<Item = Label>,
        rows: Vec<Vec<Cell>>,
    ) -> Self {
        Self { id: id.into(), caption: caption.into(), columns: columns.into_iter().collect(), rows }
    }

    /// The numbers under the heading `name`, with `None` for an empty cell.
    pub fn column(&self, name: &str) -> Result<Vec<Option<f64>>> {
        let names: Vec<String> = self.columns.iter().map(Label::text).collect();
        let index = names.iter().position(|known| known == name);
        let index = index.ok_or_else(|| {
            Error::input(unknown("column", name, &names.iter().map(String::as_str).collect::<Vec<_>>()))
        })?;
        Ok(self.rows.iter().map(|row| row[index].value()).collect())
    }

    /// The table as CSV, with numbers that read back exactly.
    pub fn to_csv(&self) -> String {
        let mut text =
            self.columns.iter().map(|column| escape_csv(&column.text())).collect::<Vec<_>>().join(",") + "\n";
        for row in &self.rows {
            for cell in row {
                match cell {
                    Cell::Text(label) => text.push_str(&escape_csv(&label.text())),
                    other => push_exact(&mut text, other.value()),
                }
                text.push(',');
            }
            text.pop();
            text.push('\n');
        }
        text
    }

    pub(crate) fn to_json(&self) -> Json {
        let cell = |cell: &Cell| if let Cell::Text(label) = cell { json!(label.text()) } else { json!(cell.value()) };
        json!({
            "columns": self.columns.iter().map(Label::text).collect::<Json>(),
            "rows": self.rows.iter().map(|row| row.iter().map(cell).collect::<Json>()).collect::<Json>(),
        })
    }
}

impl std::fmt::Debug for Table {
    /// Aligned columns, for a terminal.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let heading: Vec<String> = self.columns.iter().map(Label::text).collect();
        let rows: Vec<Vec<String>> = [heading]
            .into_iter()
            .chain(self.rows.iter().map(|row| row.iter().map(|cell| cell.label().text()).collect()))
            .collect();
        let widths: Vec<usize> = (0..self.columns.len())
            .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0))
            .collect();
        rows.iter().try_for_each(|row| {
            writeln!(
                f,
                "{}",
                row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")).collect::<String>().trim_end()
            )
        })
    }
}

#[derive(Clone, Debug)]
pub struct Panel {
    /// Its part of the file name, after the figure's. Empty for a figure's only panel.
    pub id: String,
    pub caption: String,
    pub plot: Plot,
}

impl Panel {
    pub fn new(id: &str, caption: impl Into<String>, plot: Plot) -> Self {
        Self { id: id.into(), caption: caption.into(), plot }
    }

    pub fn svg(&self) -> String {
        let (x, y) = (self.plot.x.label.text(), self.plot.y.label.text());
        self.plot.svg(&match &self.plot.heat {
            Some(heat) => format!("{} over {x} and {y}", heat.colours.label.text()),
            None if self.plot.notes.is_empty() => format!("{y} against {x}"),
            None => "Spheres cut by a plane".into(),
        })
    }
}

/// A figure of one or more panels.
#[derive(Clone)]
pub struct Figure {
    pub(crate) id: String,
    /// Whether a spec chose the id, which then stays as it is in a report of several specs.
    pub(crate) is_named: bool,
    pub(crate) title: String,
    pub(crate) caption: String,
    pub(crate) panels: Vec<Panel>,
}

impl Figure {
    pub(crate) fn new(id: &str, title: &str, caption: impl Into<String>, panels: Vec<Panel>) -> Self {
        Self { id: id.into(), is_named: false, title: title.into(), caption: caption.into(), panels }
    }

    /// The name of a panel's anchor and files.
    pub(crate) fn name_of(&self, panel: &Panel) -> String {
        if panel.id.is_empty() { self.id.clone() } else { format!("{}-{}", self.id, panel.id) }
    }

    /// Writes the figure as SVG. Of several panels, each adds its id to the file's name.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::input(format!(
                "{} must end in .svg; `jmak report --format pdf,png` writes other formats",
                path.display()
            )));
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        self.panels.iter().try_for_each(|panel| {
            let target = if self.panels.len() == 1 {
                path.to_owned()
            } else {
                path.with_file_name(format!("{stem}-{}.svg", panel.id))
            };
            crate::publish::replace_file(&target, panel.svg().as_bytes())
        })
    }
}

impl std::fmt::Debug for Figure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Figure `{}` with {}", self.id, number::counted(self.panels.len(), "panel"))
    }
}

#[derive(Clone, Debug)]
pub struct Verdict {
    pub claim: String,
    pub evidence: String,
    pub values: Vec<Option<f64>>,
    pub passed: bool,
}

#[derive(Clone, Debug)]
pub enum Block {
    Heading(String),
    Prose(String),
    /// Prose that a terminal shows too.
    Remark(String),
    Warning(String),
    Table(Table),
    Figure(Figure),
    Checks(Vec<Verdict>),
    /// A file's name, what it is, and its text, which is offered for download.
    Download(String, &'static str, String),
}

/// What one spec contributes.
#[derive(Clone, Debug, Default)]
pub struct Section {
    /// What ids start with in a report of several specs.
    pub prefix: String,
    pub title: String,
    pub blocks: Vec<Block>,
    /// Lines for `summary.md`.
    pub summary: Vec<String>,
    /// Files that are too large for the page, by path.
    pub attachments: Vec<(String, String)>,
    /// What `unfold` and `fit` print with `--json`.
    pub findings: Json,
    pub fitted_yaml: Option<String>,
}

impl Section {
    pub fn prose(&mut self, markdown: impl Into<String>) {
        self.blocks.push(Block::Prose(markdown.into()));
    }

    pub fn warn(&mut self, markdown: impl Into<String>) {
        self.blocks.push(Block::Warning(markdown.into()));
    }

    pub fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(Table { id: format!("{}{}", self.prefix, table.id), ..table }));
    }

    /// Adds `figure`, unless it has no panels.
    pub fn figure(&mut self, figure: Figure) {
        if !figure.panels.is_empty() {
            self.blocks.push(Block::Figure(Figure {
                id: format!("{}{}", if figure.is_named { "" } else { &self.prefix }, figure.id),
                ..figure
            }));
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub title: String,
    pub sections: Vec<Section>,
    /// The parts of the model whose equations the page shows.
    pub topics: Vec<&'static str>,
}

impl Document {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.sections.iter().flat_map(|section| &section.blocks)
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.blocks().filter_map(|block| if let Block::Table(table) = block { Some(table) } else { None })
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.blocks().filter_map(|block| if let Block::Figure(figure) = block { Some(figure) } else { None })
    }

    /// Every panel, with its name.
    pub fn panels(&self) -> impl Iterator<Item = (String, &Panel)> {
        self.figures().flat_map(|figure| figure.panels.iter().map(|panel| (figure.name_of(panel), panel)))
    }

    pub fn verdicts(&self) -> impl Iterator<Item = &Verdict> {
        self.blocks().flat_map(|block| if let Block::Checks(verdicts) = block { &verdicts[..] } else { &[] })
    }

    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.blocks().filter_map(|block| if let Block::Warning(text) = block { Some(text) } else { None })
    }

    /// The tables and checks, as a report stores them.
    pub fn results(&self) -> Json {
        let check = |own: &Verdict| json!({"claim": own.claim, "passed": own.passed, "values": own.values});
        json!({
            "tables": self.tables().map(|table| (table.id.as_str(), table.to_json())).collect::<Json>(),
            "checks": self.verdicts().map(check).collect::<Json>(),
        })
    }
}
