//! An Excel workbook's sheet as tab-separated text, so that one reader serves both.

use crate::error::{Error, Result};

#[cfg(not(feature = "xlsx"))]
pub fn to_text(_: &[u8], _: Option<&str>) -> Result<(String, String)> {
    Err(Error::input(
        "this build reads no workbooks; add `features = [\"xlsx\"]` to the `:dep` line, or save the sheet as CSV",
    ))
}

/// The name and text of the sheet `wanted`, or of the only one that holds a table of numbers.
#[cfg(feature = "xlsx")]
pub fn to_text(bytes: &[u8], wanted: Option<&str>) -> Result<(String, String)> {
    use calamine::{DataRef, Reader, Xlsx};

    use crate::limits::DATA_BYTES;

    let damaged = |cause: calamine::XlsxError| {
        Error::input(format!("this is not a readable xlsx workbook ({cause}); save it again as xlsx or CSV"))
    };
    let mut workbook = Xlsx::new(std::io::Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = wanted.filter(|wanted| !names.iter().any(|name| name == wanted)) {
        return Err(Error::input(crate::error::unknown(
            "sheet",
            wanted,
            &names.iter().map(String::as_str).collect::<Vec<_>>(),
        )));
    }
    let mut tables = Vec::new();
    for name in names.iter().filter(|name| wanted.is_none_or(|wanted| *name == wanted)) {
        // Cells are streamed, because a stray one far away would make a dense range enormous.
        let mut cells = match workbook.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            other => other.map_err(damaged)?,
        };
        let (mut text, mut place, mut rows_of_numbers, mut last_counted) = (String::new(), (0, 0), 0, None);
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let value = match cell.get_value() {
                DataRef::Empty => continue,
                // Scientific notation leaves no doubt about the decimal mark.
                DataRef::Float(value) if value.fract() != 0.0 => format!("{value:e}"),
                other => calamine::Data::from(other.clone()).to_string().replace(['\t', '\n', '\r', '"'], " "),
            };
            let (row, column) = cell.get_position();
            if row > place.0 {
                text.push('\t');
                text.extend(std::iter::repeat_n('\n', (row - place.0).min(1 << 20) as usize));
                place = (row, 0);
            }
            text.extend(std::iter::repeat_n('\t', column.saturating_sub(place.1).min(1 << 14) as usize));
            text.push_str(&value);
            place.1 = column;
            if super::numbers::is_number(value.trim()) && last_counted.replace(row) != Some(row) {
                rows_of_numbers += 1;
            }
            if text.len() as u64 > DATA_BYTES {
                return Err(Error::input(format!(
                    "the sheet unpacks to more than the limit of {} MB; split or thin it",
                    DATA_BYTES >> 20
                )));
            }
        }
        tables.push((rows_of_numbers, name.clone(), text + "\t"));
    }
    // A sheet of notes with a few numbers on it is no rival to the table.
    let most = tables.iter().map(|table| table.0).max().unwrap_or(0);
    tables.retain(|table| table.0 >= most.min(5));
    if tables.len() > 1 && most > 0 {
        let names: Vec<String> = tables.iter().map(|table| crate::error::quoted(&table.1)).collect();
        return Err(Error::input(format!(
            "several sheets hold numbers: {}; choose one with --sheet (`sheet` in a spec)",
            names.join(", ")
        )));
    }
    tables.pop().map(|(_, name, text)| (name, text)).ok_or_else(|| Error::input("the workbook has no sheet of cells"))
}
