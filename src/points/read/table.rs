//! Points from a table of text, as spreadsheets and instruments save it.

use super::columns::{Columns, is_among};
use super::layout::Layout;
use super::number::{self, Doubt, Evidence, Mark, is_number};
use super::rows::{Row, Rows, SPACES};
use super::{Found, Wanted};
use crate::error::{Error, Result};
use crate::points::samples::Sample;

/// What a spreadsheet's row of sums starts with.
const SUMMARIES: &str = "total totals grandtotal sum mean average";

struct Table<'a> {
    rows: &'a Rows,
    layout: &'a Layout,
    columns: Columns<'a>,
    /// The columns of x, y and z.
    chosen: [usize; 3],
}

pub(super) fn read(text: String, wanted: Wanted) -> Result<Found> {
    let rows = &Rows::new(text);
    let layout = &Layout::find(rows, wanted.columns)?;
    let columns = Columns {
        all: &layout.columns,
        asked: wanted.columns,
    };
    let chosen = columns.choose(wanted.geographic)?;
    let table = Table {
        rows,
        layout,
        columns,
        chosen,
    };
    let marks = table.marks()?;
    let mut found = Found::from_columns(columns, chosen);
    let mut reader = rows.reader();
    while let Some(row) = reader.next() {
        if table.is_wanted(row) {
            table.check_shape(row)?;
            let number = |axis: usize| table.number(row, axis, marks[axis]);
            found
                .samples
                .push(Sample::new(number(0)?, number(1)?, number(2)?));
        }
    }
    Ok(found)
}

impl Table<'_> {
    /// Files that were joined repeat their header.
    fn is_wanted(&self, row: &Row) -> bool {
        let is_header =
            || (self.layout.header.as_ref()).is_some_and(|header| header.cells == row.cells);
        let is_summary =
            || row.cell(0).starts_with(char::is_alphabetic) && is_among(row.cell(0), SUMMARIES);
        row.place >= self.layout.start && !row.is_comment() && !is_header() && !is_summary()
    }

    /// Refuses a row whose cells may not be in their columns.
    fn check_shape(&self, row: &Row) -> Result<()> {
        let (columns, separator) = (self.columns.all, self.rows.separator);
        let fault = |cause: String| {
            Err(Error::input(format!(
                "row {} {cause}",
                self.rows.line(row.place)
            )))
        };
        let is_row = |line: &str| {
            let cells = line.split(char::from(separator));
            cells.filter(|cell| is_number(cell.trim())).count() >= 3
        };
        let swallows_row = |cell: &String| cell.contains('\n') && cell.lines().skip(1).any(is_row);
        if let Some(column) = row.cells.iter().position(swallows_row) {
            return fault(format!(
                "opens a quote in column {} and does not close it",
                column + 1
            ));
        }
        let (count, width) = (row.cells.len(), columns.len());
        let is_shifted = |first: usize| columns.iter().skip(first).any(|column| column.has_numbers);
        let way_out = match separator {
            _ if count == width => return Ok(()),
            // Words may run on after the numbers, as a surveyor's description does.
            SPACES if count > width && !columns[width - 1].has_numbers => return Ok(()),
            _ if count > width => {
                "name every column, and put quotes round any cell that holds the separator"
            }
            SPACES if is_shifted(count) && self.chosen.iter().all(|&column| column < count) => {
                "write NaN in the empty ones"
            }
            _ => return Ok(()),
        };
        fault(format!(
            "has {count} cells where the table has {width} columns: {way_out}"
        ))
    }

    /// The decimal mark of each chosen column.
    fn marks(&self) -> Result<[Mark; 3]> {
        let mut evidence: [Evidence; 3] = Default::default();
        let mut reader = self.rows.reader();
        while let Some(row) = reader
            .next()
            .filter(|_| evidence.iter().any(|e| e.certain.is_none()))
        {
            if self.is_wanted(row) {
                (0..3).for_each(|axis| evidence[axis].add(row.cell(self.chosen[axis]), row.place));
            }
        }
        let others = evidence.iter().find_map(|column| column.certain);
        let mark = |axis: usize| {
            evidence[axis].mark(others, self.rows.separator).map_err(|Doubt { place, cell }| {
                let cause = "could be thousands or decimals: save the table with decimal points \
                             and no thousands marks, and commas between its cells";
                self.error(*place, axis, cell, cause)
            })
        };
        Ok([mark(0)?, mark(1)?, mark(2)?])
    }

    fn number(&self, row: &Row, axis: usize, mark: Mark) -> Result<f64> {
        let cell = row.cell(self.chosen[axis]);
        number::parse(cell, mark).ok_or_else(|| {
            let cause = match is_number(cell) {
                true => "has another decimal mark than the rest of its column: correct it",
                false => "is not a number: correct it, or leave it empty",
            };
            self.error(row.place, axis, cell, cause)
        })
    }

    fn error(&self, place: u64, axis: usize, cell: &str, cause: &str) -> Error {
        let (row, column) = (self.rows.line(place), self.columns.label(self.chosen[axis]));
        let cell: String = cell.chars().take(40).collect();
        Error::input(format!(
            "row {row}, {column}: '{}' {cause}",
            cell.escape_debug()
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::super::text::decode;
    use super::*;

    fn read_bytes(bytes: &[u8], z: Option<&str>) -> Result<Vec<Sample>> {
        let columns = &[None, None, z.map(String::from)];
        let wanted = Wanted {
            columns,
            layer: None,
            geographic: false,
        };
        Ok(read(decode(bytes.to_vec()), wanted)?.samples)
    }

    #[test]
    fn every_dialect_gives_the_same_points() {
        let expected = [Sample::new(1.5, -2.0, 1030.25), Sample::new(4.0, 5.5, 6.0)];
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let mut files: Vec<Vec<u8>> = vec![
            utf16(
                "\u{feff}x\ty\tz\r\n1.5\t-2\t1030.25\r\n4\t5.5\t6\r\n",
                u16::to_le_bytes,
            ),
            utf16("x,y,z\n1.5,-2,1030.25\n4,5.5,6", u16::to_be_bytes),
            b"Ort;X;Y;H\xf6he\nK\xf6ln;1,5;-2;1\xa0030,25\nUlm;4;5,5;6\n".to_vec(),
        ];
        let texts = [
            "\u{feff}X,Y,Z\r1.5,-2,1030.25\r4,5.5,6\r",
            "sep=;\nx;y;z\n1,5;-2;1.030,25\n4;5,5;6\n;;\n",
            "Survey\n12 May 2024\n\n x (m)  y (m)\tz (m)\n 1.5 -2 1030.25\n\n 4 5.5 6\n",
            "Heights,,\n,,\nElev [m],Northing,Easting\nm,m,m\n\"1,030.25\",-2,1.5\n6,5.5,4\n",
            "1.5,-2,1030.25\n4,5.5,6\n",
            "1,5 -2 1030,25\n4 5,5 6\n",
            "Heights\n1.5 -2 1030.25 fence\n4 5.5 6 old oak\n",
            "# x y z\n1.5 -2 1030.25\n# 7 8 9\n4 5.5 6\n",
            "\"x\", \"note\", \"y\", \"z\"\n\"1,5\", \"a, b\nc\", -2, \"1030,25\"\n4, , \"5,5\", 6\n",
            "id,x,y,zinc,\n#1,1.5,-2,1030.25,\nid,x,y,zinc,\n#2,4,5.5,6,\nTotal,5.5,3.5,1036.25,\n",
        ];
        files.extend(texts.map(Vec::from));
        for file in files {
            let text = String::from_utf8_lossy(&file);
            assert_eq!(read_bytes(&file, None).expect(&text), expected, "{text}");
        }
    }

    #[test]
    fn a_column_may_be_named_by_a_number() {
        let samples = read_bytes(b"lon,lat,2023,2024\n1,2,3,4\n", Some("2024")).unwrap();
        assert_eq!(samples, [Sample::new(1.0, 2.0, 4.0)]);
    }

    #[test]
    fn faults_name_their_row_and_column() {
        let faults = [
            (
                "x,y,z\r\n\r\n1,2,3\r\n\r\n4,5,about 6\r\n",
                "row 5, column 'z': 'about 6' is not",
            ),
            ("x,y,z\n1,two,three\n4,5,6\n", "row 2, column 'y'"),
            ("x,y,z\n1,2,3\n#REF!,5,6\n", "row 3, column 'x'"),
            (
                "x;y;z\n1;2;3,5\n4;5;6.5\n",
                "row 3, column 'z': '6.5' has another",
            ),
            (
                "x\ty\tz\n1\t2\t870\n4\t5\t1,022\n",
                "row 3, column 'z': '1,022' could be",
            ),
            (
                "x;y;z\n1;2;870\n4;5;1.022\n",
                "row 3, column 'z': '1.022' could be",
            ),
            ("x,y,z\n1,2,3\n4,5,6,5\n", "row 3 has 4 cells"),
            ("x y z w\n1 2 3 4\n5 6 8\n", "row 3 has 3 cells"),
            (
                "x,y,z,note\n1,2,3,\"tall\n4,5,6,low\n",
                "row 2 opens a quote in column 4",
            ),
            ("x,y,lead,zinc\n1,2,3,4\n", "could be lead (3), zinc (4)"),
            ("1,2,3,4\n5,6,7,8\n", "4 columns and no header"),
            ("depth,u,v\n1,2,3\n", "cannot tell"),
            ("x,y,z\n", "no rows"),
        ];
        for (text, expected) in faults {
            let error = read_bytes(text.as_bytes(), None)
                .expect_err(text)
                .to_string();
            assert!(error.contains(expected), "{error}");
        }
    }
}
