//! The pixels of a PNG or TIFF file.

use jmak_base::error::{Error, Result};

pub struct Image {
    pub width: usize,
    /// A grey level, a label, or a colour as 0xRRGGBB, row by row.
    pub values: Vec<u32>,
    /// The width of a pixel and its unit, if ImageJ has recorded them.
    pub calibration: Option<(f64, String)>,
}

#[cfg(not(feature = "images"))]
pub fn decode(_: &[u8]) -> Result<Image> {
    Err(Error::input(crate::limits::missing_feature(
        "images", "images",
    )))
}

#[cfg(feature = "images")]
pub fn decode(bytes: &[u8]) -> Result<Image> {
    let decode = || match bytes[0] {
        0x89 => formats::png(bytes),
        b'I' | b'M' => formats::tiff(bytes),
        _ => Err(Error::input(
            "only PNG and TIFF images are read. A photograph must be segmented first, which jmak does not do; save \
             the segmented image as PNG, since JPEG blurs it",
        )),
    };
    crate::limits::guarded(decode)
        .unwrap_or_else(|| Err(formats::damaged("its structure is broken")))
}

#[cfg(feature = "images")]
mod formats {
    use std::io::Cursor;

    use jmak_base::error::{Error, Result};
    use jmak_base::units::metres;
    use tiff::decoder::ifd::Value;
    use tiff::decoder::{Decoder, DecodingResult, Limits};
    use tiff::tags::Tag;

    use super::Image;
    use crate::limits::PIXELS;

    pub fn damaged(cause: impl std::fmt::Display) -> Error {
        Error::input(format!(
            "the image cannot be read ({cause}); save it again as a plain PNG or TIFF"
        ))
    }

    fn check_size(width: u32, height: u32) -> Result<usize> {
        match u64::from(width) * u64::from(height) {
            _ if width.min(height) < 8 => Err(Error::input(format!(
                "the image is only {width} × {height} pixels; give a whole micrograph"
            ))),
            ..=PIXELS => Ok(width as usize),
            _ => Err(Error::input(format!(
                "the image has {width} × {height} pixels, more than the limit of 8192 × 8192; cut it into several \
                 fields"
            ))),
        }
    }

    /// One value for the `channels` of a pixel, of `bits` each. Transparency is ignored, and a grey keeps its level.
    fn packed(channels: &[u32], bits: u32) -> u32 {
        match *channels {
            [red, green, blue, ..] if red != green || green != blue => {
                let [red, green, blue] =
                    [red, green, blue].map(|channel| channel >> bits.saturating_sub(8));
                red << 16 | green << 8 | blue | 1 << 24
            }
            _ => channels[0],
        }
    }

    /// The first `count` samples of `bits` each in a row of bytes, the highest bits first.
    fn samples(row: &[u8], bits: usize, count: usize, into: &mut Vec<u32>) {
        match bits {
            16 => into.extend(
                row.chunks_exact(2)
                    .map(|pair| u32::from(u16::from_be_bytes([pair[0], pair[1]]))),
            ),
            8 => into.extend(row.iter().map(|&byte| u32::from(byte))),
            _ => into.extend((0..count).map(|at| {
                u32::from(row[at * bits / 8]) >> (8 - bits - at * bits % 8) & ((1 << bits) - 1)
            })),
        }
    }

    pub fn png(bytes: &[u8]) -> Result<Image> {
        let mut decoder = png::Decoder::new(bytes);
        let header = decoder.read_header_info().map_err(damaged)?;
        let width = check_size(header.width, header.height)?;
        // A palette's indices are labels in their own right, so nothing is expanded.
        let mut reader = decoder.read_info().map_err(damaged)?;
        let mut buffer = vec![0; reader.output_buffer_size()];
        let frame = reader.next_frame(&mut buffer).map_err(damaged)?;
        let (channels, bits) = (frame.color_type.samples(), frame.bit_depth as usize);
        let (mut values, mut row_samples) = (
            Vec::with_capacity(width * frame.height as usize),
            Vec::new(),
        );
        for row in buffer.chunks_exact(frame.line_size) {
            row_samples.clear();
            samples(row, bits, width * channels, &mut row_samples);
            values.extend(
                row_samples
                    .chunks_exact(channels)
                    .map(|pixel| packed(pixel, bits as u32)),
            );
        }
        if values.len() != width * frame.height as usize {
            return Err(damaged("it is an animation"));
        }
        Ok(Image {
            width,
            values,
            calibration: None,
        })
    }

    /// `bytes` with a palette declared as grey levels. ImageJ gives label images a palette, which the decoder refuses.
    fn without_palette(bytes: &[u8]) -> Option<Vec<u8>> {
        let is_big_endian = bytes[0] == b'M';
        let number = |at: usize, length: usize| {
            let digits = bytes
                .get(at..at + length)?
                .iter()
                .map(|&byte| usize::from(byte));
            Some(if is_big_endian {
                digits.fold(0, |sum, digit| sum << 8 | digit)
            } else {
                digits.rfold(0, |sum, digit| sum << 8 | digit)
            })
        };
        let directory = number(4, 4).filter(|_| number(2, 2) == Some(42))?;
        let mut entries = (0..number(directory, 2)?).map(|entry| directory + 2 + 12 * entry);
        let entry =
            entries.find(|&at| number(at, 2) == Some(262) && number(at + 8, 2) == Some(3))?;
        let mut changed = bytes.to_vec();
        changed[entry + 8 + usize::from(is_big_endian)] = 1;
        Some(changed)
    }

    /// ImageJ writes the unit into the description, and pixels per unit as the resolution. Other resolutions are
    /// nominal.
    fn calibration(decoder: &mut Decoder<Cursor<&[u8]>>) -> Result<Option<(f64, String)>> {
        let description = decoder
            .get_tag_ascii_string(Tag::ImageDescription)
            .unwrap_or_default();
        let unit = description
            .lines()
            .find_map(|line| line.strip_prefix("unit="))
            .filter(|_| description.starts_with("ImageJ="));
        // ImageJ takes a scanner's or a screen's dpi for a calibration in inches or centimetres.
        let Some(unit) = unit
            .map(|unit| unit.replace("\\u00B5", "µ"))
            .filter(|unit| metres(unit).is_some_and(|unit| unit <= 1e-3))
        else {
            return Ok(None);
        };
        let sizes = [Tag::XResolution, Tag::YResolution].map(|tag| match decoder.get_tag(tag) {
            Ok(Value::Rational(pixels @ 1.., length @ 1..)) => {
                Some(f64::from(length) / f64::from(pixels))
            }
            _ => None,
        });
        match sizes {
            [Some(across), Some(down)] if (across / down - 1.0).abs() > 0.01 => Err(Error::input(
                "the image's pixels are not square; resample it without interpolation",
            )),
            [across, _] => Ok(across.map(|size| (size, unit))),
        }
    }

    pub fn tiff(bytes: &[u8]) -> Result<Image> {
        let changed = without_palette(bytes);
        let mut limits = Limits::default();
        limits.decoding_buffer_size = 8 * PIXELS as usize;
        limits.intermediate_buffer_size = limits.decoding_buffer_size;
        let mut decoder = Decoder::new(Cursor::new(changed.as_deref().unwrap_or(bytes)))
            .map_err(damaged)?
            .with_limits(limits);
        let (width, height) = decoder.dimensions().map_err(damaged)?;
        let (width, height, calibration) = (
            check_size(width, height)?,
            height as usize,
            calibration(&mut decoder)?,
        );
        if decoder.more_images() {
            return Err(Error::input(
                "the file is a stack of several images; save each slice as a file of its own, and give them together",
            ));
        }
        let colours = decoder.colortype().map_err(damaged)?;
        let (channels, bits) = (
            usize::from(colours.num_samples()),
            u32::from(colours.bit_depth()),
        );
        fn each<T: Copy>(
            samples: &[T],
            channels: usize,
            bits: u32,
            whole: fn(T) -> u32,
        ) -> Vec<u32> {
            let pixel = |pixel: &[T]| {
                packed(
                    &std::array::from_fn::<_, 3, _>(|at| {
                        whole(pixel[if channels < 3 { 0 } else { at }])
                    }),
                    bits,
                )
            };
            samples.chunks_exact(channels).map(pixel).collect()
        }
        let label = |value: f64| {
            if value.fract() == 0.0 {
                value as i64 as u32
            } else {
                (value as f32).to_bits()
            }
        };
        let values = match decoder.read_image().map_err(damaged)? {
            DecodingResult::U8(packed) if bits < 8 && channels == 1 && bits.is_power_of_two() => {
                let mut values = Vec::new();
                packed
                    .chunks_exact((width * bits as usize).div_ceil(8))
                    .for_each(|row| samples(row, bits as usize, width, &mut values));
                values
            }
            DecodingResult::U8(all) => each(&all, channels, bits, u32::from),
            DecodingResult::U16(all) => each(&all, channels, bits, u32::from),
            DecodingResult::U32(all) => each(&all, channels, bits, |value| value),
            DecodingResult::U64(all) => each(&all, channels, bits, |value| value as u32),
            DecodingResult::I8(all) => each(&all, channels, bits, |value| value as u32),
            DecodingResult::I16(all) => each(&all, channels, bits, |value| value as u32),
            DecodingResult::I32(all) => each(&all, channels, bits, |value| value as u32),
            DecodingResult::I64(all) => each(&all, channels, bits, |value| value as u32),
            DecodingResult::F32(all) if channels == 1 => {
                all.iter().map(|&value| label(value.into())).collect()
            }
            DecodingResult::F64(all) if channels == 1 => {
                all.iter().map(|&value| label(value)).collect()
            }
            _ => return Err(damaged("its kind of pixel is not supported")),
        };
        if values.len() != width * height {
            return Err(damaged("its channels are stored apart"));
        }
        Ok(Image {
            width,
            values,
            calibration,
        })
    }
}
