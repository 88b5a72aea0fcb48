//! Figures as PDF and PNG. The font is compiled in, so the result is the same on a machine that has none.

use rayon::prelude::*;
use resvg::{tiny_skia, usvg};

use crate::error::{Error, Result};
use crate::page::Rendering;

/// The resolution at which `usvg` turns millimetres into its units.
const SVG_DPI: f32 = 96.0;
/// What journals ask of line art.
const PNG_DPI: f32 = 600.0;

/// Each panel in each of `formats` (`pdf`, `png`), by path.
pub fn figures(renderings: &[Rendering], formats: &[&str]) -> Result<Vec<(String, Vec<u8>)>> {
    if formats.is_empty() {
        return Ok(Vec::new());
    }
    let mut options = usvg::Options::default();
    for font in [dejavu::sans::regular(), dejavu::sans::oblique()] {
        options.fontdb_mut().load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(font)));
    }
    options.fontdb_mut().set_sans_serif_family("DejaVu Sans");
    let convert = |(rendering, format): (&Rendering, &str)| {
        let failure = |cause: &dyn std::fmt::Display| {
            Error::failed(format!("cannot convert {} to {format}: {cause}", rendering.name))
        };
        let tree = usvg::Tree::from_str(&rendering.svg, &options).map_err(|cause| failure(&cause))?;
        let bytes = match format {
            "pdf" => {
                svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions::default(), svg2pdf::PageOptions { dpi: SVG_DPI })
                    .map_err(|cause| failure(&cause))?
            }
            _ => png(&tree).ok_or_else(|| failure(&"the image could not be encoded"))?,
        };
        Ok((format!("figures/{}.{format}", rendering.name), bytes))
    };
    renderings
        .iter()
        .flat_map(|rendering| formats.iter().map(move |format| (rendering, *format)))
        .collect::<Vec<_>>()
        .into_par_iter()
        .map(convert)
        .collect()
}

fn png(tree: &usvg::Tree) -> Option<Vec<u8>> {
    let (scale, size) = (PNG_DPI / SVG_DPI, tree.size());
    let mut pixmap = tiny_skia::Pixmap::new((size.width() * scale) as u32, (size.height() * scale) as u32)?;
    pixmap.fill(tiny_skia::Color::WHITE);
    resvg::render(tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());

    // Stating the resolution makes the image print at the SVG's size.
    let (mut bytes, per_metre) = (Vec::new(), (PNG_DPI / 0.0254).round() as u32);
    let mut encoder = png::Encoder::new(&mut bytes, pixmap.width(), pixmap.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    let opaque: Vec<u8> = pixmap.data().chunks_exact(4).flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
    encoder.write_header().ok()?.write_image_data(&opaque).ok()?;
    Some(bytes)
}
