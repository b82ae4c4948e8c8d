//! Finding a table's header and data below whatever titles, comments and units there are.

use super::columns::{Column, Columns, plain};
use super::number::is_number;
use super::rows::{Row, Rows, SPACES};
use crate::error::{Error, Result};

type Asked = [Option<String>; 3];

pub(super) struct Layout {
    pub columns: Vec<Column>,
    pub header: Option<Row>,
    /// Where the first row of data starts.
    pub start: u64,
}

impl Layout {
    pub fn find(rows: &Rows, asked: &Asked) -> Result<Self> {
        let head = rows.head();
        let names_axes = |row: &Row| names_axes(row, rows.separator, asked);
        // A title may have numbers in it, but not below a header.
        let below_titles = head.iter().position(names_axes).map_or(0, |k| k + 1);
        let Some(first) = (below_titles..head.len()).find(|&k| head[k].is_data()) else {
            return Err(Error::input(
                "there are no rows with coordinates: a table needs columns of numbers for x, y and z",
            ));
        };
        let (above, data) = head.split_at(first);
        let is_asked = |cell: &String| {
            asked
                .iter()
                .flatten()
                .any(|name| plain(name) == plain(cell))
        };
        let names_asked = |row: &Row| row.numbers() == 0 && row.cells.iter().any(is_asked);
        let fits = |row: &Row| {
            !row.is_comment() && row.numbers() == 0 && row.cells.len() >= data[0].cells.len()
        };
        let header = (above.iter().rposition(names_axes))
            .or_else(|| above.iter().rposition(names_asked))
            .or_else(|| above.iter().rposition(fits));
        let mut columns = match header {
            Some(header) => header_columns(&above[header], rows.separator),
            None => vec![Column::default(); usual_width(data)],
        };
        for (k, column) in columns.iter_mut().enumerate() {
            column.has_numbers = data
                .iter()
                .any(|row| is_number(row.cell(k)) && row.is_data());
        }
        // Below a header only a row of units is passed over. Anything else there is damaged data.
        let below = header.map_or(first, |header| header + 1);
        let is_units = below < first && head[below].numbers() == 0;
        Ok(Self {
            columns,
            header: header.map(|header| head[header].clone()),
            start: head[below + usize::from(is_units)].place,
        })
    }
}

/// Whether a row has the names of x and y: those asked for, or usual ones.
fn names_axes(row: &Row, separator: u8, asked: &Asked) -> bool {
    let all = &header_columns(row, separator);
    let by_name = asked
        .clone()
        .map(|name| name.filter(|name| !is_number(name)));
    let has_both = |asked| matches!(Columns { all, asked }.axes(false), Ok([Some(_), Some(_)]));
    // A row of data may have N and E in it too.
    !is_number(row.cell(0)) && (has_both(&by_name) || has_both(&[None, None, None]))
}

fn header_columns(row: &Row, separator: u8) -> Vec<Column> {
    let is_name =
        |name: &&str| separator != SPACES || !(name.is_empty() || name.starts_with(['(', '[']));
    let names = row
        .cells
        .iter()
        .map(|cell| cell.trim_start_matches(['#', '/', ' ']));
    let column = |name: &str| Column {
        name: name.to_owned(),
        has_numbers: false,
    };
    names.filter(is_name).map(column).collect()
}

/// The width of the widest row that has no more numbers than most rows do.
fn usual_width(rows: &[Row]) -> usize {
    let mut counts: Vec<usize> = rows.iter().map(Row::numbers).collect();
    counts.sort_unstable();
    let usual = counts[counts.len() / 2].max(3);
    let ordinary = rows
        .iter()
        .filter(|row| !row.is_comment() && row.numbers() <= usual);
    ordinary.map(|row| row.cells.len()).max().unwrap_or(usual)
}
