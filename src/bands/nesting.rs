//! Finding the shell of each hole.
//!
//! A ring is complete no later than any ring round it. So each shell, as it arrives, takes the
//! waiting holes of its band that lie inside it, and its polygon is finished.

use std::collections::BTreeMap;

use geo_types::{Coord, LineString, Polygon};

use crate::feature::{bounds, signed_area, x_at};

/// Holes wait under their band, then the y and x of a point on them, then their order of arrival.
type HoleKey = (usize, Ordered, Ordered, usize);

#[derive(Default)]
pub(crate) struct Nester {
    holes: BTreeMap<HoleKey, Vec<Coord>>,
    arrivals: usize,
}

impl Nester {
    /// Takes closed rings with their bands, shells anticlockwise, and gives the finished polygons.
    pub fn add(&mut self, rings: Vec<(usize, Vec<Coord>)>) -> Vec<(usize, Polygon)> {
        let mut shells = Vec::new();
        for (band, ring) in rings {
            let area = signed_area(&ring);
            if area > 0.0 {
                shells.push((area, band, ring));
            } else {
                let probe = probe(&ring);
                self.holes
                    .insert((band, probe.y.into(), probe.x.into(), self.arrivals), ring);
                self.arrivals += 1;
            }
        }
        // Of two shells round a hole, the smaller is its own.
        shells.sort_by(|a, b| a.0.total_cmp(&b.0));
        let polygon = |(_, band, shell): (f64, usize, Vec<Coord>)| {
            let keys = self.holes_inside(band, &shell);
            let holes = keys
                .iter()
                .filter_map(|key| self.holes.remove(key))
                .map(LineString)
                .collect();
            (band, Polygon::new(LineString(shell), holes))
        };
        shells.into_iter().map(polygon).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.holes.is_empty()
    }

    /// Tests all the holes near a shell in one pass along it.
    fn holes_inside(&self, band: usize, shell: &[Coord]) -> Vec<HoleKey> {
        let bounds = bounds(shell);
        let (min, max) = (bounds.min(), bounds.max());
        let key = |corner: Coord, arrival| (band, corner.y.into(), corner.x.into(), arrival);
        let in_rows = self
            .holes
            .range(key(min, 0)..=key(max, usize::MAX))
            .map(|(key, _)| *key);
        let mut near: Vec<HoleKey> = in_rows
            .filter(|key| (min.x..=max.x).contains(&key.2.0))
            .collect();
        if near.is_empty() {
            return near;
        }
        // Each scanline's y, and its holes within `near`.
        let mut scanlines = Vec::new();
        for row in near.chunk_by(|a, b| a.1 == b.1) {
            let first = scanlines
                .last()
                .map_or(0, |(_, holes): &(f64, std::ops::Range<usize>)| holes.end);
            scanlines.push((row[0].1.0, first..first + row.len()));
        }
        // Each crossing flips the holes to its right. A scanline has an even number, so none leaks on.
        let mut flips = vec![false; near.len() + 1];
        let mut passed = scanlines.partition_point(|(y, _)| *y < shell[0].y);
        for pair in shell.windows(2) {
            loop {
                let crossed = if passed < scanlines.len() && scanlines[passed].0 < pair[1].y {
                    passed += 1;
                    passed - 1
                } else if passed > 0 && scanlines[passed - 1].0 >= pair[1].y {
                    passed -= 1;
                    passed
                } else {
                    break;
                };
                let (y, holes) = &scanlines[crossed];
                let x = x_at(pair[0], pair[1], *y);
                flips[holes.start + near[holes.clone()].partition_point(|key| key.2.0 < x)] ^= true;
            }
        }
        let (mut flips, mut is_inside) = (flips.into_iter(), false);
        near.retain(|_| {
            is_inside ^= flips.next().unwrap_or(false);
            is_inside
        });
        near
    }
}

/// A point on a ring, on the coarsest of a fixed set of scanlines that crosses it. Neighbouring
/// holes then share scanlines, and none passes through a corner at which rings could touch.
fn probe(ring: &[Coord]) -> Coord {
    const OFFSET: f64 = std::f64::consts::FRAC_1_PI;
    let bounds = bounds(ring);
    let spacings = (-6..60).map(|halvings| 0.5f64.powi(halvings));
    let mut scanlines = spacings
        .map(|spacing| (((bounds.min().y - OFFSET) / spacing).floor() + 1.0) * spacing + OFFSET);
    let y = scanlines.find(|&y| bounds.min().y < y && y < bounds.max().y);
    let crossing = y.and_then(|y| {
        let pair = ring
            .windows(2)
            .find(|pair| (pair[0].y > y) != (pair[1].y > y))?;
        Some(Coord {
            x: x_at(pair[0], pair[1], y),
            y,
        })
    });
    crossing.unwrap_or(ring[0])
}

/// A number as a key.
#[derive(Clone, Copy, PartialEq)]
struct Ordered(f64);

impl From<f64> for Ordered {
    fn from(number: f64) -> Self {
        Self(number + 0.0)
    }
}

impl Eq for Ordered {}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.total_cmp(&other.0)
    }
}
