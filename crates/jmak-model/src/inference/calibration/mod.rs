//! One model of a steel from all its runs.
//!
//! ln α and ln ρ* are linear in temperature, with curvature only where leaving runs out shows a gain. Curves fix little
//! more than α ρ*³, so without micrographs the two share one slope and no size is known. Runs count equally.

mod candidate;
mod law;
mod march;
mod specimen;

use std::sync::Arc;

use candidate::Runs;
pub use candidate::{Candidate, Misfit};
use law::{Chart, Coordinate};
pub use law::{Form, Unknown};
use specimen::Specimen;

use super::observation::Measured;
use super::{Estimate, Observation};
use crate::cooling::{RateTable, Steel};
use crate::error::{Error, Result, require, shown};
use crate::numerics::extent;
use crate::parameters::{Parameter, Parameters};

type Path = Arc<[[f64; 2]]>;

/// With less than this in every run there is no ferrite to fit.
const LEAST_FERRITE: f64 = 0.1;
/// Temperatures closer than this show no slope.
const DISTINCT: f64 = 15.0;
/// Curvature must lower the squared errors of the runs left out by this factor, and saturated sites by this.
const CURVATURE_GAIN: f64 = 0.75;
const FORM_GAIN: f64 = 0.9;
/// No curve is trusted to be more exact than this.
const SMALLEST_SCATTER: f64 = 0.005;
/// What weighs the curves against the micrographs until their own scatter is known.
const ROUGH_SCATTER: f64 = 0.02;

/// A steel's rates, fitted to dilatometer runs and to micrographs of the finished specimens. It needs no starting
/// guess.
///
/// ```
/// use jmak_model::internal::{Calibration, Observation, Steel};
/// use jmak_model::Parameters;
///
/// // Synthetic runs, which transform later the faster they cool.
/// let run = |rate: f64| {
///     let fraction = |temperature: f64| 0.9 / (1.0 + ((temperature - 700.0 + 30.0 * rate.ln()) / 15.0).exp());
///     let points: Vec<_> = (0..300).map(f64::from).map(|fall| [fall / rate, fraction(850.0 - fall)]).collect();
///     Observation::curve(&points).along(&[[0.0, 850.0], [300.0 / rate, 550.0]])
/// };
/// let steel = Steel::new(&[("C", 0.1), ("Mn", 1.5)])?;
/// let calibration = Calibration::new(&steel, 560.0, Parameters::default(), &[run(1.0), run(3.0), run(10.0)])?;
/// assert!(calibration.chosen().left_out().iter().all(|run| run.rmse < 0.1) && !calibration.has_sizes());
/// # Ok::<(), jmak_model::Error>(())
/// ```
#[derive(Clone)]
pub struct Calibration {
    steel: Steel,
    lowest: f64,
    given: Parameters,
    specimens: Arc<[Specimen]>,
    scatter: f64,
    sigma: Option<Estimate>,
    candidates: Vec<Candidate>,
    chosen: usize,
}

/// The width σ of the micrographs together.
fn pooled_sigma(observations: &[Observation]) -> Option<Estimate> {
    let widths = observations.iter().filter_map(|own| {
        if let Measured::Sizes { unfolding, .. } = &own.measured {
            Some(unfolding.log_sd().map(|sd| (3.0 * sd).ln()))
        } else {
            None
        }
    });
    let widths: Vec<Estimate> =
        Some(widths.collect()).filter(|widths: &Vec<_>| !widths.is_empty())?;
    let count = widths.len() as f64;
    let mean = widths.iter().map(Estimate::value).sum::<f64>() / count;
    let within = Estimate::symmetric(
        mean,
        widths
            .iter()
            .map(|width| (width.error() / count).powi(2))
            .sum(),
        5000,
    );
    let between = Estimate::symmetric(
        mean,
        widths
            .iter()
            .map(|width| (width.value() - mean).powi(2))
            .sum::<f64>()
            / (count * (count - 1.0)),
        widths.len() - 1,
    );
    Some(
        if between.high > within.high {
            between
        } else {
            within
        }
        .exp(),
    )
}

/// `chart` with those of the coordinates of `sizes` that its form has, and `start` with zeros for them.
fn with_sizes(chart: &Chart, start: &[f64], sizes: &[Coordinate]) -> (Chart, Vec<f64>) {
    let sizes = sizes.iter().filter(|&&size| {
        chart.form == Form::Continuous
            || (chart.form == Form::SaturatedSites && size == Coordinate::Size)
    });
    let chart = Chart {
        coordinates: chart.coordinates.iter().chain(sizes).copied().collect(),
        ..chart.clone()
    };
    let start = [start, &vec![0.0; chart.coordinates.len() - start.len()]].concat();
    (chart, start)
}

/// The best fit of each of `charts` that converges, and the least root-mean-square error of the model's own forms.
fn first_fits(
    specimens: &[Specimen],
    charts: &[Chart],
    sizes: &[Coordinate],
) -> (Vec<(Chart, Vec<f64>)>, f64) {
    let rough = Runs {
        specimens,
        scatter: ROUGH_SCATTER,
    };
    let fit = |chart: &Chart| {
        let (chart, start) = with_sizes(chart, &rough.search(chart).ok()?, sizes);
        let values = rough
            .best(&chart, &start, None)
            .map_or(start, |best| best.0);
        Some((chart, values))
    };
    let fits: Vec<(Chart, Vec<f64>)> = each(charts, fit).into_iter().flatten().collect();
    let error = |(chart, values): &(Chart, Vec<f64>)| {
        Some(
            Misfit::overall(
                &specimens
                    .iter()
                    .map(|own| own.misfit(&chart.law(values), false))
                    .collect::<Vec<_>>(),
            )?
            .rmse,
        )
    };
    let scatter = fits
        .iter()
        .filter(|fit| fit.0.form != Form::Classical)
        .filter_map(error)
        .fold(1.0, f64::min);
    (fits, scatter.max(SMALLEST_SCATTER))
}

/// The fits of one form: with straight laws and, if `may_curve`, with curved ones.
fn candidates(runs: Runs, chart: &Chart, start: &[f64], may_curve: bool) -> Vec<Candidate> {
    let Ok(straight) = Candidate::new(runs, chart.clone(), start) else {
        return Vec::new();
    };
    let curved = Chart {
        coordinates: [&chart.coordinates[..], &[Coordinate::Curvature]].concat(),
        ..chart.clone()
    };
    let curved = may_curve
        .then(|| Candidate::new(runs, curved, &[&straight.values[..], &[0.0]].concat()).ok())
        .flatten();
    [straight].into_iter().chain(curved).collect()
}

/// `work` on each of `items`, side by side.
fn each<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    std::thread::scope(|scope| {
        let threads: Vec<_> = items
            .iter()
            .map(|item| scope.spawn(|| work(item)))
            .collect();
        threads
            .into_iter()
            .map(|thread| {
                thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .collect()
    })
}

impl Calibration {
    /// Fits `observations`, of which those with one path are one run, between `lowest` and the steel's Ae3. Micrographs
    /// are of the finished specimen, whatever time they have. An error in one run has that run's number as its row.
    ///
    /// Of `given`, σ₀ serves to read intercepts if no sizes were unfolded, and saturated sites ask for that form.
    pub fn new(
        steel: &Steel,
        lowest: f64,
        given: Parameters,
        observations: &[Observation],
    ) -> Result<Self> {
        Self::fit(steel, lowest, given, None, observations)
    }

    /// The same, with γ held at its `given` value.
    pub fn holding_gamma(
        steel: &Steel,
        lowest: f64,
        given: Parameters,
        observations: &[Observation],
    ) -> Result<Self> {
        Self::fit(
            steel,
            lowest,
            given,
            Some(given.get(Parameter::Gamma)),
            observations,
        )
    }

    fn fit(
        steel: &Steel,
        lowest: f64,
        given: Parameters,
        gamma: Option<f64>,
        observations: &[Observation],
    ) -> Result<Self> {
        require(
            "above",
            lowest,
            (0.0..steel.ae3() - 5.0).contains(&lowest),
            format_args!("from 0 to below Ae3 = {}", shown(steel.ae3().round())),
        )?;
        let (sigma, mut paths) = (pooled_sigma(observations), Vec::new());
        for observation in observations {
            let path = observation.path.as_ref().ok_or_else(|| {
                Error::Unsuitable(
                    "a calibration needs the temperature path of every observation".into(),
                )
            })?;
            let is_second_curve = matches!(observation.measured, Measured::Curve { .. });
            match paths
                .iter_mut()
                .rfind(|run: &&mut (_, Vec<&Observation>)| run.0 == path)
                .filter(|run| {
                    !(is_second_curve
                        && run
                            .1
                            .iter()
                            .any(|own| matches!(own.measured, Measured::Curve { .. })))
                }) {
                Some(run) => run.1.push(observation),
                None => paths.push((path, vec![observation])),
            }
        }
        let width = sigma.map_or(given.get(Parameter::Sigma0), |sigma| sigma.value());
        let specimen = |(row, (path, own)): (usize, &(&Path, Vec<_>))| {
            Specimen::new(steel, lowest, path, own, width).map_err(|error| error.in_row(row))
        };
        let specimens: Arc<[Specimen]> = paths
            .iter()
            .enumerate()
            .map(specimen)
            .collect::<Result<_>>()?;
        let active: Vec<&Specimen> = specimens
            .iter()
            .filter(|specimen| specimen.formed() >= LEAST_FERRITE)
            .collect();
        if active.is_empty() {
            return Err(Error::Unsuitable(format!(
                "there is no ferrite to fit: no run transforms by {:.0}% above {} °C. What forms below that is \
                 bainite or martensite; add slower runs, or lower `above` if it is ferrite",
                100.0 * LEAST_FERRITE,
                shown(lowest.round())
            )));
        }
        let mean = |of: &dyn Fn(&Specimen) -> f64| {
            active.iter().map(|specimen| of(specimen)).sum::<f64>() / active.len() as f64
        };
        let (time, reference) = (
            mean(&|own| (own.stage(0.5)[0] - own.grid.onset).max(1e-9).ln()).exp(),
            (mean(&|own| own.stage(0.5)[1]) / 10.0).round() * 10.0,
        );
        let measured: Vec<&Specimen> = specimens
            .iter()
            .filter(|specimen| !specimen.sizes.is_empty())
            .collect();
        let length = measured
            .first()
            .map_or(1.0, |specimen| (specimen.sizes[0][0] / 3.0).exp());
        let span = |runs: &[&Specimen], shares: &[f64]| {
            extent(
                runs.iter()
                    .flat_map(|run| shares.iter().map(|&share| run.stage(share)[1])),
            )
            .map_or(0.0, |ends| ends[1] - ends[0])
        };
        let has_slope = span(&active, &[0.2, 0.8]) > DISTINCT;
        let sizes = &[Coordinate::Size, Coordinate::Split][..usize::from(!measured.is_empty())
            + usize::from(span(&measured, &[0.5]) > 0.5 * DISTINCT)];

        let charts = [Form::Continuous, Form::SaturatedSites, Form::Classical].map(|form| {
            let held_gamma = gamma.filter(|_| form != Form::Classical);
            let free = [
                (Coordinate::Rate, true),
                (Coordinate::Gamma, held_gamma.is_none()),
                (Coordinate::Slope, has_slope),
            ];
            let coordinates = free
                .into_iter()
                .filter(|own| own.1)
                .map(|own| own.0)
                .collect();
            Chart {
                form,
                coordinates,
                reference,
                time,
                length,
                held_gamma,
            }
        });
        let (starts, scatter) = first_fits(&specimens, &charts, sizes);
        let (runs, may_curve) = (
            Runs {
                specimens: &specimens,
                scatter,
            },
            has_slope && active.len() > 2,
        );
        let candidates = each(&starts, |(chart, start)| {
            candidates(runs, chart, start, may_curve)
        })
        .concat();

        let is_allowed = |form: Form| {
            form == Form::SaturatedSites
                || (form == Form::Continuous && given.get(Parameter::Sites) == 0.0)
        };
        let chosen = best(&candidates, is_allowed).ok_or_else(|| {
            Error::NoConvergence(
                "the calibration did not converge; check the runs' fractions with `jmak dilatometry`, and the \
                 composition"
                    .into(),
            )
        })?;
        Ok(Self {
            steel: steel.clone(),
            lowest,
            given,
            specimens,
            scatter,
            sigma,
            candidates,
            chosen,
        })
    }

    /// Every form that converged, straight and curved.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The one that predicts left-out runs best, with a preference for the simpler and for the paper's.
    pub fn chosen(&self) -> &Candidate {
        &self.candidates[self.chosen]
    }

    /// The best of one form, by the same rule.
    pub fn best_of(&self, form: Form) -> Option<&Candidate> {
        best(&self.candidates, |own| own == form).map(|index| &self.candidates[index])
    }

    /// The temperature about which slopes are taken.
    pub fn reference(&self) -> f64 {
        self.chosen().chart.reference
    }

    /// Whether micrographs have separated nucleation from growth. Otherwise only the fractions hold.
    pub fn has_sizes(&self) -> bool {
        self.chosen().chart.has(Coordinate::Size)
    }

    /// Whether the runs say anything about `unknown`, apart from the others.
    pub fn is_free(&self, unknown: Unknown) -> bool {
        let chart = &self.chosen().chart;
        match unknown {
            Unknown::Rate => true,
            Unknown::Gamma => chart.has(Coordinate::Gamma),
            Unknown::RateSlope => chart.has(Coordinate::Slope),
            Unknown::RateCurvature => chart.has(Coordinate::Curvature),
            Unknown::Nuclei | Unknown::RhoStar => self.has_sizes(),
            Unknown::NucleiSlope | Unknown::RhoStarSlope => {
                chart.has(Coordinate::Split) && chart.has(Coordinate::Slope)
            }
        }
    }

    /// The estimate of `unknown`, if it is free and its variance is not singular.
    pub fn estimate(&self, unknown: Unknown) -> Option<Estimate> {
        let found = self
            .chosen()
            .estimate(
                Runs {
                    specimens: &self.specimens,
                    scatter: self.scatter,
                },
                unknown,
            )
            .filter(|_| self.is_free(unknown))?;
        match unknown {
            Unknown::Rate | Unknown::Nuclei | Unknown::RhoStar => {
                Some(found.exp()).filter(|_| found.high - found.low < 25.0)
            }
            Unknown::Gamma => Some(found.map(|gamma| gamma.clamp(0.0, 1.0))),
            _ => Some(found).filter(|_| found.high - found.low < 80.0),
        }
    }

    /// The standard deviation of ln ν in the micrographs, if any were unfolded.
    pub fn sigma(&self) -> Option<Estimate> {
        self.sigma
    }

    /// The table of rates from the lowest temperature to Ae3. Without sizes its α and ρ* are one choice of many.
    pub fn table(&self) -> Result<RateTable> {
        let law = self.chosen().law();
        let row = |temperature: f64| {
            [
                temperature,
                law.ln_nuclei(temperature).exp(),
                law.ln_rho_star(temperature).exp(),
                self.steel.p_eq(temperature),
            ]
        };
        RateTable::new(
            &self
                .steel
                .table_temperatures(self.lowest)
                .into_iter()
                .map(row)
                .collect::<Vec<_>>(),
        )
    }

    /// The parameters that go with the table. Finished specimens cannot tell σ₀ from β₁, so the width is all σ₀'s.
    pub fn parameters(&self) -> Result<Parameters> {
        let (law, given) = (self.chosen().law(), self.given.without_sites());
        let set = given
            .with(Parameter::Gamma, law.gamma)?
            .with(Parameter::Beta0, 0.0)?
            .with(Parameter::Beta1, 0.0)?;
        let set = self
            .sigma
            .map_or(Ok(set), |sigma| set.with(Parameter::Sigma0, sigma.value()))?;
        if law.form == Form::SaturatedSites {
            set.with(Parameter::Sites, law.get(Unknown::Nuclei).exp())
        } else {
            Ok(set)
        }
    }

    /// The fraction that `candidate` predicts for a run as `[time, fraction]`, when that is among the fitted runs or
    /// `left_out`.
    pub fn prediction(
        &self,
        candidate: &Candidate,
        run: usize,
        left_out: bool,
    ) -> Option<Vec<[f64; 2]>> {
        Some(self.specimens.get(run)?.predicted(&if left_out {
            candidate.law_without(run)?
        } else {
            candidate.law()
        }))
    }

    fn active(&self) -> impl Iterator<Item = &Specimen> {
        self.specimens
            .iter()
            .filter(|specimen| specimen.formed() >= LEAST_FERRITE)
    }

    /// The temperatures between which the runs formed all but the first and last 2% of their ferrite.
    pub fn temperatures(&self) -> [f64; 2] {
        extent(
            self.active()
                .flat_map(|specimen| [0.02, 0.98].map(|share| specimen.stage(share)[1])),
        )
        .unwrap_or_default()
    }

    /// The lowest and highest mean cooling rate of the runs, from the onset until half their ferrite had formed.
    pub fn rates(&self) -> [f64; 2] {
        self.rates_of(|_| true).unwrap_or_default()
    }

    /// The same for the runs that have micrographs.
    pub fn size_rates(&self) -> Option<[f64; 2]> {
        self.rates_of(|specimen| !specimen.sizes.is_empty())
    }

    /// The lowest and highest pace of the runs: their cooling rate from 10% to 90% of their ferrite, over their mean
    /// rate. It is 1 for steady cooling, and 0 for a hold.
    pub fn paces(&self) -> [f64; 2] {
        let pace = |specimen: &Specimen| {
            let [early, late] = [0.1, 0.9].map(|share| specimen.stage(share));
            ((early[1] - late[1])
                / (late[0] - early[0]).max(1e-9)
                / self.mean_rate(specimen).max(1e-9))
            .max(0.0)
        };
        extent(self.active().map(pace)).unwrap_or_default()
    }

    fn mean_rate(&self, specimen: &Specimen) -> f64 {
        let [time, temperature] = specimen.stage(0.5);
        (self.steel.ae3() - temperature) / (time - specimen.grid.onset).max(1e-9)
    }

    fn rates_of(&self, counts: fn(&&Specimen) -> bool) -> Option<[f64; 2]> {
        extent(
            self.specimens
                .iter()
                .filter(counts)
                .map(|specimen| self.mean_rate(specimen)),
        )
    }
}

fn best(candidates: &[Candidate], is_allowed: impl Fn(Form) -> bool) -> Option<usize> {
    let handicapped = |own: &Candidate| {
        own.score
            / if own.is_curved() { CURVATURE_GAIN } else { 1.0 }
            / if own.form() == Form::SaturatedSites {
                FORM_GAIN
            } else {
                1.0
            }
    };
    (0..candidates.len())
        .filter(|&index| is_allowed(candidates[index].form()))
        .min_by(|&a, &b| handicapped(&candidates[a]).total_cmp(&handicapped(&candidates[b])))
}
