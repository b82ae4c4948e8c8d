//! gdal_contour's command line, whose one-dash words and open-ended `-fl` clap cannot parse.

use std::ffi::OsString;
use std::iter::Peekable;
use std::path::PathBuf;
use std::str::FromStr;

use super::levels::{Fixed, LevelFlags};
use crate::error::{Error, Result};

pub(super) const USAGE: &str = "\
Usage: gdal_contour [OPTIONS] SOURCE DESTINATION

Smooth contours from isoseam, with gdal_contour's own flags. An existing output is replaced.

Levels (one of -i, -fl and -e is required):
  -i INTERVAL       A level at every multiple of INTERVAL
  -off OFFSET       Shift the levels of -i
  -fl LEVEL...      Fixed levels; MIN and MAX are the raster's extremes
  -e BASE           Levels 1, BASE, BASE^2, ...

Input:
  -b BAND           Raster band [default: 1]
  -snodata VALUE    The missing value, in place of the file's
  -inodata          The file's nodata value counts as data
  -oo KEY=VALUE     GDAL open option

Output:
  -p                Filled bands in place of lines
  -a NAME           Field for a line's level
  -amin NAME        Field for a band's lower level
  -amax NAME        Field for a band's upper level
  -3d               Z is the level; for a band, the upper level
  -f, -of DRIVER    GDAL vector driver [default: by extension]
  -nln NAME         Layer name [default: contour]
  -lco KEY=VALUE    GDAL layer creation option
  -dsco KEY=VALUE   GDAL dataset creation option
  -gt N|unlimited   Accepted; the output is always written in one transaction

  -q, --quiet       No progress
  --config KEY VALUE, --debug VALUE, --help, --version";

#[derive(Debug, PartialEq)]
pub(super) enum Request {
    Help,
    Version,
    Contour(Box<Arguments>),
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Arguments {
    pub source: PathBuf,
    pub destination: PathBuf,
    pub band: Option<usize>,
    pub nodata: Option<f64>,
    pub ignore_nodata: bool,
    pub open_options: Vec<String>,
    pub levels: LevelFlags,
    pub polygons: bool,
    pub level_field: Option<String>,
    pub min_field: Option<String>,
    pub max_field: Option<String>,
    pub three_d: bool,
    pub format: Option<String>,
    pub layer: Option<String>,
    pub layer_options: Vec<String>,
    pub dataset_options: Vec<String>,
    pub quiet: bool,
    pub config: Vec<(String, String)>,
}

struct Words(Peekable<std::vec::IntoIter<OsString>>);

pub(super) fn parse(words: Vec<OsString>) -> Result<Request> {
    let mut words = Words(words.into_iter().peekable());
    let mut it = Arguments::default();
    let mut paths = Vec::new();
    while let Some(word) = words.0.next() {
        // GDAL takes its flags in any letter case.
        let flag = &*word.to_string_lossy().to_lowercase();
        match flag {
            "-h" | "--help" | "--long-usage" => return Ok(Request::Help),
            "--version" | "--utility_version" => return Ok(Request::Version),
            "-b" => it.band = Some(words.number(flag)?),
            "-snodata" => it.nodata = Some(words.number(flag)?),
            "-inodata" => it.ignore_nodata = true,
            "-oo" => it.open_options.push(words.text(flag)?),
            "-i" => it.levels.interval = Some(words.number(flag)?),
            "-off" => it.levels.offset = words.number(flag)?,
            "-e" => it.levels.base = Some(words.number(flag)?),
            "-fl" => it.levels.fixed.extend(words.fixed_levels()?),
            "-p" => it.polygons = true,
            "-a" => it.level_field = words.name(flag)?,
            "-amin" => it.min_field = words.name(flag)?,
            "-amax" => it.max_field = words.name(flag)?,
            "-3d" => it.three_d = true,
            "-f" | "-of" => it.format = words.name(flag)?,
            "-nln" => it.layer = words.name(flag)?,
            "-lco" => it.layer_options.push(words.text(flag)?),
            "-dsco" => it.dataset_options.push(words.text(flag)?),
            "-gt" => drop(words.text(flag)?),
            "-q" | "-quiet" | "--quiet" => it.quiet = true,
            "--config" => it.config.push(words.setting(flag)?),
            "--debug" => it.config.push(("CPL_DEBUG".into(), words.text(flag)?)),
            _ if flag.len() > 1 && flag.starts_with('-') => {
                return Err(Error::usage(format!("unknown option '{}'", word.display())));
            }
            _ => paths.push(PathBuf::from(word)),
        }
    }
    it.levels.check()?;
    [it.source, it.destination] = paths.try_into().map_err(|paths: Vec<_>| {
        Error::usage(match paths.get(2) {
            Some(_) => format!("give one source and one destination, not {paths:?}"),
            None => "give a source raster and a destination".into(),
        })
    })?;
    Ok(Request::Contour(Box::new(it)))
}

impl Words {
    fn text(&mut self, flag: &str) -> Result<String> {
        let word = self
            .0
            .next()
            .ok_or_else(|| Error::usage(format!("{flag} needs a value")))?;
        Ok(word.to_string_lossy().into_owned())
    }

    /// An empty name is as none.
    fn name(&mut self, flag: &str) -> Result<Option<String>> {
        Ok(Some(self.text(flag)?).filter(|name| !name.is_empty()))
    }

    fn number<T: FromStr>(&mut self, flag: &str) -> Result<T> {
        let text = self.text(flag)?;
        (text.trim().parse())
            .map_err(|_| Error::usage(format!("'{text}' is not a number that {flag} can take")))
    }

    /// `KEY VALUE` or `KEY=VALUE`.
    fn setting(&mut self, flag: &str) -> Result<(String, String)> {
        let first = self.text(flag)?;
        match first.split_once('=') {
            Some((key, value)) => Ok((key.into(), value.into())),
            None => Ok((first, self.text(flag)?)),
        }
    }

    /// Every following word that is a level, or a quoted list of them.
    fn fixed_levels(&mut self) -> Result<Vec<Fixed>> {
        let as_levels = |word: &OsString| -> Option<Vec<Fixed>> {
            word.to_str()?
                .split_whitespace()
                .map(Fixed::parse)
                .collect()
        };
        let mut levels = Vec::new();
        while let Some(more) = self.0.peek().and_then(as_levels) {
            levels.extend(more);
            self.0.next();
        }
        match levels.is_empty() {
            true => Err(Error::usage(
                "-fl needs at least one level; put spaces between several",
            )),
            false => Ok(levels),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_levels_run_on_to_the_first_word_that_is_none() {
        let words = [
            "-fl", "-5", "min", "1e1 MAX", "-3d", "-FL", "7", "10.tif", "out.shp",
        ];
        let Ok(Request::Contour(it)) = parse(words.map(OsString::from).to_vec()) else {
            panic!("refused");
        };
        use Fixed::{Level, Max, Min};
        assert_eq!(
            it.levels.fixed,
            [Level(-5.0), Min, Level(10.0), Max, Level(7.0)]
        );
        assert!(it.three_d);
        assert_eq!(it.source, PathBuf::from("10.tif"));
    }
}
