//! CSV that a spreadsheet opens without taking any cell for a formula.

use std::io::{self, Write};

use crate::syntax::printable;
use crate::value::Value;

/// Writes a byte-order mark if a cell is not ASCII, because Excel misreads UTF-8 without one.
fn mark(out: &mut dyn Write, cells: impl IntoIterator<Item = impl AsRef<str>>) -> io::Result<()> {
    let is_ascii = cells.into_iter().all(|cell| cell.as_ref().is_ascii());
    out.write_all(if is_ascii { b"" } else { "\u{FEFF}".as_bytes() })
}

pub(crate) fn heading(out: &mut dyn Write, cells: &[impl AsRef<str>]) -> io::Result<()> {
    mark(out, cells).and_then(|()| row(out, cells))
}

/// Writes a whole table. The first row is the heading.
pub(crate) fn table(out: &mut dyn Write, rows: &[Vec<String>]) -> io::Result<()> {
    mark(out, rows.iter().flatten())?;
    rows.iter().try_for_each(|cells| row(out, cells))
}

pub(crate) fn row(out: &mut dyn Write, cells: &[impl AsRef<str>]) -> io::Result<()> {
    // The row goes through a buffer of its own, because the CSV writer flushes what it writes to.
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(cells.iter().map(|cell| as_text(cell.as_ref())))?;
    out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
}

fn as_text(cell: &str) -> String {
    let is_formula =
        cell.trim_start().starts_with(['=', '+', '-', '@']) && Value::parse(cell).is_none();
    format!("{}{}", if is_formula { "'" } else { "" }, printable(cell))
}

#[cfg(test)]
mod tests {
    #[test]
    fn rows_stay_in_the_callers_buffer() {
        let mut out = std::io::BufWriter::new(Vec::new());
        super::table(&mut out, &[vec!["a".to_owned()], vec!["b,c".to_owned()]]).unwrap();
        assert_eq!(out.buffer(), b"a\n\"b,c\"\n");
    }
}
