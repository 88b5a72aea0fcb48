//! Lines with gaps. A line that has the same region on both sides closes no grain, and so measures them.

use jmak_base::error::Result;

use super::classes::Class;
use super::morphology::dilated;
use super::regions::{BARRED, Components, UNSHARED, share_out};

/// The bumps of closed lines make up to this share of their crossings idle.
const CLOSED: f64 = 0.03;
/// Beyond this, merged grains can lower the ASTM number by 0.3.
pub const NEARLY_CLOSED: f64 = 0.07;
/// Beyond this, areas are withheld.
pub const OPEN: f64 = 0.12;

/// A gap is closed up to twice this many pixels.
const FARTHEST: usize = 12;
/// It is also closed only up to twice this share of the distance between lines.
const FARTHEST_SHARE: f64 = 0.22;

/// A wider closing must leave this share of the idle crossings or less, or it only cuts grains.
const WORTHWHILE: f64 = 0.8;

/// A closing that adds more than this share to the lines invents them.
const MOST_SEAMS: f64 = 0.25;

/// The closing is chosen on a band of about this many pixels.
const TRIAL_PIXELS: usize = 600_000;

/// How often test lines cross the lines between two stretches of grain.
#[derive(Clone, Copy, Default)]
pub struct Crossings {
    pub all: usize,
    /// Those with one region on both sides.
    pub idle: usize,
    /// The changes of region with no line between, which are where gaps were closed.
    seams: usize,
    length: usize,
}

impl Crossings {
    /// Along every `stride`-th row and column.
    pub fn of(classes: &[Class], labels: &[u32], width: usize, stride: usize) -> Self {
        let mut found = Self::default();
        for start in (0..classes.len()).step_by(width * stride) {
            found.follow(classes[start..start + width].iter().zip(&labels[start..]));
        }
        for start in (0..width).step_by(stride) {
            found.follow(classes[start..].iter().zip(&labels[start..]).step_by(width));
        }
        found
    }

    fn follow<'a>(&mut self, pixels: impl Iterator<Item = (&'a Class, &'a u32)>) {
        let mut last_grain = None;
        let mut is_in_line = false;
        for (&class, &label) in pixels {
            self.length += 1;
            if class == Class::Grain
                && is_in_line
                && let Some(last) = last_grain
            {
                self.all += 1;
                self.idle += usize::from(last == label);
            }
            self.seams += usize::from(
                class == Class::Grain
                    && !is_in_line
                    && last_grain.is_some_and(|last| last != label),
            );
            is_in_line = class == Class::Line;
            if !is_in_line {
                last_grain = (class == Class::Grain).then_some(label);
            }
        }
    }

    pub fn idle_share(self) -> f64 {
        self.idle as f64 / self.all.max(1) as f64
    }
}

/// Numbers the regions of `values` from 1 on, as if the lines were thicker by `reach` on each side. Other pixels are
/// [`BARRED`]. Returns how many regions there are.
pub fn label(
    classes: &[Class],
    values: &mut [u32],
    width: usize,
    reach: usize,
    joins_corners: bool,
) -> Result<usize> {
    for (value, _) in values
        .iter_mut()
        .zip(classes)
        .filter(|(_, class)| **class != Class::Grain)
    {
        *value = BARRED;
    }
    if reach > 0 {
        let lines: Vec<bool> = classes.iter().map(|&class| class == Class::Line).collect();
        for (value, _) in values
            .iter_mut()
            .zip(dilated(&lines, width, reach))
            .filter(|(value, is_near)| *is_near && **value != BARRED)
        {
            *value = UNSHARED;
        }
    }
    let cores = Components::of(values, width, joins_corners, |value| {
        value != BARRED && value != UNSHARED
    })?;
    cores.paint(values, |index| Some(index as u32 + 1));
    let count = cores.regions.len();
    drop(cores);
    if reach == 0 {
        return Ok(count);
    }
    share_out(values, width, |_| true);
    // A small grain has no core, and is left over if its own lines are closed.
    let small = Components::of(values, width, false, |value| value == UNSHARED)?;
    small.paint(values, |index| Some((count + index) as u32 + 1));
    Ok(count + small.regions.len())
}

/// By how much the lines must be thickened to close their gaps, or 0 if they need not or cannot be closed.
pub fn closing_reach(
    classes: &[Class],
    values: &[u32],
    width: usize,
    joins_corners: bool,
) -> Result<usize> {
    let height = classes.len() / width;
    let rows = (TRIAL_PIXELS / width).max(height / 8).clamp(1, height);
    let band = (height - rows) / 2 * width..(height + rows) / 2 * width;
    let classes = &classes[band.clone()];
    let crossings = |reach: usize| {
        let mut labels = values[band.clone()].to_vec();
        label(classes, &mut labels, width, reach, joins_corners)
            .map(|_| Crossings::of(classes, &labels, width, 2))
    };
    let unclosed = crossings(0)?;
    let farthest = FARTHEST
        .min((FARTHEST_SHARE * unclosed.length as f64 / unclosed.all.max(1) as f64) as usize);
    let mut best_reach = 0;
    let mut best = unclosed;
    for reach in 1..=farthest.max(1) {
        if best.idle_share() <= CLOSED {
            break;
        }
        let tried = crossings(reach)?;
        if tried.idle_share() < WORTHWHILE * best.idle_share() {
            best_reach = reach;
            best = tried;
        }
    }
    Ok(
        if best.idle_share() > OPEN || best.seams as f64 > MOST_SEAMS * best.all as f64 {
            0
        } else {
            best_reach
        },
    )
}
