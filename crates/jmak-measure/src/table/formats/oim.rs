//! The grain file of EDAX OIM, whose columns are named in comments such as `# Column 8-9: Position`.

use crate::peculiarity::Peculiarity;
use crate::table::header::{Head, Layout};
use crate::table::numbers::is_number;
use crate::table::split::comment;

/// Its orientations, positions and shapes fill about 40.
const MOST_COLUMNS: usize = 1000;

pub fn layout(head: &Head) -> Option<Layout> {
    let mut titles: Vec<String> = Vec::new();
    for line in head
        .lines
        .iter()
        .filter_map(|line| comment(line.trim_start_matches('"')))
    {
        let Some((numbers, title)) = line
            .trim()
            .strip_prefix("Column ")
            .and_then(|rest| rest.split_once(':'))
        else {
            continue;
        };
        let (first, last) = numbers.split_once('-').unwrap_or((numbers, numbers));
        if let (Ok(first @ 1..), Ok(last @ ..MOST_COLUMNS)) =
            (first.trim().parse::<usize>(), last.trim().parse::<usize>())
        {
            titles.resize(titles.len().max(last), String::new());
            let title = title.trim().trim_end_matches([',', ';', '"', '\t']);
            titles
                .iter_mut()
                .take(last)
                .skip(first - 1)
                .for_each(|slot| title.clone_into(slot));
        }
    }
    // A grain's neighbours are a count and then that many ids, so no column beyond them has a fixed place.
    let list = titles
        .iter()
        .position(|title| title.contains("neighbo") && title.to_lowercase().contains(" id"));
    titles.truncate(list.map_or(usize::MAX, |list| list + 1));
    if list.is_none() {
        titles.resize(head.width.min(MOST_COLUMNS), String::new());
    }
    let first_row = head
        .rows
        .iter()
        .position(|row| is_number(&row.cells[0]))
        .filter(|_| titles.iter().any(|title| !title.is_empty()))?;
    Some(Layout {
        format: Some("an EDAX OIM grain file"),
        ends_in_list: list.is_some(),
        peculiarity: list.map(|_| Peculiarity::NeighbourLists),
        ..head.layout(&titles, &[], first_row)?
    })
}
