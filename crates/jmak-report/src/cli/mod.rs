//! The command line: a thin user of the library.

mod arguments;
mod measurements;
mod terminal;
mod watch;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use arguments::{Arguments, Command, OptionalSpec, Overrides, Specs, Style};
use clap::{CommandFactory, Parser};
use terminal::{print, tell, with_progress};

use crate::compute::study::runs::Runner;
use crate::compute::{cautions, check_together, queries};
use crate::error::{Error, Result, quoted};
use crate::number::counted;
use crate::page::Templates;
use crate::page::markdown::to_text;
use crate::report::{Checks, Report};
use crate::review::{self, Stored};
use crate::spec::{self, Spec, parse_number};
use crate::{assets, export, publish};

/// Whether every check and comparison passed.
type Outcome = Result<bool>;

/// The most problems that `verify` lists.
const LISTED_PROBLEMS: usize = 20;

/// Runs the `jmak` command. This is the binary's entry point, and no part of the library's interface.
pub fn run_command_line() -> ExitCode {
    let command = Arguments::parse().command;
    terminal::finish_writing_on_interrupt();
    match run(command) {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) => {
            tell(format!("error: {error}"));
            ExitCode::from(1 + u8::from(error.is_bad_input()))
        }
    }
}

fn run(command: Command) -> Outcome {
    let numbers =
        |flag, texts: &[String]| texts.iter().map(|text| parse_number(flag, text)).collect::<Result<Vec<_>>>();
    let printed = |text: String| print(text).map(|()| true);
    match command {
        Command::Report(request) if request.watch => watch::watch(&request),
        Command::Report(request) => build(&load(&request.specs)?, &request),
        Command::Solve { spec, at } => printed(spec.load()?.solve(numbers("--at", &at)?)?.to_csv()),
        Command::Density { spec, at, of, points, r_max } => {
            let r_max = r_max.map(|text| parse_number("--r-max", &text)).transpose()?;
            printed(
                queries::density(
                    &spec.load()?.experiment,
                    &of,
                    parse_number("--at", &at)?,
                    &numbers("--points", &points)?,
                    r_max,
                )?
                .to_csv(),
            )
        }
        Command::Check(specs) => check(&specs),
        Command::Init { dir, paper, templates } => init(&dir, paper, templates),
        Command::Sweep { spec, overrides } => sweep(&OptionalSpec { spec: Some(spec), overrides }.load()?),
        Command::Verify { report, extract } => verify(&report, extract.as_deref()),
        Command::Diff { old, new, out } => diff(&old, &new, out.as_deref()),
        Command::Unfold(request) => measurements::unfold(&request),
        Command::Fit(request) => measurements::fit(&request),
        Command::Schema => printed(format!("{:#}\n", spec::schema())),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "jmak", &mut script);
            printed(String::from_utf8_lossy(&script).into_owned())
        }
    }
}

fn overridden(spec: Spec, overrides: &Overrides) -> Result<Spec> {
    let change = |text: &String| {
        let (key, value) = text
            .split_once('=')
            .ok_or_else(|| Error::input(format!("--set takes KEY=VALUE, such as alpha=0.01, not {}", quoted(text))))?;
        let key = key.trim().trim_start_matches("parameters.");
        Ok((key.to_owned(), parse_number(key, value).map_err(|error| error.at("--set"))?))
    };
    let changes = overrides.set.iter().map(change).collect::<Result<Vec<_>>>()?;
    let varied = spec.experiment.study.iter().flat_map(|study| &study.factors).map(|factor| factor.parameter.key());
    for key in varied.filter(|key| changes.iter().any(|change| change.0 == *key)) {
        tell(format!("warning: the study varies {key}, so --set changes only its baseline."));
    }
    changes.iter().try_fold(spec, |spec, (key, value)| {
        spec.set(key, *value).map_err(|error| error.at(format!("--set {key}={}", crate::number::exact(*value))))
    })
}

fn load_one(path: &Path) -> Result<Spec> {
    let spec = Spec::load(path)?;
    if spec.is_empty() {
        tell(format!("warning: {} is empty, so the paper's parameters are used.", path.display()));
    }
    spec.guessed_encoding.inspect(|encoding| {
        tell(format!("{}: read as {encoding}; save it as UTF-8 if letters look wrong.", path.display()))
    });
    Ok(spec)
}

fn paths_of(specs: &Specs) -> Result<Vec<PathBuf>> {
    Ok(specs.paths.iter().map(|path| spec::spec_paths(path)).collect::<Result<Vec<_>>>()?.concat())
}

fn load(specs: &Specs) -> Result<Vec<Spec>> {
    paths_of(specs)?.iter().map(|path| overridden(load_one(path)?, &specs.overrides)).collect()
}

impl OptionalSpec {
    fn load(&self) -> Result<Spec> {
        let spec = overridden(self.spec.as_deref().map_or_else(|| Ok(Spec::default()), load_one)?, &self.overrides)?;
        spec.experiment.reading.iter().for_each(tell);
        spec.experiment.doubts.iter().for_each(|doubt| tell(format!("warning: {doubt}")));
        cautions(&spec.experiment.setup.solve()?)?
            .iter()
            .for_each(|caution| tell(format!("warning: {}", to_text(caution))));
        Ok(spec)
    }
}

fn write(report: &Report, folder: &Path, style: &Style) -> Result<PathBuf> {
    let templates = style.templates.as_deref().map_or_else(|| Ok(Templates::built_in()), Templates::from_folder)?;
    let formats: Vec<&str> =
        ["pdf", "png"].into_iter().filter(|format| style.format.iter().any(|wanted| wanted == format)).collect();
    let renamed = report.write_with(folder, &templates, &|renderings| export::figures(renderings, &formats))?;
    renamed
        .iter()
        .for_each(|path| tell(format!("warning: your edited file was in the way, and is now {}", path.display())));
    Ok(folder.join("index.html"))
}

/// Tells of the report's warnings and failed checks.
fn conclude(report: &Report) -> Outcome {
    report.warnings().iter().for_each(|warning| tell(format!("warning: {warning}")));
    let failed = Checks(report.document.verdicts().filter(|verdict| !verdict.passed).cloned().collect());
    if !failed.passed() {
        tell(format!(
            "{failed:?}{} of {} failed.",
            failed.0.len(),
            counted(report.document.verdicts().count(), "check")
        ));
    }
    Ok(failed.passed())
}

fn build(specs: &[Spec], request: &arguments::Report) -> Outcome {
    specs.iter().flat_map(|spec| &spec.experiment.reading).for_each(tell);
    let report = with_progress(|progress| Report::with_progress(specs, progress))?;
    let name = request.specs.paths[0]
        .file_stem()
        .filter(|stem| !stem.to_string_lossy().starts_with('.'))
        .unwrap_or("report".as_ref());
    let page = write(&report, &request.out.clone().unwrap_or_else(|| Path::new("out").join(name)), &request.style)?;
    print(format!("{}\n", page.display()))?;
    conclude(&report)
}

/// Goes on after a bad spec, so that one run shows them all.
fn check(request: &Specs) -> Outcome {
    let (mut specs, mut errors) = (Vec::new(), Vec::new());
    for path in paths_of(request)? {
        match load_one(&path).and_then(|spec| overridden(spec, &request.overrides)) {
            Ok(spec) => {
                spec.experiment.reading.iter().for_each(tell);
                spec.experiment.doubts.iter().for_each(|doubt| tell(format!("warning: {doubt}")));
                print(format!("{}: ok\n", path.display()))?;
                specs.push(spec);
            }
            Err(error) => errors.push(error),
        }
    }
    let last = errors.pop();
    errors.iter().for_each(|error| tell(format!("error: {error}")));
    last.map_or_else(|| check_together(&specs).map(|()| true), Err)
}

fn init(folder: &Path, paper: bool, templates: bool) -> Outcome {
    let (files, next) = match (paper, templates) {
        (true, _) => (assets::PAPER, ""),
        (_, true) => (assets::TEMPLATES, "SPEC --templates "),
        _ => (&[("spec.yaml", include_str!("starter.yaml"))][..], ""),
    };
    publish::add_files(
        folder,
        &files.iter().map(|(name, text)| ((*name).to_owned(), text.as_bytes())).collect::<Vec<_>>(),
    )?;
    print(files.iter().map(|(name, _)| format!("{}\n", folder.join(name).display())).collect::<String>())?;
    tell(format!("Next: jmak report {next}{}", crate::text::escape_shell(&folder.to_string_lossy())));
    Ok(true)
}

fn sweep(spec: &Spec) -> Outcome {
    let runner = Runner::new(spec.study()?, &spec.experiment.setup)?;
    let written = with_progress(|progress| runner.stream(&mut std::io::stdout().lock(), progress));
    let failed = terminal::unless_closed(written)?.unwrap_or(0);
    if failed > 0 {
        tell(format!("warning: {failed} of {} failed; the status column says why.", counted(runner.study.runs, "run")));
    }
    Ok(failed < runner.study.runs)
}

fn verify(path: &Path, extract: Option<&Path>) -> Outcome {
    let stored = Stored::read(path)?;
    if let Some(folder) = extract {
        stored.extract(folder)?.iter().for_each(|name| tell(format!("Wrote {}", folder.join(name).display())));
    }
    let found = with_progress(|progress| review::verify(&stored, progress))?;
    if found.problems.is_empty() {
        let failures = if found.failed_checks > 0 {
            format!("As the report says, {} failed.\n", counted(found.failed_checks, "check"))
        } else {
            String::new()
        };
        print(format!(
            "Verified{}: recomputing {} gives the same results, within a relative {:e}.\n{}\n{failures}",
            if found.is_whole { "" } else { " in part" },
            path.display(),
            review::TOLERANCE,
            found.scope
        ))?;
    } else {
        let listed: String =
            found.problems.iter().take(LISTED_PROBLEMS).map(|problem| format!("  {problem}\n")).collect();
        print(format!(
            "NOT verified: {} has {} beyond a relative {:e}.\n{listed}",
            path.display(),
            counted(found.problems.len(), "difference"),
            review::TOLERANCE
        ))?;
    }
    Ok(found.problems.is_empty())
}

fn diff(old: &Path, new: &Path, out: Option<&Path>) -> Outcome {
    let (old, new) = (Stored::read(old)?, Stored::read(new)?);
    let (report, sentence, has_changed) = with_progress(|progress| review::diff(&old, &new, progress))?;
    print(format!("{report:?}{}{sentence}\n", if has_changed { "\n" } else { "" }))?;
    if let Some(folder) = out {
        tell(format!("Wrote {}", write(&report, folder, &Style::default())?.display()));
    }
    conclude(&report).map(|_| !has_changed)
}
