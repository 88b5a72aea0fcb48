//! The grown structure's numbers, with their sampling errors, beside the model's.

use std::f64::consts::PI;

use jmak_base::error::Result;
use jmak_base::label::Label;
use jmak_base::number::{counted, given, readable};
use jmak_base::text::{escape_markdown, listed, with_unit};
use jmak_base::units::Units;
use jmak_grow::Snapshot;
use jmak_model::Model;
use jmak_model::inference::Unfolding;

use super::Plan;
use crate::compute::Solved;
use crate::compute::panels::time_label;
use crate::document::findings::{Finding, Grown};
use crate::document::{Cell, Column, Section, Table};
use crate::parallel;
use crate::spec::quantity::diameter;

/// A grain or section counts from this many voxels across.
const COUNTED: f64 = 4.0;
const PLANES: usize = 12;
/// Sampling errors come from leaving out each of 3³ parts of the box. This is Student's t for their 95% interval.
const PARTS: usize = 27;
const T_95: f64 = 2.056;
/// The model differs if it lies this many half-intervals away, which chance gives about once in 200 times.
const DIFFERS: f64 = 1.5;
/// With fewer counted grains than this, there are no statistics of their sizes.
const FEWEST: usize = 30;

/// A size, with the part of the box that its grain was born in.
type Item = (usize, f64);

pub struct Sample {
    /// The volume of every grain.
    volumes: Vec<Item>,
    /// The diameters of the counted sections.
    sections: Vec<Item>,
    box_volume: f64,
    pub smallest: f64,
}

/// The value of `of` the sums of `terms` over `items` and the share of the box that they are from, with its 95%
/// interval by the jackknife.
fn jackknife(
    items: &[Item],
    terms: impl Fn(f64) -> [f64; 3],
    of: impl Fn([f64; 3], f64) -> f64,
) -> [f64; 3] {
    let mut parts = [[0.0; 3]; PARTS];
    for &(part, size) in items {
        parts[part]
            .iter_mut()
            .zip(terms(size))
            .for_each(|(sum, term)| *sum += term);
    }
    let (all, count) = (
        [0, 1, 2].map(|term| parts.iter().map(|part| part[term]).sum::<f64>()),
        PARTS as f64,
    );
    let without = parts.map(|part| {
        of(
            [0, 1, 2].map(|term| all[term] - part[term]),
            1.0 - 1.0 / count,
        )
    });
    let (value, mean) = (of(all, 1.0), without.iter().sum::<f64>() / count);
    let margin = T_95
        * ((1.0 - 1.0 / count) * without.iter().map(|own| (own - mean).powi(2)).sum::<f64>())
            .sqrt();
    [value, (value - margin).max(0.0), value + margin]
}

fn parts(plan: &Plan, snapshot: Snapshot) -> Vec<usize> {
    snapshot
        .nuclei()
        .iter()
        .map(|own| {
            own.position.iter().fold(0, |part, along| {
                3 * part + ((3.0 * along / plan.side) as usize).min(2)
            })
        })
        .collect()
}

impl Sample {
    /// The volumes alone, from the voxel `counts` of a box of `voxels`³.
    pub fn of_volumes(plan: &Plan, snapshot: Snapshot, counts: &[u64], voxels: usize) -> Self {
        let voxel = plan.side / voxels as f64;
        let volumes = parts(plan, snapshot)
            .into_iter()
            .zip(
                counts[1..]
                    .iter()
                    .map(|&count| count as f64 * voxel.powi(3)),
            )
            .collect();
        Self {
            volumes,
            sections: Vec::new(),
            box_volume: plan.side.powi(3),
            smallest: COUNTED * plan.voxel(),
        }
    }

    pub fn of(plan: &Plan, snapshot: Snapshot, counts: &[u64]) -> Self {
        let sample = Self::of_volumes(plan, snapshot, counts, plan.voxels);
        let plane = |plane: usize| {
            let mut pixels = vec![0_u32; counts.len()];
            snapshot
                .section(
                    (plane as f64 + 0.5) / PLANES as f64 * plan.side,
                    plan.side,
                    plan.voxels,
                )
                .iter()
                .for_each(|&grain| pixels[grain as usize] += 1);
            let sections = sample
                .volumes
                .iter()
                .zip(&pixels[1..])
                .map(|(own, &pixels)| {
                    (own.0, 2.0 * plan.voxel() * (f64::from(pixels) / PI).sqrt())
                });
            sections
                .filter(|section| section.1 >= sample.smallest)
                .collect::<Vec<_>>()
        };
        Self {
            sections: parallel::each(PLANES, plane).concat(),
            ..sample
        }
    }

    fn counts(&self, volume: f64) -> f64 {
        f64::from(diameter(volume) >= self.smallest)
    }

    pub fn counted_volumes(&self) -> Vec<f64> {
        self.volumes
            .iter()
            .map(|own| own.1)
            .filter(|&volume| self.counts(volume) > 0.0)
            .collect()
    }

    pub fn section_diameters(&self) -> Vec<f64> {
        self.sections.iter().map(|own| own.1).collect()
    }

    fn per_volume(&self, term: impl Fn(f64) -> f64) -> [f64; 3] {
        jackknife(
            &self.volumes,
            |volume| [term(volume), 0.0, 0.0],
            |sums, share| sums[0] / (share * self.box_volume),
        )
    }

    fn ratio(&self, terms: impl Fn(f64) -> [f64; 3]) -> [f64; 3] {
        jackknife(&self.volumes, terms, |sums, _| sums[0] / sums[1])
    }

    pub fn fraction(&self) -> [f64; 3] {
        self.per_volume(|volume| volume).map(|share| share.min(1.0))
    }

    pub fn counted(&self) -> [f64; 3] {
        self.per_volume(|volume| self.counts(volume))
    }

    pub fn mean_of_counted(&self) -> [f64; 3] {
        self.ratio(|volume| [volume, 1.0, 0.0].map(|term| term * self.counts(volume)))
    }

    fn log_sd(&self) -> [f64; 3] {
        let terms = |volume: f64| {
            [0, 1, 2].map(|power| {
                self.counts(volume) * diameter(volume).max(self.smallest).ln().powi(power)
            })
        };
        jackknife(&self.volumes, terms, |[count, sum, squares], _| {
            (squares / count - (sum / count).powi(2)).sqrt()
        })
    }

    /// Each finding with the model's value.
    fn compared(&self, model: &Model, time: f64, units: &Units) -> Result<Vec<(Finding, f64)>> {
        let finding = |key, name: &str, power: i32, [value, low, high]: [f64; 3]| Finding {
            key,
            label: Label::markup(name),
            unit: units.symbol(power, 0),
            value,
            interval: Some([low, high]),
        };
        let state = model.state(time)?;
        let mut found = vec![
            (
                finding("fraction", "Ferrite fraction $P$", 0, self.fraction()),
                state.fraction(),
            ),
            (
                finding(
                    "grains_born",
                    "Grains per volume $N$, all born",
                    -3,
                    self.per_volume(|_| 1.0),
                ),
                state.grains(),
            ),
            (
                finding(
                    "grains_visible",
                    "Grains per volume $N$, with a voxel",
                    -3,
                    self.per_volume(|volume| f64::from(volume > 0.0)),
                ),
                state.grains(),
            ),
            (
                finding(
                    "grains_counted",
                    "Grains per volume $N$, counted",
                    -3,
                    self.counted(),
                ),
                state.grains(),
            ),
        ];
        if let Some((mean, sigma)) = state
            .mean_volume()
            .zip(state.sigma())
            .filter(|_| self.counted_volumes().len().min(self.sections.len()) >= FEWEST)
        {
            let volumes = model.volumes(time)?;
            found.extend([
                (
                    finding(
                        "mean_volume",
                        "Mean volume $g$, counted",
                        3,
                        self.mean_of_counted(),
                    ),
                    mean,
                ),
                (
                    finding(
                        "volume_weighted_mean_volume",
                        "Mean volume, by volume",
                        3,
                        self.ratio(|volume| [volume * volume, volume, 0.0]),
                    ),
                    volumes.moment(2.0) / volumes.moment(1.0),
                ),
                (
                    finding(
                        "log_sd",
                        "Standard deviation of ln $D$, counted",
                        0,
                        self.log_sd(),
                    ),
                    sigma / 3.0,
                ),
            ]);
            let unfolded =
                Unfolding::new(self.section_diameters(), self.smallest).map(|own| own.log_sd());
            found.extend(unfolded.ok().map(|own| {
                (
                    Finding::new(
                        "section_log_sd",
                        Label::markup("The same, unfolded from sections"),
                        "",
                        own,
                    ),
                    sigma / 3.0,
                )
            }));
        }
        found.retain(|(own, model)| {
            own.interval
                .into_iter()
                .flatten()
                .chain([*model])
                .all(f64::is_finite)
        });
        Ok(found)
    }
}

fn agrees((own, model): &(Finding, f64)) -> bool {
    own.interval.is_some_and(|[low, high]| {
        (own.value - model).abs()
            <= DIFFERS * (own.value - low).max(high - own.value) + 1e-9 * model.abs()
    })
}

/// Adds the comparison. Returns the σ that matches the counted grains, if there are enough.
pub fn report(
    section: &mut Section,
    solved: Solved,
    plan: &Plan,
    sample: &Sample,
) -> Result<Option<f64>> {
    let (model, units) = (solved.model, &solved.experiment.units);
    let compared = sample.compared(model, plan.time, units)?;
    let find = |key: &str| compared.iter().find(|own| own.0.key == key);
    let verdicts = [
        ("fraction", "the fraction *P*"),
        ("grains_counted", "the number *N* of counted grains"),
        ("mean_volume", "their mean volume *g*"),
        ("log_sd", "the width of their sizes"),
        ("section_log_sd", "the width that their sections imply"),
    ];
    let those = |wanted: bool| {
        listed(
            &verdicts
                .iter()
                .filter(|own| find(own.0).is_some_and(|found| agrees(found) == wanted))
                .map(|own| own.1)
                .collect::<Vec<_>>(),
        )
    };
    section.conclude(match (those(true), those(false)) {
        (same, other) if other.is_empty() => {
            format!("**The model agrees with the grown structure** on {same}.")
        }
        (same, other) if same.is_empty() => {
            format!("**The model differs from the grown structure** in {other}.")
        }
        (same, other) => format!(
            "**The model agrees with the grown structure** on {same}. **It differs** in {other}."
        ),
    });

    let mut estimates: Vec<Finding> = compared.iter().map(|own| own.0.clone()).collect();
    let spread = model
        .state(plan.time)?
        .spread()
        .filter(|_| model.setup().profile().is_none());
    if let Some(((width, own), spread)) = find("log_sd").zip(spread) {
        let sigma0 = |log_sd: f64| ((3.0 * log_sd).powi(2) - 2.0 * spread).max(0.0).sqrt();
        let matched = Finding {
            key: "sigma0",
            label: Label::markup("$σ$₀"),
            unit: String::new(),
            value: sigma0(width.value),
            interval: width.interval.map(|ends| ends.map(sigma0)),
        };
        let by_sections = find("section_log_sd").map(|own| {
            format!(
                ", and {} matches their sections",
                readable(sigma0(own.0.value), 2)
            )
        });
        let start = format!(
            "The grown width is {} times the model's.",
            readable(width.value / own, 2)
        );
        section.conclude(if matched.value > 0.0 {
            format!(
                "{start} *σ*₀ = {} matches the counted grains best{}. Late nuclei hardly grow, so counts and widths \
                 depend on the smallest size that is counted.",
                matched.phrase(),
                by_sections.unwrap_or_default()
            )
        } else {
            format!("{start} No *σ*₀ matches it, because the spreading alone makes the model wider.")
        });
        estimates.extend((matched.value > 0.0).then_some(matched));
    }

    let row = |own: &(Finding, f64)| {
        let width = own.0.interval.map_or(0.0, |[low, high]| high - low);
        let cells = [
            Cell::Text(own.0.label.clone().in_unit(&own.0.unit)),
            Cell::Uncertain(own.1, width),
        ]
        .into_iter()
        .chain(own.0.cells());
        (
            own.0.key,
            cells
                .chain([Cell::text(if agrees(own) { "agrees" } else { "differs" })])
                .collect(),
        )
    };
    let length = |value: String| escape_markdown(&with_unit(&value, &units.length));
    let caption = format!(
        "The model beside {} grown until {} in a periodic box of side {}, with {}³ voxels and seed {}. Grains and \
         sections are counted from a diameter of {}, which is four voxels. The intervals are sampling errors.",
        counted(sample.volumes.len(), "grain"),
        time_label(plan.time, units).markdown(),
        length(given(plan.side)),
        plan.voxels,
        plan.seed,
        length(readable(sample.smallest, 3))
    );
    let columns = [
        ("quantity", "Quantity"),
        ("model", "Model"),
        ("value", "Grown"),
        ("low", "95% from"),
        ("high", "95% to"),
        ("verdict", "The model"),
    ];
    section.table(Table::keyed(
        "structure",
        caption,
        columns.map(Column::titled),
        compared.iter().map(row),
    ));
    let modelled = compared.iter().map(|own| (own.0.key, own.1)).collect();
    section.findings.structure = Some(Grown {
        time: plan.time,
        side: plan.side,
        voxels: plan.voxels,
        seed: plan.seed,
        grains: sample.volumes.len(),
        smallest: sample.smallest,
        estimates,
        modelled,
    });
    Ok(find("log_sd").map(|own| 3.0 * own.0.value))
}
