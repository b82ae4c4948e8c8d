//! Text split into rows and cells.

use csv::{ReaderBuilder, StringRecord};

use super::number::is_number;

/// Stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';

/// How many rows the layout of a table is judged from.
pub(super) const HEAD: usize = 500;

/// Text and the separator of its cells.
pub(super) struct Rows {
    text: String,
    pub separator: u8,
}

/// A row that is not blank, without the empty cells at its end.
#[derive(Default, Clone)]
pub(super) struct Row {
    pub cells: Vec<String>,
    /// Where it starts, in bytes.
    pub place: u64,
}

impl Rows {
    /// Takes the separator that shows the most numbers.
    pub fn new(text: String) -> Self {
        let start: String = text.split_inclusive('\n').take(HEAD).collect();
        let numbers = |&separator: &u8| -> usize {
            let head = Self::with(start.clone(), separator).head();
            head.iter().map(|row| row.numbers().min(3)).sum()
        };
        // Of equals, the last is taken.
        let best = [SPACES, b',', b'|', b';', b'\t']
            .into_iter()
            .max_by_key(numbers);
        Self::with(text, best.unwrap_or(b','))
    }

    fn with(mut text: String, separator: u8) -> Self {
        if separator == SPACES {
            text = text.replace('\t', " ");
        } else if text.contains(" \"") {
            // A quote opens a cell only as its first character.
            let separator = char::from(separator);
            text = text.replace(&format!("{separator} \""), &format!("{separator}\""));
        }
        Self { text, separator }
    }

    pub fn head(&self) -> Vec<Row> {
        let (mut head, mut reader) = (Vec::new(), self.reader());
        while let Some(row) = reader.next().filter(|_| head.len() < HEAD) {
            head.push(row.clone());
        }
        head
    }

    pub fn reader(&self) -> Reader<'_> {
        let mut builder = ReaderBuilder::new();
        builder
            .has_headers(false)
            .flexible(true)
            .delimiter(self.separator);
        Reader {
            csv: builder.from_reader(self.text.as_bytes()),
            skips_empty: self.separator == SPACES,
            record: StringRecord::new(),
            row: Row::default(),
        }
    }

    /// The number, from 1, of the line on which a row starts.
    pub fn line(&self, place: u64) -> usize {
        let (before, after) = self.text.as_bytes().split_at(place as usize);
        let blank = after.iter().take_while(|byte| b"\r\n".contains(byte));
        before
            .iter()
            .chain(blank)
            .filter(|&&byte| byte == b'\n')
            .count()
            + 1
    }
}

/// Lends one row after another, in the same memory.
pub(super) struct Reader<'a> {
    csv: csv::Reader<&'a [u8]>,
    skips_empty: bool,
    record: StringRecord,
    row: Row,
}

impl Reader<'_> {
    pub fn next(&mut self) -> Option<&Row> {
        // Valid text in memory, with rows of any length, gives no error.
        while self.csv.read_record(&mut self.record).ok()? {
            let (mut count, mut filled) = (0, 0);
            let cells = self.record.iter().map(str::trim);
            for cell in cells.filter(|cell| !(self.skips_empty && cell.is_empty())) {
                if count == self.row.cells.len() {
                    self.row.cells.push(String::new());
                }
                cell.clone_into(&mut self.row.cells[count]);
                count += 1;
                filled = if cell.is_empty() { filled } else { count };
            }
            self.row.cells.truncate(filled);
            self.row.place = self.record.position().map_or(0, csv::Position::byte);
            if filled > 0 {
                return Some(&self.row);
            }
        }
        None
    }
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    /// Whether the row starts as a comment does. A point's name such as #12, or a spreadsheet's
    /// error, does not.
    pub fn is_comment(&self) -> bool {
        let is_error =
            |rest: &str| rest == "N/A" || (rest.ends_with(['!', '?']) && !rest.contains(' '));
        let is_cell = |rest: &str| is_error(rest) || (is_number(rest) && self.numbers() >= 3);
        let first = self.cell(0);
        first.starts_with("//") || first.strip_prefix('#').is_some_and(|rest| !is_cell(rest))
    }

    pub fn is_data(&self) -> bool {
        self.numbers() >= 2 && !self.is_comment()
    }
}
