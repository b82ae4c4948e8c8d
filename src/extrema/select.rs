//! Which features are wanted.

use std::cmp::Ordering;
use std::collections::HashMap;

use geo_types::Coord;

use super::flood::Gauge;
use super::{Extremum, Kind};
use crate::error::{Error, Result};
use crate::levels::Levels;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ExtremaOptions {
    /// In the data's units; by default one contour interval.
    pub min_prominence: Option<f64>,
    /// Of two features of one kind closer than this, in pixels, the more prominent is kept.
    pub min_distance: f64,
    /// By default, all.
    pub kinds: Option<Vec<Kind>>,
}

impl ExtremaOptions {
    pub fn check(&self) -> Result<()> {
        let limits = [
            ("prominence", self.min_prominence.unwrap_or(0.0)),
            ("distance", self.min_distance),
        ];
        match limits.iter().find(|(_, x)| !(x.is_finite() && *x >= 0.0)) {
            Some((name, bad)) => Err(Error::usage(format!(
                "--min-{name} must be 0 or more, not {bad}"
            ))),
            None => Ok(()),
        }
    }

    /// The least prominence that is reported. A list of levels has its median gap for an interval.
    pub fn prominence_needed(&self, levels: &Levels) -> f64 {
        let gaps = (levels.drawn.windows(2)).map(|pair| pair[1].value - pair[0].value);
        let mut gaps: Vec<f64> = gaps.collect();
        gaps.sort_by(f64::total_cmp);
        (self.min_prominence.or(levels.interval))
            .or(gaps.get(gaps.len() / 2).copied())
            .unwrap_or(levels.range.high / 20.0 - levels.range.low / 20.0)
    }

    /// `ends` is the range in the surface's own units.
    pub(super) fn gauge<'a>(
        &self,
        levels: &Levels,
        ends: [f64; 2],
        to_data: &'a (dyn Fn(f64) -> f64 + Sync),
    ) -> Gauge<'a> {
        let largest = (ends.map(f64::abs).into_iter()).filter(|end| end.is_finite());
        Gauge {
            to_data,
            tie: 32.0 * f64::EPSILON * largest.fold(0.0, f64::max),
            min_prominence: self.prominence_needed(levels),
        }
    }

    /// The wanted features in order, with values in the data's units. `period` is the length of
    /// each axis that wraps, and otherwise infinity.
    pub(super) fn select(
        &self,
        mut found: Vec<Extremum>,
        gauge: &Gauge,
        period: Coord,
    ) -> Vec<Extremum> {
        if let Some(kinds) = &self.kinds {
            found.retain(|feature| kinds.contains(&feature.kind));
        }
        found.sort_by(by_rank);
        if self.min_distance > 0.0 {
            thin(&mut found, self.min_distance, period);
        }
        for feature in &mut found {
            feature.value = (gauge.to_data)(feature.value) + 0.0;
        }
        found
    }
}

pub(super) fn by_rank(a: &Extremum, b: &Extremum) -> Ordering {
    (a.kind.cmp(&b.kind)).then_with(|| b.prominence.total_cmp(&a.prominence))
}

/// Drops each feature that is too near an earlier one of its kind.
fn thin(found: &mut Vec<Extremum>, distance: f64, period: Coord) {
    let side = distance.max(1.0);
    let cell = |point: Coord| [point.x, point.y].map(|at| (at / side).floor() as i64);
    let turns = |period: f64| [0.0, -period, period].into_iter().filter(|x| x.is_finite());
    let mut kept: HashMap<(Kind, [i64; 2]), Vec<Coord>> = HashMap::new();
    found.retain(|&Extremum { kind, position, .. }| {
        let [col, row] = cell(position);
        let crowded = (-1..=1)
            .flat_map(|dx| (-1..=1).map(move |dy| (kind, [col + dx, row + dy])))
            .filter_map(|key| kept.get(&key))
            .flatten()
            .any(|other| (other.x - position.x).hypot(other.y - position.y) < distance);
        if !crowded {
            for (x, y) in turns(period.x).flat_map(|x| turns(period.y).map(move |y| (x, y))) {
                let copy = position + Coord { x, y };
                kept.entry((kind, cell(copy))).or_default().push(copy);
            }
        }
        !crowded
    });
}
