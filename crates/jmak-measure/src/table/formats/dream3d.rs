//! The feature table of DREAM.3D: a count, a header from `Feature_ID` on, and the rows. Each list of neighbours follows
//! as a table of its own, with the same first title.

use crate::table::header::{Head, Layout};

const FIRST_TITLE: &str = "Feature_ID";
/// Little but the count stands above the header, so it is among this many rows.
const HEADER_WITHIN: usize = 10;

pub fn header(head: &Head) -> Option<usize> {
    head.rows.iter().take(HEADER_WITHIN).position(|row| {
        row.cells
            .iter()
            .any(|cell| cell.eq_ignore_ascii_case(FIRST_TITLE))
    })
}

pub fn layout(mut head: Head, header: usize) -> Option<Layout> {
    let titles = head.rows[header].cells.clone();
    head.rows.drain(..=header);
    head.rows.truncate(
        head.rows
            .iter()
            .position(|row| {
                row.cells.contains(&titles[0]) && row.cells != titles && !titles[0].is_empty()
            })
            .unwrap_or(usize::MAX),
    );
    let mut layout = head.measured()?.layout(&titles, &[], 0)?;
    for column in &mut layout.columns {
        match column.words.concat().as_str() {
            "equivalentdiameters" => column.mean("diameter"),
            "surfacefeatures" => column.mean("edge"),
            "phases" => column.mean("phase"),
            // The areas that a feature shares with its neighbours, or has in three dimensions, are no sections.
            name if name.contains("area") || name.contains("axis") => column.mean("other"),
            _ => {}
        }
    }
    Some(Layout {
        format: Some("a DREAM.3D table"),
        may_be_volume: true,
        ..layout
    })
}

/// Whether `cells` head one of the tables that follow the first.
pub fn starts_list(cells: &[&str]) -> bool {
    cells.len() > 1
        && cells[0] == FIRST_TITLE
        && cells[1].starts_with("NumNeighbors")
        && cells.iter().filter(|cell| !cell.is_empty()).count() == 3
}
