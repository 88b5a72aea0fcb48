//! The Results table of ImageJ and Fiji. It names no units: sizes are in those of the image's calibration, or pixels.

use crate::peculiarity::Peculiarity;
use crate::table::header::Layout;

/// Names that hardly any other program uses.
const OWN_NAMES: [&str; 8] = [
    "Circ.",
    "Perim.",
    "FeretAngle",
    "IntDen",
    "RawIntDen",
    "BX",
    "XM",
    "%Area",
];

pub fn explain(layout: &mut Layout) {
    let has = |title: &str| {
        layout
            .columns
            .iter()
            .any(|column| column.title.eq_ignore_ascii_case(title))
    };
    // The line tool also gives an area, which is that of the line's own pixels.
    let has_lines = has("Angle") && has("Length") && !has("Major");
    if !has_lines && !OWN_NAMES.into_iter().any(has) {
        return;
    }
    layout.format = Some("an ImageJ table");
    layout.peculiarity = has_lines.then_some(Peculiarity::AreasOfLines);
    for column in &mut layout.columns {
        match column.title.to_lowercase().as_str() {
            "area" if has_lines => column.mean("other"),
            "length" if has_lines => column.mean("intercept"),
            "bx" => column.mean("box left"),
            "by" => column.mean("box top"),
            "width" => column.mean("box width"),
            "height" => column.mean("box height"),
            // The share of thresholded pixels, and in a summary the whole image's.
            "%area" | "total area" => column.mean("other"),
            _ => {}
        }
    }
}
