//! Which lines are too small to keep. Lines and bands drop the same ones, so bands have no gaps.

use std::collections::BTreeMap;

use geo_types::Coord;

use crate::feature::{bounds, signed_area, x_at};

/// A line that fits in a square of this side, in pixels, is dropped. A peak exactly on a level
/// leaves such a speck.
const SPECK: f64 = 0.1;

pub(crate) struct Sieve {
    min_area: f64,
    /// Points on the border so far, by row. Every hole in the data has some.
    on_border: BTreeMap<i64, Vec<Coord>>,
}

impl Sieve {
    pub fn new(min_area: f64) -> Self {
        Self {
            min_area,
            on_border: BTreeMap::new(),
        }
    }

    pub fn mark_border(&mut self, points: impl IntoIterator<Item = Coord>) {
        if self.min_area > 0.0 {
            for point in points {
                self.on_border
                    .entry(point.y as i64)
                    .or_default()
                    .push(point);
            }
        }
    }

    /// Whether a closed line is dropped. One round a hole in the data stays, because the lines
    /// that end on the hole depend on it.
    pub fn drops_ring(&self, ring: &[Coord]) -> bool {
        is_speck(ring)
            || (self.min_area > 0.0
                && signed_area(ring).abs() < self.min_area
                && !self.encloses_border(ring))
    }

    fn encloses_border(&self, ring: &[Coord]) -> bool {
        let bounds = bounds(ring);
        let rows = self
            .on_border
            .range(bounds.min().y as i64..=bounds.max().y as i64);
        let mut near = rows
            .flat_map(|(_, row)| row)
            .filter(|point| (bounds.min().x..bounds.max().x).contains(&point.x));
        near.any(|point| {
            let spanning = ring
                .windows(2)
                .filter(|pair| (pair[0].y > point.y) != (pair[1].y > point.y));
            spanning
                .filter(|pair| x_at(pair[0], pair[1], point.y) < point.x)
                .count()
                % 2
                == 1
        })
    }
}

pub(crate) fn is_speck(points: &[Coord]) -> bool {
    let is_near = |point: &Coord| {
        (point.x - points[0].x).abs() < SPECK && (point.y - points[0].y).abs() < SPECK
    };
    points.iter().all(is_near) && bounds(points).width().max(bounds(points).height()) < SPECK
}
