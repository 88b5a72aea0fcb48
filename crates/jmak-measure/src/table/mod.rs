//! Tables in text files and workbooks: their cells, their header, and the numbers in their rows.

mod body;
mod clock;
mod header;
mod numbers;
mod scan;
mod sheet;
mod split;
mod title;
mod workbook;

pub use body::Body;
pub use clock::{Clock, TimeForm};
pub use header::{Head, Layout};
pub use numbers::{Notation, RANGE_FROM, RANGE_TO, is_number, split_range};
pub use scan::Omissions;
pub use sheet::Sheet;
pub use split::{Separator, comment};
pub use title::Column;
