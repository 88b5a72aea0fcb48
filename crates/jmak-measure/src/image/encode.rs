//! Label images that the reader, and ImageJ, take as they are.

use std::collections::HashMap;

use jmak_base::error::{Error, Result};
use tiff::encoder::{Compression, Rational, TiffEncoder, colortype::Gray16};
use tiff::tags::{ResolutionUnit, Tag};

/// `labels`, rows of `width`, as a 16-bit image in the `format` `png` or `tif`, with a `comment`. Labels other than 0
/// are numbered anew if they would not fit. A TIFF has the `pixel`'s size and unit as ImageJ's calibration.
pub fn label_image(
    labels: &[u32],
    width: usize,
    format: &str,
    pixel: (f64, &str),
    comment: &str,
) -> Result<Vec<u8>> {
    let mut numbers = HashMap::from([(0, 0)]);
    let do_fit = labels.iter().all(|&label| label <= u32::from(u16::MAX));
    let mut number = |&label: &u32| {
        let next = numbers.len() as u32;
        u16::try_from(if do_fit {
            label
        } else {
            *numbers.entry(label).or_insert(next)
        })
        .ok()
    };
    let values: Vec<u16> = labels.iter().map(&mut number).collect::<Option<_>>().ok_or_else(|| {
        Error::input("the section has more than the 65,535 grains that an image can number; choose a smaller box")
    })?;
    let size = [width, labels.len() / width].map(|pixels| pixels as u32);
    let failure =
        |cause: &dyn std::fmt::Display| Error::failed(format!("cannot encode the image: {cause}"));
    match format {
        "png" => png(&values, size, comment).map_err(|cause| failure(&cause)),
        "tif" | "tiff" => tiff(&values, size, pixel, comment).map_err(|cause| failure(&cause)),
        _ => Err(Error::input("the name must end in .tif or .png")),
    }
}

fn png(
    values: &[u16],
    [width, height]: [u32; 2],
    comment: &str,
) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.add_text_chunk("Comment".into(), comment.into())?;
    encoder.write_header()?.write_image_data(
        &values
            .iter()
            .flat_map(|value| value.to_be_bytes())
            .collect::<Vec<_>>(),
    )?;
    Ok(bytes)
}

fn tiff(
    values: &[u16],
    [width, height]: [u32; 2],
    (size, unit): (f64, &str),
    comment: &str,
) -> tiff::TiffResult<Vec<u8>> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes)?.with_compression(Compression::Lzw);
    let mut image = encoder.new_image::<Gray16>(width, height)?;
    image.encoder().write_tag(Tag::Software, comment)?;
    if let Some(microns) = jmak_base::units::metres(unit)
        .map(|metres| size * metres * 1e6)
        .filter(|microns| (1e-6..1e6).contains(microns))
    {
        let length = (1e9 * microns.min(1.0)).floor();
        image
            .encoder()
            .write_tag(Tag::ImageDescription, "ImageJ=1.54f\nunit=micron\n")?;
        image.resolution(
            ResolutionUnit::None,
            Rational {
                n: (length / microns).round() as u32,
                d: length as u32,
            },
        );
    }
    image.write_data(values)?;
    Ok(bytes.into_inner())
}
