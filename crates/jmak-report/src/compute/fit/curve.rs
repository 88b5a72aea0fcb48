//! A fit's curve, beside the other form of nucleation and the classical fit.

use jmak_base::error::{Error, Result};
use jmak_base::label::Label;
use jmak_base::number::{brief, counted, rounded};
use jmak_base::units::Units;
use jmak_measure::Transformation;
use jmak_model::inference::Fit;
use jmak_model::internal::{Delay, Observation, Run};
use jmak_model::{Model, Parameter, Setup};
use jmak_plot::{Axis, MEASURED, Mark, Plot, Point, Series, trace};

use crate::compute::dilatometry;
use crate::compute::panels::time_axis;
use crate::document::findings::{Fitted, FittedForm};
use crate::document::{Cell, Column, Figure, Panel, Section, Table};
use crate::spec::data;
use crate::spec::variable::has_sites;

/// A curve with more points than this is thinned for drawing, though not for fitting.
const MOST_DRAWN: usize = 2500;
/// The other form serves only as a comparison, for which this many points are enough.
const RIVAL_POINTS: usize = 150;
/// One fit is better than another, or clearly better, if its RMSE is below this share of the other's.
const BETTER: f64 = 0.8;
const CLEARLY: f64 = 0.5;

fn how_much_better(rmse: f64, other: f64) -> &'static str {
    if rmse.min(other) < CLEARLY * rmse.max(other) {
        "clearly better"
    } else {
        "somewhat better"
    }
}

pub struct Curve<'a> {
    spec: &'a data::Curve,
    pub points: Vec<Point>,
    pub delay: Delay,
    /// The raw run that the points are from.
    run: Option<Run>,
}

/// The same curve fitted with the other form of nucleation, and its RMSE over all points.
pub struct Rival(Fit, f64);

impl Rival {
    /// `None` if the rate or γ is held, which have another meaning in that form, or if it does not converge.
    pub fn of(curve: &Curve, setup: &Setup, free: &[Parameter]) -> Option<Self> {
        let has_rate = [Parameter::RhoStar, Parameter::Alpha, Parameter::Sites]
            .iter()
            .any(|rate| free.contains(rate));
        if !(has_rate && free.contains(&Parameter::Gamma)) {
            return None;
        }
        let other = if has_sites(setup) {
            setup.parameters().without_sites()
        } else {
            setup.parameters().with(Parameter::Sites, 1.0).ok()?
        };
        let own: Vec<Parameter> = [Parameter::RhoStar, Parameter::Gamma]
            .into_iter()
            .chain(free.iter().copied().filter(|&own| own == Parameter::PEq))
            .collect();
        let thinned: Vec<Point> = curve
            .points
            .iter()
            .step_by(curve.points.len().div_ceil(RIVAL_POINTS))
            .copied()
            .collect();
        let fit = Fit::of(
            &Setup::new(other),
            &own,
            &[Observation::curve(&thinned)],
            curve.delay,
        )
        .ok()?;
        let model = Setup::new(fit.parameters()).solve().ok()?;
        let square = |point: &Point| {
            Some(
                (model
                    .state((point[0] - fit.start()).max(0.0))
                    .ok()?
                    .fraction()
                    - point[1])
                    .powi(2),
            )
        };
        let squares = curve.points.iter().map(square).sum::<Option<f64>>()?;
        Some(Self(fit, (squares / curve.points.len() as f64).sqrt()))
    }
}

/// The key and name of a fit's form.
fn form(fit: &Fit) -> (&'static str, &'static str) {
    if fit.parameters().get(Parameter::Sites) > 0.0 {
        ("sites", "Saturated sites")
    } else {
        ("continuous", "Revisited JMAK")
    }
}

impl<'a> Curve<'a> {
    pub fn of(spec: &'a data::Curve) -> Result<Self> {
        let log = match &spec.measured {
            Transformation::Curve(rows) => {
                return Ok(Self {
                    spec,
                    points: rows.values.clone(),
                    delay: spec.delay,
                    run: None,
                });
            }
            Transformation::Raw(log) => log,
        };
        let run = dilatometry::analysed(log, spec.choices)?;
        let hold = run.hold().ok_or_else(|| {
            Error::input(
                "the run cools continuously, but a fit needs an isothermal hold; `jmak calibrate` fits cooling runs",
            )
            .at(&log.rows.file)
        })?;
        let held = run
            .fractions()
            .filter(|row| (hold.start..=hold.end).contains(&row[0]));
        Ok(Self {
            spec,
            points: held
                .map(|[time, _, fraction]| [time - hold.start, fraction])
                .collect(),
            delay: spec.delay,
            run: Some(run),
        })
    }

    /// Whether the fractions are only shares of what formed.
    pub fn is_share(&self) -> bool {
        self.run.as_ref().is_some_and(|run| !run.is_scaled())
    }

    pub fn blaming_rows(&self, fit: impl FnOnce() -> jmak_model::Result<Fit>) -> Result<Fit> {
        match &self.spec.measured {
            Transformation::Curve(rows) => rows.build(|_| fit()),
            Transformation::Raw(log) => {
                fit().map_err(|error| Error::from(error).at(&log.rows.file))
            }
        }
    }

    pub fn report(
        &self,
        section: &mut Section,
        (fit, model): (&Fit, &Model),
        rival: Option<&Rival>,
        found: &mut Fitted,
        units: &Units,
    ) -> Result<()> {
        let Some(rmse) = fit.rmse() else {
            return Ok(());
        };
        let fits = [(fit, rmse)]
            .into_iter()
            .chain(rival.map(|rival| (&rival.0, rival.1)));
        let row = |fit: &Fit, rmse: f64| {
            (
                form(fit).0,
                vec![
                    Cell::text(form(fit).1),
                    Cell::number(rmse),
                    Cell::number(fit.parameters().get(Parameter::PEq)),
                    Cell::Empty,
                    Cell::Empty,
                ],
            )
        };
        let classical = fit.avrami().map(|own| {
            (
                "avrami",
                [Cell::text("Classical Avrami")]
                    .into_iter()
                    .chain([own.rmse(), own.plateau(), own.tau(), own.exponent()].map(Cell::number))
                    .collect(),
            )
        });
        let columns = [("model", "Model"), ("rmse", "RMSE"), ("plateau", "Plateau")]
            .map(Column::titled)
            .into_iter()
            .chain([
                Column::new("tau", Label::markup("$τ$").in_unit(&units.time)),
                Column::titled(("n", "$n$")),
            ]);
        let rows = [row(fit, rmse)]
            .into_iter()
            .chain(classical)
            .chain(rival.map(|rival| row(&rival.0, rival.1)));
        section.table(Table::keyed(
            "avrami",
            "The model beside the classical fit, plateau × (1 − exp(−(*t*/*τ*)ⁿ)).",
            columns,
            rows,
        ));
        found.forms = fits
            .map(|(fit, rmse)| FittedForm {
                key: form(fit).0,
                rmse,
                estimates: super::findings(fit, units),
            })
            .collect();
        if let [own, other] = &found.forms[..] {
            found.better_form = [(own, other), (other, own)]
                .into_iter()
                .find(|(a, b)| a.rmse < BETTER * b.rmse)
                .map(|better| better.0.key);
            let better = how_much_better(own.rmse, other.rmse);
            section.remark(match found.better_form {
                None => "Continuous nucleation and saturated sites suit this curve about equally well.".into(),
                Some("sites") if own.key == "sites" => {
                    format!("Saturated sites suit this curve {better} than continuous nucleation.")
                }
                Some("sites") => format!(
                    "Saturated sites suit this curve {better} than continuous nucleation. To fit them, add `--set \
                     sites=1` (`nucleation` in a spec)."
                ),
                Some(_) => {
                    format!("Continuous nucleation, the paper's form, suits this curve {better} than saturated sites.")
                }
            });
        }
        let classical = fit
            .avrami()
            .map(|own| format!(", and the classical Avrami fit's {}", brief(own.rmse())));
        let comparison = format!(
            "Over {} the model's RMSE is {}{}.",
            counted(self.points.len(), "point"),
            brief(rmse),
            classical.unwrap_or_default()
        );
        section.summary.push(comparison.clone());
        if let Some(own) = fit.avrami().filter(|own| own.rmse() < BETTER * rmse) {
            let better = how_much_better(own.rmse(), rmse);
            section.remark(format!(
                "The classical form fits this curve {better} than the model does."
            ));
        }
        if self.is_share() {
            section.warn(
                "**The equilibrium fraction is undetermined,** because the run does not show how much of the \
                 specimen transformed. The rate and *γ* describe the share of what formed.",
            );
        }
        section.figure(self.figure(fit, model, comparison, units)?);
        if let (Some(run), Transformation::Raw(log)) = (&self.run, &self.spec.measured) {
            section.heading("From the raw run to fractions");
            dilatometry::describe(
                section,
                &[dilatometry::Analysis {
                    file: &self.spec.file,
                    log,
                    run: run.clone(),
                }],
                None,
                units,
            );
        }
        Ok(())
    }

    fn figure(
        &self,
        fit: &Fit,
        model: &Model,
        comparison: String,
        units: &Units,
    ) -> Result<Figure> {
        let mut sorted = self.points.clone();
        sorted.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let stride = sorted.len().div_ceil(MOST_DRAWN);
        let (drawn, range): (Vec<Point>, _) = (
            sorted.iter().step_by(stride).copied().collect(),
            (0.0, sorted[sorted.len() - 1][0]),
        );
        let mut curves = vec![Series::new(
            Label::plain("Measured"),
            Mark::Dots,
            MEASURED,
            drawn.clone(),
        )];
        let mut residuals = vec![Series::guide(vec![[range.0, 0.0], [range.1, 0.0]])];
        let seed = fit.avrami().map(|avrami| avrami.tau() + fit.start());
        for (index, (name, avrami)) in [(form(fit).1, None)]
            .into_iter()
            .chain(fit.avrami().map(|own| ("Classical Avrami", Some(own))))
            .enumerate()
        {
            let fitted = |time: f64| {
                let age = (time - fit.start()).max(0.0);
                Ok(Some(match avrami {
                    Some(avrami) => avrami.fraction(age),
                    None => model.state(age)?.fraction(),
                }))
            };
            curves.push(Series::line(
                index,
                Label::plain(name),
                trace(fitted, range, [false; 2], seed.as_slice())?,
            ));
            let misses = drawn
                .iter()
                .map(|&[time, measured]| {
                    Ok([
                        time,
                        rounded(measured - fitted(time)?.unwrap_or_default(), 7),
                    ])
                })
                .collect::<Result<_>>()?;
            residuals.insert(
                1,
                Series::new(
                    Label::plain(name),
                    if index == 0 {
                        Mark::Dots
                    } else {
                        Mark::Symbols(2)
                    },
                    index,
                    misses,
                ),
            );
        }
        let panels = vec![
            Panel::new(
                "curve",
                "The measured curve and both fits.",
                Plot::new(
                    time_axis(units),
                    Axis::new("P", Label::markup("Transformed fraction $P$"), ""),
                    curves,
                ),
            ),
            Panel::new(
                "residuals",
                "Residuals.",
                Plot::new(
                    time_axis(units),
                    Axis::new("residual", Label::plain("Measured − fitted"), ""),
                    residuals,
                ),
            ),
        ];
        let thinning = if stride > 1 {
            format!(" One point in {stride} is drawn.")
        } else {
            String::new()
        };
        Ok(Figure::new(
            "fit",
            "The fitted curve",
            comparison + &thinning,
            panels,
        ))
    }
}
