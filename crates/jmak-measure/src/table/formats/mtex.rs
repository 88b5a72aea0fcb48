//! Tables of the properties of MTEX's grains, under MTEX's own names.

use crate::peculiarity::Peculiarity;
use crate::table::header::Layout;

/// Names that hardly any other program uses.
const OWN_NAMES: [&str; 7] = [
    "equivalentRadius",
    "equivalentPerimeter",
    "isBoundary",
    "numPixel",
    "phaseId",
    "numNeighbors",
    "GOS",
];

pub fn explain(layout: &mut Layout) {
    let is_own = |word: &str| OWN_NAMES.iter().any(|name| word.eq_ignore_ascii_case(name));
    if !layout
        .columns
        .iter()
        .any(|column| column.title.split(' ').next().is_some_and(is_own))
    {
        return;
    }
    layout.format = Some("an MTEX table");
    let has_area = layout
        .columns
        .iter()
        .any(|column| column.is_called(&["area"]));
    for column in &mut layout.columns {
        match column.words.concat().as_str() {
            // The longest chord.
            "diameter" => {
                column.mean("feret");
                layout.peculiarity = (!has_area).then_some(Peculiarity::LongestChord);
            }
            // A count of pixels.
            "grainsize" | "boundarysize" => column.mean("number"),
            "equivalentradius" => column.mean("radius"),
            "isboundary" => column.mean("edge"),
            _ => {}
        }
    }
}
