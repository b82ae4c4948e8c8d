//! Which columns hold the coordinates and the values.

use crate::error::{Error, Result};

/// The usual names of x and y, as [`plain`] writes them. The last pair is longitude and latitude.
const AXES: [[&str; 2]; 3] = [
    [
        "x xcoord coordx xcoordinate pointx xm",
        "y ycoord coordy ycoordinate pointy ym",
    ],
    [
        "easting eastings east e utme utmx",
        "northing northings north n utmn utmy",
    ],
    [
        "lon long longitude lng decimallongitude",
        "lat latitude decimallatitude",
    ],
];

/// The usual names of the values. A name in the first list outranks those in the second.
const VALUES: [&str; 2] = [
    "z zcoord coordz pointz zm value val",
    "elevation elev ele height h altitude alt depth level rl",
];

/// Columns of numbers that are never taken for the values unasked.
const LABELS: &str =
    "id fid ogcfid objectid index no nr number point pointid station stationid code";

/// A column as the file shows it.
#[derive(Debug, Clone, Default)]
pub(super) struct Column {
    /// Empty if there is no header.
    pub name: String,
    pub has_numbers: bool,
}

/// The columns of a table, and the names or numbers that the user gave for x, y and z.
#[derive(Clone, Copy)]
pub(super) struct Columns<'a> {
    pub all: &'a [Column],
    pub asked: &'a [Option<String>; 3],
}

/// A name in lower case, without punctuation or a unit in brackets.
pub(super) fn plain(name: &str) -> String {
    let bare = name.split(['(', '[', '\u{ff08}']).next().unwrap_or(name);
    let letters = bare.chars().filter(|letter| letter.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// Whether a name is among some that are parted by spaces.
pub(super) fn is_among(name: &str, names: &str) -> bool {
    let name = plain(name);
    names.split(' ').any(|usual| usual == name)
}

impl Columns<'_> {
    /// The columns of x, y and z. Of two pairs of coordinates, `geographic` says which is preferred.
    pub fn choose(self, geographic: bool) -> Result<[usize; 3]> {
        let z = self.asked(2)?;
        let [x, y] = match self.axes(geographic)? {
            [Some(x), Some(y)] => [x, y],
            [None, None] => return self.in_order(z),
            [None, _] => return Err(self.unknown("x", "--x")),
            [_, None] => return Err(self.unknown("y", "--y")),
        };
        if x == y {
            let both = self.label(x);
            return Err(Error::input(format!(
                "x and y are both {both}: check --x and --y"
            )));
        }
        Ok([x, y, self.values(&[x, y])?])
    }

    /// The columns of x and y that are asked for or have usual names.
    pub fn axes(self, geographic: bool) -> Result<[Option<usize>; 2]> {
        let asked = [self.asked(0)?, self.asked(1)?];
        let mut best = asked;
        for pair in if geographic { [2, 0, 1] } else { [0, 1, 2] } {
            let mut found = asked;
            for axis in (0..2).filter(|&axis| asked[axis].is_none() && best.contains(&None)) {
                found[axis] = self.only(self.named(AXES[pair][axis]), ["--x", "--y"][axis])?;
            }
            if found.iter().flatten().count() > best.iter().flatten().count() {
                best = found;
            }
        }
        Ok(best)
    }

    /// The column of the values, which is none of `taken` unless it is asked for.
    pub fn values(self, taken: &[usize]) -> Result<usize> {
        if let Some(z) = self.asked(2)? {
            return Ok(z);
        }
        let is_free = |column: &usize| !taken.contains(column);
        for names in VALUES {
            if let Some(z) = self.only(self.named(names).filter(is_free), "--z")? {
                return Ok(z);
            }
        }
        let is_axis = |&column: &usize| {
            (AXES.as_flattened().iter()).any(|names| is_among(&self.all[column].name, names))
        };
        let measures = self
            .measures()
            .filter(|column| is_free(column) && !is_axis(column));
        self.only(measures, "--z")?
            .ok_or_else(|| self.unknown("the values", "--z"))
    }

    /// Whether two columns are named as longitude and latitude.
    pub fn are_geographic(self, axes: [usize; 2]) -> bool {
        (0..2).all(|axis| is_among(&self.all[axes[axis]].name, AXES[2][axis]))
    }

    /// A column's name, or its number if it has none.
    pub fn label(self, column: usize) -> String {
        match self.all[column].name.as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column '{}'", name.escape_debug()),
        }
    }

    /// With no known names, three columns of numbers are x, y and z.
    fn in_order(self, z: Option<usize>) -> Result<[usize; 3]> {
        let others = self.measures().filter(|&column| Some(column) != z);
        let columns: Option<[usize; 3]> = others.chain(z).collect::<Vec<_>>().try_into().ok();
        let is_value = |column: usize| {
            VALUES
                .iter()
                .any(|names| is_among(&self.all[column].name, names))
        };
        columns
            .filter(|&[x, y, _]| !is_value(x) && !is_value(y))
            .ok_or_else(|| self.unknown("x, y and the values", "--x, --y and --z"))
    }

    fn asked(self, axis: usize) -> Result<Option<usize>> {
        let Some(wanted) = self.asked[axis].as_deref().map(str::trim) else {
            return Ok(None);
        };
        let flag = ["--x", "--y", "--z"][axis];
        let spellings: [fn(&str) -> String; 3] = [str::to_owned, str::to_lowercase, plain];
        for spell in spellings
            .into_iter()
            .filter(|spell| !spell(wanted).is_empty())
        {
            let matches =
                (0..self.all.len()).filter(|&k| spell(&self.all[k].name) == spell(wanted));
            if let Some(column) = self.only(matches, flag)? {
                return Ok(Some(column));
            }
        }
        match wanted.parse::<usize>() {
            Ok(number) if (1..=self.all.len()).contains(&number) => Ok(Some(number - 1)),
            _ => Err(Error::input(format!(
                "there is no column '{wanted}' for {flag}: {}",
                self.list()
            ))),
        }
    }

    fn named(self, names: &str) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(move |&column| is_among(&self.all[column].name, names))
    }

    /// The columns of numbers that are not labels.
    fn measures(self) -> impl Iterator<Item = usize> {
        (0..self.all.len())
            .filter(move |&k| self.all[k].has_numbers && !is_among(&self.all[k].name, LABELS))
    }

    fn only(self, candidates: impl Iterator<Item = usize>, flag: &str) -> Result<Option<usize>> {
        match candidates.collect::<Vec<_>>().as_slice() {
            [] => Ok(None),
            [column] => Ok(Some(*column)),
            several => Err(Error::input(format!(
                "choose a column with {flag}, by name or number: it could be {}",
                self.numbered(several.iter().copied())
            ))),
        }
    }

    fn unknown(self, what: &str, flags: &str) -> Error {
        let list = self.list();
        Error::input(format!(
            "cannot tell where to find {what}: give {flags}, by name or number; {list}"
        ))
    }

    fn list(self) -> String {
        match self.all.iter().all(|column| column.name.is_empty()) {
            true => format!("there are {} columns and no header", self.all.len()),
            false => format!("the columns are {}", self.numbered(0..self.all.len())),
        }
    }

    fn numbered(self, columns: impl Iterator<Item = usize>) -> String {
        let entry = |column: usize| match self.all[column].name.as_str() {
            "" => (column + 1).to_string(),
            name => format!("{} ({})", name.escape_debug(), column + 1),
        };
        columns.map(entry).collect::<Vec<_>>().join(", ")
    }
}
