//! Numbers as they are written in tables.

/// What stands in a cell that has no value, in lower case.
const MISSING: [&str; 11] = [
    "", "-", "--", ".", "?", "na", "n/a", "#n/a", "null", "none", "nodata",
];

/// Marks that only ever part thousands.
const GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// The decimal mark. The other one may part thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// The number in a trimmed cell; NaN if the cell says that there is none. `None` if it is unreadable.
pub(super) fn parse(cell: &str, mark: Mark) -> Option<f64> {
    let (decimal, other) = match mark {
        Mark::Point => ('.', ','),
        Mark::Comma => (',', '.'),
    };
    if (mark == Mark::Point || !cell.contains(other))
        && let Ok(number) = cell.parse()
    {
        return Some(number);
    }
    if MISSING.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
        return Some(f64::NAN);
    }
    let (sign, digits) = match cell.strip_prefix(['-', '\u{2212}']) {
        Some(digits) => ('-', digits),
        None => ('+', cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, "0"));
    let groups: Vec<&str> = whole
        .split(|c| c == other || GROUPING.contains(&c))
        .collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let is_sound = (groups.len() == 1 || is_grouped)
        && groups.concat().bytes().all(|byte| byte.is_ascii_digit())
        && !(digits.is_empty() || fraction.is_empty());
    is_sound.then(|| format!("{sign}{}.{fraction}", groups.concat()).parse().ok())?
}

pub(super) fn is_number(cell: &str) -> bool {
    let reads = |mark| parse(cell, mark).is_some_and(f64::is_finite);
    reads(Mark::Point) || reads(Mark::Comma)
}

/// A cell such as 1,234, which can be read with either mark.
#[derive(Debug, Clone)]
pub(super) struct Doubt {
    pub place: u64,
    pub cell: String,
}

/// What the cells of a column show of its decimal mark.
#[derive(Debug, Clone, Default)]
pub(super) struct Evidence {
    /// The mark of the first cell that can be read in only one way.
    pub certain: Option<Mark>,
    doubt: Option<Doubt>,
    /// Whether a cell has no mark at all.
    has_whole: bool,
}

impl Evidence {
    pub fn add(&mut self, cell: &str, place: u64) {
        if self.certain.is_some() {
            return;
        }
        match [Mark::Point, Mark::Comma].map(|mark| parse(cell, mark)) {
            [Some(_), None] => self.certain = Some(Mark::Point),
            [None, Some(_)] => self.certain = Some(Mark::Comma),
            [Some(a), Some(b)] if a == b => self.has_whole = true,
            [Some(a), Some(_)] if a.is_finite() && self.doubt.is_none() => {
                let cell = cell.to_owned();
                self.doubt = Some(Doubt { place, cell });
            }
            _ => {}
        }
    }

    /// The column's decimal mark, given that of the other columns and the table's separator.
    /// Fails if a cell could fairly be read either way.
    pub fn mark(&self, others: Option<Mark>, separator: u8) -> Result<Mark, &Doubt> {
        let Some(doubt) = self.doubt.as_ref().filter(|_| self.certain.is_none()) else {
            return Ok(self.certain.unwrap_or(Mark::Point));
        };
        let written = if doubt.cell.contains(',') {
            Mark::Comma
        } else {
            Mark::Point
        };
        match (others, written, separator) {
            (Some(others), _, _) if others == written => Ok(others),
            (Some(Mark::Point), _, b',') => Ok(Mark::Point),
            (Some(_), _, _) => Err(doubt),
            // Between semicolons, 1.022 beside 870 is as likely to be thousands as decimals.
            (None, _, b';') if self.has_whole => Err(doubt),
            (None, _, b';') | (None, Mark::Point, _) => Ok(written),
            (None, Mark::Comma, _) => Err(doubt),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_read_by_their_mark() {
        let table = [
            ("1.5e3", Some(1500.0), None),
            ("1,5E+03", None, Some(1500.0)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,234", None, Some(0.234)),
            ("\u{2212}1.234,5", None, Some(-1234.5)),
            ("1\u{a0}234\u{a0}567", Some(1234567.0), Some(1234567.0)),
            ("1'234.5", Some(1234.5), None),
            ("12 34", None, None),
            ("1,", None, None),
            ("+", None, None),
            ("5 m", None, None),
            ("<0.1", None, None),
        ];
        for (cell, point, comma) in table {
            assert_eq!(
                (parse(cell, Mark::Point), parse(cell, Mark::Comma)),
                (point, comma),
                "{cell}"
            );
        }
        assert!(parse("N/A", Mark::Comma).unwrap().is_nan());
    }
}
