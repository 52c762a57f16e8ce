//! CSV that a spreadsheet opens without taking any cell for a formula.

use std::io::{self, Write};

use crate::syntax::printable;
use crate::value::Value;

/// Without a byte-order mark, Excel misreads UTF-8.
fn mark(out: &mut dyn Write, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
    let is_ascii = cells.into_iter().all(|cell| cell.as_ref().is_ascii());
    out.write_all(if is_ascii { b"" } else { "\u{FEFF}".as_bytes() })
}

pub(crate) fn heading(out: &mut dyn Write, cells: &[impl AsRef<str>]) -> io::Result<()> {
    mark(out, cells).and_then(|()| row(out, cells))
}

/// The first row is the heading.
pub(crate) fn table(out: &mut dyn Write, rows: &[Vec<String>]) -> io::Result<()> {
    mark(out, rows.iter().flatten())?;
    rows.iter().try_for_each(|cells| row(out, cells))
}

pub(crate) fn row(out: &mut dyn Write, cells: &[impl AsRef<str>]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(cells.iter().map(|cell| as_text(cell.as_ref())))?;
    writer.flush()
}

fn as_text(cell: &str) -> String {
    let is_formula =
        cell.trim_start().starts_with(['=', '+', '-', '@']) && Value::parse(cell).is_none();
    format!("{}{}", if is_formula { "'" } else { "" }, printable(cell))
}
