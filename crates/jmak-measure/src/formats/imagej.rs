//! The Results table of ImageJ and Fiji. It names no units: sizes are in those of the image's calibration, or pixels.

use crate::table::Layout;

/// Names that hardly any other program uses.
const OWN_NAMES: [&str; 8] = ["Circ.", "Perim.", "FeretAngle", "IntDen", "RawIntDen", "BX", "XM", "%Area"];

pub fn explain(layout: &mut Layout) {
    if !layout.columns.iter().any(|column| OWN_NAMES.contains(&column.title.as_str())) {
        return;
    }
    layout.format = Some("an ImageJ table");
    for column in &mut layout.columns {
        match column.title.as_str() {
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
