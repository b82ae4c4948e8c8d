//! Rows of measurements as CSV, JSON or aligned text.

use std::io::{self, Write};

use serde_json::Value;

use crate::wording::{short, significant};

/// Digits beyond these are rounding: in files, and for reading.
const DIGITS: usize = 13;
const READABLE_DIGITS: usize = 7;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell {
    Count(usize),
    /// NaN is written as nothing.
    Number(f64),
    Text(Option<String>),
}

/// Writes names and rows as CSV.
pub(crate) fn write_csv(
    out: &mut dyn Write,
    names: &[&str],
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(names)?;
    for row in rows {
        csv.write_record(row.iter().map(|cell| match cell.text(DIGITS) {
            // A spreadsheet would run it as a formula.
            text if matches!(cell, Cell::Text(_))
                && text.starts_with(['=', '+', '-', '@', '\t', '\r']) =>
            {
                format!("'{text}")
            }
            text => text,
        }))?;
    }
    csv.flush()
}

/// An object for each row.
pub(crate) fn to_json(names: &[&str], rows: &[Vec<Cell>]) -> Value {
    let value = |cell: &Cell| match cell {
        Cell::Count(count) => Value::from(*count),
        Cell::Number(number) => significant(*number, DIGITS).into(),
        Cell::Text(text) => text.clone().into(),
    };
    let object = |row: &Vec<Cell>| {
        names
            .iter()
            .copied()
            .zip(row.iter().map(value))
            .collect::<Value>()
    };
    rows.iter().map(object).collect()
}

/// Columns set to the right, for a terminal.
pub(crate) fn aligned(names: &[&str], rows: &[Vec<Cell>]) -> String {
    let readable = |cell: &Cell| cell.text(READABLE_DIGITS).escape_debug().to_string();
    let mut lines = vec![
        names
            .iter()
            .map(|name| name.to_string())
            .collect::<Vec<_>>(),
    ];
    lines.extend(rows.iter().map(|row| row.iter().map(readable).collect()));
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let widths: Vec<usize> = (0..names.len()).filter_map(width).collect();
    let set = |line: &Vec<String>| {
        let cells = line
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:>width$}"));
        cells.collect::<Vec<_>>().join("  ") + "\n"
    };
    lines.iter().map(set).collect()
}

impl Cell {
    fn text(&self, digits: usize) -> String {
        match self {
            Self::Count(count) => count.to_string(),
            Self::Number(number) if number.is_nan() => String::new(),
            Self::Number(number) => short(significant(*number, digits)),
            Self::Text(text) => text.clone().unwrap_or_default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_csv() {
        let row = vec![
            Cell::Text(Some("=1+1,\"2\"".into())),
            Cell::Number(-0.1 - 0.2),
            Cell::Number(f64::NAN),
        ];
        let mut out = Vec::new();
        write_csv(&mut out, &["a", "b", "c"], [row]).unwrap();
        assert_eq!(
            String::from_utf8(out).unwrap(),
            "a,b,c\n\"'=1+1,\"\"2\"\"\",-0.3,\n"
        );
    }
}
