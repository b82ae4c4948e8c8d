//! The classes that a layer's bands fall in, and how each is filled.

use super::hatch::Hatch;
use super::{Colour, Style};
use crate::levels::{Extend, LevelOptions, Levels};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fill {
    Colour(Colour),
    Hatch(Hatch),
}

/// Class `k` lies between limits `k` and `k + 1`. An open end is infinite.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Scale {
    pub limits: Vec<f64>,
    pub fills: Vec<Fill>,
}

impl Scale {
    pub fn new(levels: &Levels, asked: &LevelOptions, style: &Style) -> Self {
        Self::between(limits(levels, asked), style)
    }

    pub fn between(limits: Vec<f64>, style: &Style) -> Self {
        let count = limits.len() - 1;
        let fills = if style.hatch {
            let hatch = |index| Fill::Hatch(Hatch::new(index, count));
            (0..count).map(hatch).collect()
        } else if style.colours.is_empty() {
            let colours = style.palette.colours(&limits);
            colours.into_iter().map(Fill::Colour).collect()
        } else {
            let colour = |index| Colour::along(&style.colours, index / (count - 1).max(1) as f64);
            (0..count).map(|i| Fill::Colour(colour(i as f64))).collect()
        };
        Self { limits, fills }
    }

    /// The class that a value, or a band with this lower limit, falls in.
    pub fn class_of(&self, value: f64) -> usize {
        self.limits[1..self.fills.len()].partition_point(|&limit| limit <= value)
    }
}

/// Every fixed level is a limit, even beyond the data, so that one list gives one legend.
fn limits(levels: &Levels, asked: &LevelOptions) -> Vec<f64> {
    let drawn = levels.drawn.iter().map(|level| level.value);
    let mut limits: Vec<f64> = drawn.chain(asked.fixed.iter().map(|x| x + 0.0)).collect();
    match levels.interval.is_some() || limits.is_empty() {
        true => limits.extend([levels.outer.low, levels.outer.high]),
        false => limits.extend([f64::NEG_INFINITY, f64::INFINITY]),
    }
    limits.sort_by(f64::total_cmp);
    limits.dedup();
    let (first, last) = (limits[0], limits[limits.len() - 1]);
    let fixed = || asked.fixed.iter().copied();
    if !matches!(asked.extend, Extend::Both | Extend::Min) {
        let least = fixed().reduce(f64::min).unwrap_or(first);
        limits.retain(|&limit| limit >= least);
    }
    if !matches!(asked.extend, Extend::Both | Extend::Max) {
        let greatest = fixed().reduce(f64::max).unwrap_or(last);
        limits.retain(|&limit| limit <= greatest);
    }
    if let [only] = limits[..] {
        limits.push(only);
    }
    limits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Range;

    fn limits_for(asked: LevelOptions, low: f64, high: f64) -> Vec<f64> {
        limits(&asked.resolve(Range { low, high }).unwrap(), &asked)
    }

    #[test]
    fn a_list_of_levels_gives_the_same_classes_whatever_the_data() {
        let asked = |extend| LevelOptions {
            fixed: vec![10.0, 1.0, 5.0],
            extend,
            ..LevelOptions::default()
        };
        for (low, high) in [(0.0, 3.0), (6.0, 80.0)] {
            let expected = [1.0, 5.0, 10.0, f64::INFINITY];
            assert_eq!(limits_for(asked(Extend::Max), low, high), expected);
            assert_eq!(limits_for(asked(Extend::Both), low, high)[1..], expected);
        }
    }

    #[test]
    fn constant_data_has_one_class() {
        assert_eq!(limits_for(LevelOptions::default(), 3.0, 3.0), [3.0, 3.0]);
    }
}
