//! Which levels are drawn, and the limits of the bands between them.

use crate::error::{Error, Result};
use crate::grid::Range;

/// More levels than this are refused: they come from a wrong interval or an undeclared nodata value.
pub(crate) const MAX_LEVELS: usize = 100_000;

/// The most levels drawn when none are asked for.
const DEFAULT_COUNT: usize = 20;

/// A level this near an end of the range, as a share of both the range and that end, counts as
/// equal to it. Scaled integers such as 3 × 0.1 miss their level by rounding alone.
const ROUNDING: f64 = 1e-9;

/// Which of the bands beyond a list of fixed levels are wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Extend {
    /// Those below the first level and those above the last.
    #[default]
    Both,
    /// Those below the first level.
    Min,
    /// Those above the last level.
    Max,
    /// Only the bands between the levels.
    Neither,
}

/// The levels as the user asks for them, before the data is seen.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LevelOptions {
    pub interval: Option<f64>,
    pub offset: f64,
    pub fixed: Vec<f64>,
    pub count: Option<usize>,
    /// Every so many multiples of the interval is an index contour; 0 for none.
    pub major: u32,
    /// Stands in for the data's own range.
    pub range: Option<Range>,
    pub extend: Extend,
}

impl Default for LevelOptions {
    fn default() -> Self {
        Self {
            interval: None,
            offset: 0.0,
            fixed: Vec::new(),
            count: None,
            major: 5,
            range: None,
            extend: Extend::Both,
        }
    }
}

/// One level that is drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Level {
    pub value: f64,
    pub major: bool,
}

/// The levels within one range. Band `k` lies below level `k` and above level `k - 1`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Levels {
    /// Ascending, each with `low < value <= high`.
    pub drawn: Vec<Level>,
    pub range: Range,
    /// The interval asked for or chosen.
    pub interval: Option<f64>,
    /// The lower limit of the lowest band and the upper limit of the highest.
    pub outer: Range,
    /// Bands wholly outside these limits are not wanted.
    wanted: Range,
}

impl LevelOptions {
    /// Refuses what can be right for no data.
    pub fn check(&self) -> Result<()> {
        if let Some(interval) = self.interval.filter(|x| !(x.is_finite() && *x > 0.0)) {
            return Err(Error::usage(format!(
                "the interval must be above 0, not {interval}"
            )));
        }
        if let Some(bad) = self
            .fixed
            .iter()
            .chain([&self.offset])
            .find(|x| !x.is_finite())
        {
            return Err(Error::usage(format!(
                "levels and their offset must be finite, not {bad}"
            )));
        }
        if self.count == Some(0) {
            return Err(Error::usage("the count of levels must be at least 1"));
        }
        if self.count.is_some() && self.interval.is_some() {
            return Err(Error::usage(
                "give an interval or a count of levels, not both",
            ));
        }
        let asked = self.count.unwrap_or(0).max(self.fixed.len());
        if asked > MAX_LEVELS {
            return Err(Error::limit(format!(
                "{asked} levels are over the limit of {MAX_LEVELS}"
            )));
        }
        match self.range {
            Some(Range { low, high }) if !(low.is_finite() && high.is_finite() && low <= high) => {
                Err(Error::usage(format!(
                    "a range is two finite numbers, the lower first, not {low},{high}"
                )))
            }
            _ => Ok(()),
        }
    }

    /// The levels for data of this range, unless the options give a range of their own.
    pub fn resolve(&self, data: Range) -> Result<Levels> {
        self.check()?;
        let range = self.range.unwrap_or(data);
        let slack =
            |end: f64| (ROUNDING * range.high - ROUNDING * range.low).min(ROUNDING * end.abs());
        let reach = Range {
            low: range.low + slack(range.low),
            high: (range.high + slack(range.high)).min(f64::MAX),
        };
        let count = self
            .count
            .or(self.fixed.is_empty().then_some(DEFAULT_COUNT));
        let interval = self
            .interval
            .or_else(|| round_interval(reach, self.offset, count?));

        let mut all = match interval {
            Some(interval) => self.multiples(interval, range)?,
            None => Vec::new(),
        };
        all.extend(self.fixed.iter().map(|&value| Level {
            value: value + 0.0,
            major: false,
        }));
        // Stable, so that a fixed level which is also a multiple stays an index contour.
        all.sort_by(|a, b| a.value.total_cmp(&b.value));
        all.dedup_by_key(|level| level.value);

        let first = all.partition_point(|level| level.value <= reach.low);
        let end = all.partition_point(|level| level.value <= reach.high);
        if end - first > MAX_LEVELS {
            return Err(too_many((end - first) as f64, range));
        }
        let drawn = all[first..end].to_vec();
        let top = drawn
            .last()
            .map_or(range.high, |level| level.value.max(range.high));
        let outer = Range {
            low: all[..first].last().map_or(range.low, |level| level.value),
            high: all.get(end).map_or(top, |level| level.value),
        };
        Ok(Levels {
            drawn,
            range,
            interval,
            outer,
            wanted: self.wanted(),
        })
    }

    /// The multiples of the interval over the range, and at least one beyond each end.
    fn multiples(&self, interval: f64, range: Range) -> Result<Vec<Level>> {
        let series = Series {
            offset: self.offset,
            interval,
        };
        let (first, last) = (
            series.position(range.low).floor(),
            series.position(range.high).floor(),
        );
        let count = (range.high / interval - range.low / interval).abs();
        if count > MAX_LEVELS as f64 + 1.0 {
            return Err(too_many(count, range));
        }
        if !(first.abs().max(last.abs()) < 2f64.powi(53)) {
            return Err(Error::limit(format!(
                "an interval of {} is too fine to tell levels apart at {}: use a larger one",
                short(interval),
                short(range.high),
            )));
        }
        let level = |k: i64| Level {
            value: series.term(k),
            major: self.major > 0 && k % i64::from(self.major) == 0,
        };
        let levels = (first as i64 - 1..=last as i64 + 2).map(level);
        Ok(levels.filter(|level| level.value.is_finite()).collect())
    }

    fn wanted(&self) -> Range {
        let fixed = || self.fixed.iter().copied();
        let below = matches!(self.extend, Extend::Both | Extend::Min);
        let above = matches!(self.extend, Extend::Both | Extend::Max);
        Range {
            low: fixed()
                .reduce(f64::min)
                .filter(|_| !below)
                .unwrap_or(f64::NEG_INFINITY),
            high: fixed()
                .reduce(f64::max)
                .filter(|_| !above)
                .unwrap_or(f64::INFINITY),
        }
    }
}

impl Levels {
    pub fn values(&self) -> Vec<f64> {
        self.drawn.iter().map(|level| level.value).collect()
    }

    pub fn band_count(&self) -> usize {
        self.drawn.len() + 1
    }

    /// The lower and upper limit of a band.
    pub fn band(&self, index: usize) -> Range {
        Range {
            low: self.drawn[..index]
                .last()
                .map_or(self.outer.low, |level| level.value),
            high: self
                .drawn
                .get(index)
                .map_or(self.outer.high, |level| level.value),
        }
    }

    /// Whether the band is to be written.
    pub fn wants_band(&self, index: usize) -> bool {
        (self.wanted.low..self.wanted.high).contains(&self.band(index).low)
    }
}

/// `offset + k · interval`.
#[derive(Clone, Copy)]
struct Series {
    offset: f64,
    interval: f64,
}

impl Series {
    fn position(self, value: f64) -> f64 {
        value / self.interval - self.offset / self.interval
    }

    /// Worked out in decimal, so that three times 0.1 is 0.3.
    fn term(self, k: i64) -> f64 {
        let in_decimal = || {
            let (step, step_power) = decimal(self.interval)?;
            let (start, start_power) = decimal(self.offset)?;
            let power = if start == 0 {
                step_power
            } else {
                step_power.min(start_power)
            };
            let scaled = |digits: i128, own: i32| match digits {
                0 => Some(0),
                _ => digits.checked_mul(10i128.checked_pow((own - power) as u32)?),
            };
            let steps = scaled(step, step_power)?.checked_mul(k.into())?;
            let digits = steps.checked_add(scaled(start, start_power)?)?;
            format!("{digits}e{power}").parse().ok()
        };
        in_decimal().unwrap_or(self.offset + k as f64 * self.interval)
    }

    /// How many terms have `low < term <= high`.
    fn count_within(self, range: Range) -> f64 {
        self.position(range.high).floor() - self.position(range.low).floor()
    }
}

/// The shortest digits, and their power of ten, that read back as this number.
fn decimal(number: f64) -> Option<(i128, i32)> {
    let text = format!("{number:e}");
    let (mantissa, power) = text.split_once('e')?;
    let decimals = mantissa.split_once('.').map_or(0, |(_, tail)| tail.len());
    Some((
        mantissa.replace('.', "").parse().ok()?,
        power.parse::<i32>().ok()? - decimals as i32,
    ))
}

/// The finest of 1, 2, 2.5 or 5 × 10^k that gives at most `count` levels. `None` for constant data.
pub(crate) fn round_interval(range: Range, offset: f64, count: usize) -> Option<f64> {
    let half_span = range.high / 2.0 - range.low / 2.0;
    if half_span <= 0.0 {
        return None;
    }
    // Levels closer than a few units in the last place could not be told apart.
    let finest = 8.0 * f64::EPSILON * range.low.abs().max(range.high.abs()).max(offset.abs());
    let first_power = (half_span / (count + 1) as f64)
        .max(finest)
        .log10()
        .floor()
        .max(-307.0) as i32;
    (first_power..=f64::MAX_10_EXP)
        .flat_map(|power| ["1", "2", "2.5", "5"].map(|digits| format!("{digits}e{power}")))
        .filter_map(|text| text.parse().ok())
        .filter(|interval| (finest..f64::INFINITY).contains(interval))
        .find(|&interval| Series { offset, interval }.count_within(range) <= count as f64)
}

fn too_many(count: f64, range: Range) -> Error {
    Error::limit(format!(
        "values from {} to {} would need {} levels, and the limit is {MAX_LEVELS}: use a larger interval",
        short(range.low),
        short(range.high),
        short(count.floor()),
    ))
}

/// A number for a message: it reads back exactly, and has no long run of zeros.
pub(crate) fn short(number: f64) -> String {
    match number == 0.0 || (1e-5..1e15).contains(&number.abs()) {
        true => number.to_string(),
        false => format!("{number:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resolve(options: LevelOptions, low: f64, high: f64) -> Levels {
        options.resolve(Range { low, high }).unwrap()
    }

    fn every(interval: f64) -> LevelOptions {
        LevelOptions {
            interval: Some(interval),
            ..Default::default()
        }
    }

    #[test]
    fn multiples_are_round_in_decimal() {
        assert_eq!(resolve(every(0.1), 0.1, 0.4).values(), [0.2, 0.3, 0.4]);
        let shifted = LevelOptions {
            offset: 273.15,
            ..every(0.1)
        };
        assert_eq!(resolve(shifted, -0.1, 0.1).values(), [-0.05, 0.05]);
    }

    #[test]
    fn every_fifth_multiple_is_major_even_when_also_fixed() {
        let levels = resolve(
            LevelOptions {
                fixed: vec![50.0, 7.0],
                ..every(10.0)
            },
            -51.0,
            60.0,
        );
        let major = levels.drawn.iter().filter(|level| level.major);
        assert_eq!(
            major.map(|level| level.value).collect::<Vec<_>>(),
            [-50.0, 0.0, 50.0]
        );
        assert_eq!(levels.drawn.len(), 13);
    }

    #[test]
    fn the_default_is_the_finest_round_interval_within_the_count() {
        for (low, high, interval) in [
            (0.0, 100.0, 5.0),
            (315.0, 2295.0, 100.0),
            (0.0, 0.45, 0.025),
        ] {
            assert_eq!(
                resolve(LevelOptions::default(), low, high).interval,
                Some(interval)
            );
        }
        let widest = resolve(LevelOptions::default(), f64::MIN, f64::MAX);
        assert!((1..=20).contains(&widest.drawn.len()));
    }

    #[test]
    fn outer_bands_end_at_the_next_level_or_else_at_the_data() {
        assert_eq!(
            resolve(every(10.0), 37.0, 37.0).band(0),
            Range {
                low: 30.0,
                high: 40.0
            }
        );
        let fixed = LevelOptions {
            fixed: vec![9.0, 5.0],
            ..Default::default()
        };
        assert_eq!(
            resolve(fixed, 1.0, 9.0).outer,
            Range {
                low: 1.0,
                high: 9.0
            }
        );
        assert_eq!(
            resolve(LevelOptions::default(), 3.0, 3.0).outer,
            Range {
                low: 3.0,
                high: 3.0
            }
        );
    }

    #[test]
    fn extend_picks_the_outer_bands() {
        for (extend, wanted) in [
            (Extend::Both, [true, true, true]),
            (Extend::Min, [true, true, false]),
            (Extend::Max, [false, true, true]),
            (Extend::Neither, [false, true, false]),
        ] {
            let options = LevelOptions {
                fixed: vec![2.0, 4.0],
                extend,
                ..Default::default()
            };
            let levels = resolve(options, 0.0, 9.0);
            assert_eq!([0, 1, 2].map(|band| levels.wants_band(band)), wanted);
        }
    }

    #[test]
    fn too_many_levels_are_refused_with_their_count() {
        let error = every(1.0)
            .resolve(Range {
                low: -3e38,
                high: 7.0,
            })
            .unwrap_err();
        assert!(error.to_string().contains("3e38 levels"), "{error}");
        assert_eq!(resolve(every(1.0), 0.0, 1e5).drawn.len(), MAX_LEVELS);
    }
}
