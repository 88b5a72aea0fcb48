//! The Results table of ImageJ and Fiji. It names no units: sizes are in those of the image's calibration, or pixels.

use crate::table::Layout;

/// Names that hardly any other program uses.
const OWN_NAMES: [&str; 8] = ["Circ.", "Perim.", "FeretAngle", "IntDen", "RawIntDen", "BX", "XM", "%Area"];

pub fn explain(layout: &mut Layout) {
    let has = |title: &str| layout.columns.iter().any(|column| column.title == title);
    // The line tool also gives an area, which is that of the line's own pixels.
    let has_lines = has("Angle") && has("Length") && !has("Major");
    if !has_lines && !OWN_NAMES.into_iter().any(has) {
        return;
    }
    layout.format = Some("an ImageJ table");
    layout.once_misread = has_lines.then_some("the areas of ImageJ's lines were taken for grains");
    for column in &mut layout.columns {
        match column.title.as_str() {
            "Area" if has_lines => column.mean("other"),
            "Length" if has_lines => column.mean("intercept"),
            "BX" => column.mean("box left"),
            "BY" => column.mean("box top"),
            "Width" => column.mean("box width"),
            "Height" => column.mean("box height"),
            // The share of thresholded pixels, and in a summary the whole image's.
            "%Area" | "Total Area" => column.mean("other"),
            _ => {}
        }
    }
}
