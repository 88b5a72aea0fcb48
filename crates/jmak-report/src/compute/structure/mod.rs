//! A grown structure, and the model beside it.

mod comparison;
mod figures;
mod plan;
mod sample;

use jmak_base::error::Result;
use jmak_model::Model;
use jmak_plot::Plot;
pub use plan::Plan;

use super::Solved;
use crate::document::Section;
use crate::spec::structure::StructureSpec;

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
    let model = solved.model;
    let plan = Plan::new(spec, solved.model)?;
    let structure = plan.grow(
        model,
        spec.snapshots.iter().copied().fold(plan.time, f64::max),
    )?;
    let snapshot = structure.at(model, plan.time)?;
    let counts = snapshot.count(plan.voxels);
    let sample = sample::Sample::of(&plan, snapshot, &counts);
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
