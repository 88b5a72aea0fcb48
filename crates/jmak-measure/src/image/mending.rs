//! From the pixels of a file to its grains, with an account of what was mended on the way.

use jmak_base::error::Result;

use super::classes::Classes;
use super::grains::Grains;
use super::meaning::{self, Doubt, Meaning};
use super::pixels::Image;
use super::{margins, soft, specks};
use crate::field::{ImageKind, SectionOptions};

pub struct Mended {
    pub meaning: Meaning,
    pub grains: Grains,
    pub doubts: Vec<Doubt>,
    /// The file's own width and height.
    pub file_size: [usize; 2],
    pub is_inverted: bool,
    /// The level at which soft edges were cut.
    pub cut: Option<u32>,
    /// The pixels that were specks.
    pub specks: Vec<u32>,
    /// The share of another phase that has the lines' value.
    pub patches: Option<f64>,
}

impl Mended {
    pub fn of(mut image: Image, options: &SectionOptions) -> Result<Self> {
        let file_size = [image.width, image.height()];
        margins::cut(&mut image);
        let cut = if options.image == Some(ImageKind::Labels) {
            None
        } else {
            soft::harden(&mut image)
        };
        if cut.is_some() {
            margins::cut(&mut image);
        }
        let mut areas = meaning::areas(&image);
        let specks = specks::fill_in(&mut image, &meaning::suspects(&areas))?;
        if !specks.is_empty() {
            areas = meaning::areas(&image);
        }
        if options.image.is_none() {
            meaning::refuse_photograph(&image)?;
        }
        let mut doubts = Vec::new();
        let meaning = meaning::meaning(&image, &areas, options, &mut doubts)?;
        let classes = Classes::of(
            &image,
            &meaning,
            options.image != Some(ImageKind::Boundaries),
        );
        // Labels tell grains apart by themselves, and a few colours nearly do.
        let may_have_gaps = meaning.lines.is_some() && meaning.kind != ImageKind::Labels;
        let grains = Grains::of(image.values, &classes, &meaning, may_have_gaps)?;
        Ok(Self {
            meaning,
            grains,
            doubts,
            file_size,
            is_inverted: image.is_inverted,
            cut,
            specks,
            patches: classes.patches,
        })
    }

    pub fn was_cropped(&self) -> bool {
        self.file_size != [self.grains.width, self.grains.height]
    }

    pub fn has_other_phase(&self) -> bool {
        self.meaning.matrix.or(self.meaning.grains).is_some() || self.patches.is_some()
    }
}
