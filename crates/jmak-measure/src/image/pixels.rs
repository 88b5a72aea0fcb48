//! An image as one value a pixel.

use jmak_base::error::{Error, Result};

/// Marks a value as a colour, 0xRRGGBB, and not as a grey level or a label.
const COLOUR: u32 = 1 << 24;

/// What programs leave where there is no grain, besides 0.
pub const MINUS_ONE: u32 = u32::MAX;
pub const NOT_A_NUMBER: u32 = 0x7FC0_0000;

/// At most this many rows, and as many columns, serve as a sample of an image.
const SAMPLED_LINES: usize = 200;

/// The width of a pixel, as the file gives it.
pub struct Calibration {
    pub size: f64,
    pub unit: String,
    /// Who wrote it.
    pub source: &'static str,
}

#[derive(Default)]
pub struct Image {
    pub width: usize,
    /// The stored grey level, label, palette index or colour, row by row.
    pub values: Vec<u32>,
    /// The colour of each index, if the values are those.
    pub palette: Vec<u32>,
    /// Whether its look-up table shows 0 as white.
    pub is_inverted: bool,
    pub calibration: Option<Calibration>,
}

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "the image cannot be read ({cause}); save it again as a plain PNG or TIFF"
    ))
}

/// Refuses an image that is too small or too large, before it is decoded.
#[cfg(feature = "images")]
pub fn check_size(width: u32, height: u32) -> Result<()> {
    const SHORTEST_SIDE: u32 = 8;
    if width.min(height) < SHORTEST_SIDE {
        Err(Error::input(format!(
            "the image is only {width} × {height} pixels; give a whole micrograph"
        )))
    } else if u64::from(width) * u64::from(height) > crate::limits::PIXELS {
        Err(Error::input(format!(
            "the image has {width} × {height} pixels, more than the limit of 8192 × 8192; cut it into several fields"
        )))
    } else {
        Ok(())
    }
}

/// One value for a colour with 8 bits a channel. A grey keeps its level.
pub fn colour([red, green, blue]: [u32; 3]) -> u32 {
    if red == green && green == blue {
        red
    } else {
        COLOUR | red << 16 | green << 8 | blue
    }
}

/// The same for channels of 16 bits. Some programs fill only the lower 8 of them.
#[cfg(feature = "images")]
pub fn deep_colour(channels: [u32; 3], uses_upper_bits: bool) -> u32 {
    let is_grey = channels.iter().all(|&channel| channel == channels[0]);
    colour(if uses_upper_bits && !is_grey {
        channels.map(|channel| channel >> 8)
    } else {
        channels
    })
}

/// Adds the first `count` samples of a `row` of bytes, which have up to 8 `bits` each, the highest first.
#[cfg(feature = "images")]
pub fn unpack(row: &[u8], bits: usize, count: usize, into: &mut Vec<u32>) {
    match bits {
        8 => into.extend(row.iter().map(|&byte| u32::from(byte))),
        _ => into.extend((0..count).map(|at| {
            u32::from(row[at * bits / 8]) >> (8 - bits - at * bits % 8) & ((1 << bits) - 1)
        })),
    }
}

fn is_colour(value: u32) -> bool {
    value >> 24 == COLOUR >> 24
}

/// The red, green and blue of 0xRRGGBB.
fn channels_of(rgb: u32) -> [u32; 3] {
    [rgb >> 16 & 0xFF, rgb >> 8 & 0xFF, rgb & 0xFF]
}

/// A value as messages and `phase` write it.
pub fn shown(value: u32) -> String {
    match value {
        NOT_A_NUMBER => "NaN".into(),
        _ if is_colour(value) => format!("#{:06X}", value ^ COLOUR),
        _ => (value as i32).to_string(),
    }
}

impl Image {
    pub fn height(&self) -> usize {
        self.values.len() / self.width
    }

    fn colour_of(&self, value: u32) -> u32 {
        self.palette.get(value as usize).copied().unwrap_or(value)
    }

    /// Whether `name` is `value`, or its colour.
    pub fn is_called(&self, value: u32, name: &str) -> bool {
        let rgb = name
            .strip_prefix('#')
            .filter(|digits| digits.len() == 6)
            .and_then(|digits| u32::from_str_radix(digits, 16).ok());
        shown(value).eq_ignore_ascii_case(name)
            || rgb.is_some_and(|rgb| colour(channels_of(rgb)) == self.colour_of(value))
    }

    /// A grey level, or the mean of a colour's channels.
    pub fn brightness(&self, value: u32) -> u32 {
        match self.colour_of(value) {
            colour if is_colour(colour) => channels_of(colour).iter().sum::<u32>() / 3,
            level => level,
        }
    }

    pub fn row(&self, index: usize) -> Vec<u32> {
        self.values[index * self.width..][..self.width].to_vec()
    }

    pub fn column(&self, index: usize) -> Vec<u32> {
        self.values[index..]
            .iter()
            .step_by(self.width)
            .copied()
            .collect()
    }

    /// Evenly spread rows and columns.
    pub fn sampled_lines(&self) -> Vec<Vec<u32>> {
        let spread = |count: usize| (0..count).step_by(count.div_ceil(SAMPLED_LINES));
        spread(self.height())
            .map(|index| self.row(index))
            .chain(spread(self.width).map(|index| self.column(index)))
            .collect()
    }
}

/// The stretches of one value along a line.
pub fn runs<T: PartialEq>(line: &[T]) -> impl Iterator<Item = &[T]> {
    line.chunk_by(|first, second| first == second)
}
