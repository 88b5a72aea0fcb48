//! A grown structure, and the model beside it.

mod comparison;
mod figures;

use jmak_base::error::{Error, Result};
use jmak_base::number::{brief, counted, push_exact, readable, rounded};
use jmak_grow::{Snapshot, Structure};
use jmak_model::Model;
use jmak_plot::{Fill, Plot};

use super::Solved;
use super::cautions::time_before_late_nuclei;
use super::panels::horizon;
use crate::document::Section;
use crate::spec::quantity::diameter;
use crate::spec::structure::StructureSpec;

/// By default the box has room for this many of the model's grains, and the mean one is this many voxels across.
const GRAINS: f64 = 4000.0;
const VOXELS_A_GRAIN: f64 = 16.0;
/// Where late nuclei make most of the grains, the box has room for at most this many in all.
const ALL_GRAINS: f64 = 200_000.0;
/// With fewer grains than this, or fewer voxels across the mean one, there is a warning.
const FEW_GRAINS: usize = 200;
const FEW_VOXELS: f64 = 8.0;
/// A micrograph is at most this many mean diameters wide, which keeps it legible and small, and has this many pixels a
/// side.
const MICROGRAPH: (f64, usize) = (14.0, 560);

/// A box with every choice made.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub time: f64,
    pub side: f64,
    pub voxels: usize,
    pub seed: u64,
    /// The width of a micrograph.
    view: f64,
}

impl Plan {
    /// The defaults follow from the finished transformation, so that every time shows the same box.
    pub fn new(spec: &StructureSpec, model: &Model) -> Result<Self> {
        let end = horizon(model)?;
        let state = model.state(time_before_late_nuclei(model)?.unwrap_or(end))?;
        let size = state
            .mean_volume()
            .map(diameter)
            .filter(|&size| size > 0.0 && state.grains() > 0.0)
            .ok_or_else(|| {
                Error::input("nothing transforms on this path, so there is no structure to grow")
            })?;
        // In a box for that many, the grains of a small fraction would be too small to resolve.
        let room = (GRAINS / state.grains()).min(ALL_GRAINS / model.state(end)?.grains());
        let side = spec
            .side
            .unwrap_or_else(|| rounded(room.cbrt().min(32.0 * size), 2));
        let voxels = spec
            .voxels
            .unwrap_or(((VOXELS_A_GRAIN * side / size / 32.0).round() as usize).clamp(2, 16) * 32);
        Ok(Self {
            time: spec.time.unwrap_or(end),
            side,
            voxels,
            seed: spec.seed,
            view: side.min(rounded(MICROGRAPH.0 * size, 2)),
        })
    }

    pub fn grow(&self, model: &Model, until: f64) -> Result<Structure> {
        Structure::grow(model, self.side, self.seed, until)
    }

    pub fn voxel(&self) -> f64 {
        self.side / self.voxels as f64
    }

    fn micrograph(&self, snapshot: Snapshot, unit: &str) -> Plot {
        let labels = snapshot.section(0.5 * self.voxel(), self.view, MICROGRAPH.1);
        jmak_plot::micrograph(
            &labels,
            MICROGRAPH.1,
            self.view / MICROGRAPH.1 as f64,
            unit,
            |_| Fill::Light,
        )
    }

    /// A row for each grain, given the voxel `counts` of the austenite and of each.
    pub fn csv(&self, snapshot: Snapshot, counts: &[u64]) -> String {
        let mut text = "id,x,y,z,birth,volume\n".to_owned();
        for (id, nucleus) in (1..).zip(snapshot.nuclei()) {
            text += &id.to_string();
            for value in nucleus
                .position
                .into_iter()
                .chain([nucleus.birth, counts[id] as f64 * self.voxel().powi(3)])
            {
                text.push(',');
                push_exact(&mut text, Some(value));
            }
            text.push('\n');
        }
        text
    }

    /// Warnings on too few grains or voxels, in Markdown.
    pub fn cautions(&self, counts: &[u64]) -> Vec<String> {
        let (grains, filled) = (
            counts[1..].iter().filter(|&&count| count > 0).count(),
            counts[1..].iter().sum::<u64>(),
        );
        let across = diameter(filled as f64 / grains as f64);
        let few_grains = (grains < FEW_GRAINS).then(|| {
            format!(
                "**The box has only {} that own a voxel,** too few for reliable statistics. Choose a larger `box` \
                 than {}, a later time or more `voxels`.",
                counted(grains, "grain"),
                brief(self.side)
            )
        });
        let few_voxels = (across < FEW_VOXELS).then(|| {
            format!(
                "**The mean grain is only {} voxels across,** too few to resolve its size and shape. Choose more \
                 `voxels` than {}, or a smaller `box`.",
                readable(across, 2),
                self.voxels
            )
        });
        few_grains.into_iter().chain(few_voxels).collect()
    }
}

/// A section of the structure of `model` at `time`, in the box of the experiment's own model.
pub fn micrograph(model: &Model, solved: Solved, time: Option<f64>) -> Result<Plot> {
    let plan = Plan::new(
        &solved.experiment.structure.clone().unwrap_or_default(),
        solved.model,
    )?;
    let time = time.unwrap_or(plan.time).min(
        model
            .setup()
            .cooling()
            .map_or(f64::MAX, |cooling| cooling.span().1),
    );
    Ok(plan.micrograph(
        plan.grow(model, time)?.at(model, time)?,
        &solved.experiment.units.length,
    ))
}

pub fn report(section: &mut Section, solved: Solved, spec: &StructureSpec) -> Result<()> {
    let (model, plan) = (solved.model, Plan::new(spec, solved.model)?);
    let structure = plan.grow(
        model,
        spec.snapshots.iter().copied().fold(plan.time, f64::max),
    )?;
    let snapshot = structure.at(model, plan.time)?;
    let counts = snapshot.count(plan.voxels);
    let sample = comparison::Sample::of(&plan, snapshot, &counts);
    let matched = comparison::report(section, solved, &plan, &sample)?;
    plan.cautions(&counts)
        .into_iter()
        .for_each(|caution| section.warn(caution));
    section.figure(figures::micrographs(
        solved,
        &plan,
        &structure,
        &spec.snapshots,
    )?);
    if let Some(sigma) = matched {
        section.figure(figures::kinetics(solved, &plan, &structure)?);
        section.figure(figures::distributions(solved, &plan, &sample, sigma)?);
    }
    section.attachments.push((
        format!("data/{}grains.csv", section.prefix),
        plan.csv(snapshot, &counts),
    ));
    Ok(())
}
