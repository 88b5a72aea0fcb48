//! What each pixel is: part of a grain, of a line, or of another phase.

use super::meaning::{Lines, Meaning};
use super::morphology::{FARTHEST, dilated, eroded};
use super::pixels::Image;

/// Thick parts of the lines that cover less than this share of the image are only blots in them.
const LEAST_PHASE: f64 = 0.012;

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Grain,
    Line,
    OtherPhase,
}

pub struct Classes {
    pub pixels: Vec<Class>,
    pub width: usize,
    /// The share of the image that has the lines' value but is thick, if that was taken for another phase.
    pub patches: Option<f64>,
}

/// The thick parts of the `lines`, without the half of a line that runs around each.
fn patches(image: &Image, lines: Lines) -> Vec<bool> {
    // Where three lines meet they are wider, but hold no square of this reach.
    let reach = ((2 * lines.width + 4) / 3).min(FARTHEST);
    let drawn = || {
        image
            .values
            .iter()
            .map(|&value| value == lines.value)
            .collect::<Vec<bool>>()
    };
    let cores = eroded(drawn(), image.width, reach);
    if !cores.contains(&true) {
        return cores;
    }
    let mut thick = eroded(drawn(), image.width, (lines.width / 2).min(FARTHEST));
    // A patch's corners reach further than its core does.
    let near_cores = dilated(&cores, image.width, (reach + lines.width).min(FARTHEST));
    for (pixel, is_near) in thick.iter_mut().zip(near_cores) {
        *pixel &= is_near;
    }
    // Half a pixel on all sides is a whole one on two of them.
    if lines.width % 2 == 1 {
        for at in 0..thick.len() - image.width {
            thick[at] &= thick[at + image.width] && (thick[at + 1] || (at + 1) % image.width == 0);
        }
    }
    thick
}

impl Classes {
    /// Unless the lines `may_hide_phase`, they are lines however thick they get.
    pub fn of(image: &Image, meaning: &Meaning, may_hide_phase: bool) -> Self {
        let line_value = meaning.lines.map(|lines| lines.value);
        let class = |&value: &u32| match value {
            _ if Some(value) == line_value => Class::Line,
            _ if Some(value) == meaning.matrix
                || meaning.grains.is_some_and(|grains| grains != value) =>
            {
                Class::OtherPhase
            }
            _ => Class::Grain,
        };
        let mut classes = Self {
            pixels: image.values.iter().map(class).collect(),
            width: image.width,
            patches: None,
        };
        if let Some(lines) = meaning.lines.filter(|_| may_hide_phase) {
            let thick = patches(image, lines);
            let share =
                thick.iter().filter(|&&is_thick| is_thick).count() as f64 / thick.len() as f64;
            if share > LEAST_PHASE {
                classes.patches = Some(share);
                classes
                    .pixels
                    .iter_mut()
                    .zip(thick)
                    .filter(|(_, is_thick)| *is_thick)
                    .for_each(|(pixel, _)| *pixel = Class::OtherPhase);
            }
        }
        classes
    }
}
