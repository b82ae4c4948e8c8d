//! The levels and band limits that gdal_contour gives for its flags.

use crate::error::{Error, Result};
use crate::grid::Range;
use crate::levels::{Extend, LevelOptions, MAX_LEVELS};

/// One value of `-fl`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fixed {
    Level(f64),
    Min,
    Max,
}

impl Fixed {
    pub fn parse(word: &str) -> Option<Self> {
        match word.to_lowercase().as_str() {
            "min" => Some(Self::Min),
            "max" => Some(Self::Max),
            number => number.parse().ok().map(Self::Level),
        }
    }
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct LevelFlags {
    pub interval: Option<f64>,
    pub offset: f64,
    /// Of `-e`.
    pub base: Option<f64>,
    pub fixed: Vec<Fixed>,
}

impl LevelFlags {
    pub fn check(&self) -> Result<()> {
        match (self.interval, self.base) {
            (None, None) if self.fixed.is_empty() => {
                Err(Error::usage("one of -i, -fl and -e is required"))
            }
            (Some(_), Some(_)) => Err(Error::usage("give -i or -e, not both")),
            (_, Some(base)) if !(base > 1.0 && base.is_finite()) => Err(Error::usage(format!(
                "the base of -e must be above 1, not {base}"
            ))),
            _ => self
                .for_lines(Range {
                    low: 0.0,
                    high: 0.0,
                })?
                .check(),
        }
    }

    pub fn for_lines(&self, data: Range) -> Result<LevelOptions> {
        let mut fixed = self.fixed_within(data);
        fixed.extend(self.powers(data)?);
        Ok(LevelOptions {
            interval: self.interval,
            offset: self.offset,
            fixed,
            ..Default::default()
        })
    }

    /// The limits of the bands, ascending. Each band holds its lower limit, and the last its upper too.
    pub fn band_limits(&self, data: Range) -> Result<Vec<f64>> {
        let mut limits = self.fixed_within(data);
        let has_series = self.interval.is_some() || self.base.is_some();
        if has_series {
            // The outer bands end at the data's range, unless a fixed level lies beyond it.
            let low = limits
                .iter()
                .all(|&level| level > data.low)
                .then_some(data.low);
            let high = limits
                .iter()
                .all(|&level| level < data.high)
                .then_some(data.high);
            let drawn = self.for_lines(data)?.resolve(data)?.drawn;
            limits.extend(drawn.iter().map(|level| level.value).chain(low).chain(high));
        }
        limits.sort_by(f64::total_cmp);
        limits.dedup();
        if limits == [data.low] && data.low == data.high {
            limits.push(data.high);
        }
        Ok(limits)
    }

    fn fixed_within(&self, data: Range) -> Vec<f64> {
        let value = |fixed: &Fixed| match *fixed {
            Fixed::Level(level) => level,
            Fixed::Min => data.low,
            Fixed::Max => data.high,
        };
        self.fixed.iter().map(value).collect()
    }

    /// Those of `-e`, to the first beyond the data, so that there is always one.
    fn powers(&self, data: Range) -> Result<Vec<f64>> {
        let Some(base) = self.base else {
            return Ok(Vec::new());
        };
        let exponent = |value: f64| value.max(1.0).log(base);
        let (first, last) = (exponent(data.low).floor(), exponent(data.high).ceil());
        if last - first > MAX_LEVELS as f64 {
            return Err(Error::limit(format!(
                "-e {base} would need {} levels, and the limit is {MAX_LEVELS}: use a larger base",
                last - first
            )));
        }
        let powers = (first as u64..=last as u64).map(|k| base.powf(k as f64));
        Ok(powers.filter(|level| level.is_finite()).collect())
    }
}

/// The options that trace the bands between these limits.
pub(super) fn between(limits: &[f64], data: Range) -> LevelOptions {
    let (fixed, extend) = match limits {
        // A line at the maximum would cut the highest ground out of the top band.
        [below @ .., top] if *top == data.high && !below.is_empty() => (below, Extend::Max),
        _ => (limits, Extend::Neither),
    };
    LevelOptions {
        fixed: fixed.to_vec(),
        extend,
        ..Default::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limits(
        interval: Option<f64>,
        base: Option<f64>,
        fixed: &str,
        low: f64,
        high: f64,
    ) -> Vec<f64> {
        let fixed = fixed.split_whitespace().filter_map(Fixed::parse).collect();
        let flags = LevelFlags {
            interval,
            base,
            fixed,
            offset: 0.0,
        };
        flags.band_limits(Range { low, high }).unwrap()
    }

    #[test]
    fn band_limits_are_those_of_gdal_3_12() {
        assert_eq!(
            limits(Some(20.0), None, "", 3.0, 43.0),
            [3.0, 20.0, 40.0, 43.0]
        );
        assert_eq!(limits(Some(20.0), None, "", 0.0, 40.0), [0.0, 20.0, 40.0]);
        assert_eq!(
            limits(Some(20.0), None, "-100 100", 0.0, 40.0),
            [-100.0, 20.0, 40.0, 100.0]
        );
        assert_eq!(
            limits(None, Some(4.0), "", -30.0, 40.0),
            [-30.0, 1.0, 4.0, 16.0, 40.0]
        );
        assert_eq!(
            limits(None, Some(4.0), "15", 3.0, 43.0),
            [3.0, 4.0, 15.0, 16.0, 43.0]
        );
        assert_eq!(
            limits(None, None, "MIN 15 MAX", 3.0, 43.0),
            [3.0, 15.0, 43.0]
        );
        assert_eq!(limits(None, None, "15", 3.0, 43.0), [15.0]);
    }

    #[test]
    fn a_constant_raster_has_one_band() {
        assert_eq!(limits(Some(10.0), None, "", 37.0, 37.0), [37.0, 37.0]);
    }
}
