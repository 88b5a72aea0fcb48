//! A document as HTML and Markdown, through the templates.

mod context;
pub(crate) mod markdown;
mod notebook;

use std::path::{Path, PathBuf};

pub use context::{Rendering, render_panels};
use minijinja::value::Serde;
use minijinja::{Environment, ErrorKind, UndefinedBehavior, Value};
pub use notebook::Displayed;
use serde_json::{Value as Json, json};

use crate::document::Document;
use crate::error::{Error, Result};
use crate::provenance::Provenance;
use crate::text::{escape_markdown, escape_markup};
use crate::{assets, limits, text};

/// The built-in templates, with those of a user's folder in front.
pub struct Templates {
    environment: Environment<'static>,
    pub is_custom: bool,
}

impl Templates {
    pub fn built_in() -> Self {
        Self::with_overrides(None)
    }

    pub fn from_folder(folder: &Path) -> Result<Self> {
        if assets::TEMPLATES.iter().any(|template| folder.join(template.0).is_file()) {
            return Ok(Self::with_overrides(Some(folder.to_owned())));
        }
        let names: Vec<&str> = assets::TEMPLATES.iter().map(|template| template.0).collect();
        Err(Error::input(format!(
            "{} holds none of {}; `jmak init DIR --templates` writes them",
            folder.display(),
            names.join(", ")
        )))
    }

    fn with_overrides(folder: Option<PathBuf>) -> Self {
        let is_custom = folder.is_some();
        let mut environment = Environment::new();
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        let failure = |error: Error| minijinja::Error::new(ErrorKind::InvalidOperation, error.to_string());
        environment.set_loader(move |name| {
            let own = folder
                .as_ref()
                .filter(|_| crate::spec::files::stays_inside(name))
                .map(|folder| folder.join(name))
                .filter(|path| path.is_file());
            match own {
                Some(path) => Ok(Some(
                    text::decode(&text::read(&path, limits::SPEC_BYTES).map_err(failure)?)
                        .map_err(failure)?
                        .0
                        .replace("\r\n", "\n"),
                )),
                None => Ok(assets::TEMPLATES
                    .iter()
                    .find(|template| template.0 == name)
                    .map(|template| template.1.replace("\r\n", "\n"))),
            }
        });
        // The default formatter also escapes `/`, which bloats every download and makes the source unreadable.
        environment.set_formatter(|output, state, value| match value.as_str() {
            Some(text) if !value.is_safe() && *state.auto_escape() == minijinja::AutoEscape::Html => {
                Ok(output.write_str(&escape_markup(text).replace('\'', "&#39;"))?)
            }
            _ => minijinja::escape_formatter(output, state, value),
        });
        environment.add_filter("markdown", |text: &str| Value::from_safe_string(markdown::to_html(text)));
        environment.add_filter("inline", |text: &str| Value::from_safe_string(markdown::to_inline_html(text)));
        environment.add_filter("plain", |text: &str| escape_markdown(&markdown::to_text(text)).replace("\\_", "_"));
        environment.add_filter("literal", |text: &str| escape_markdown(text));
        environment.add_function("equation", move |latex: &str| {
            markdown::mathml(latex, true).map(Value::from_safe_string).map_err(failure)
        });
        Self { environment, is_custom }
    }

    fn render(&self, name: &str, context: &Json) -> Result<String> {
        let rendered =
            self.environment.get_template(name).and_then(|template| template.render(Value::from(Serde(context))));
        rendered.map_err(|error| {
            let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
            Error::input(format!(
                "a template is at fault: {}",
                causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
            ))
        })
    }

    /// The page without its record, and the summary.
    pub fn page_and_summary(
        &self,
        document: &Document,
        renderings: &[Rendering],
        provenance: &Provenance,
    ) -> Result<(String, String)> {
        let mut context = context::document(document, renderings, false);
        context["provenance"] = provenance.shown();
        Ok((
            self.render("report.html", &context)? + "\n",
            self.render("summary.md", &context)?.trim_end().to_owned() + "\n",
        ))
    }

    /// The document as a fragment for a notebook: no ids, no styles, and figures as images.
    fn fragment(&self, document: &Document) -> Result<String> {
        let mut context = context::document(document, &render_panels(document), true);
        context["is_whole"] = json!(!document.title.is_empty());
        self.render("notebook.html", &context)
    }
}
