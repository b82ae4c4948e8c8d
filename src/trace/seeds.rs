//! Finding at least one point on every contour in a block.
//!
//! An open piece starts on the outline of the block's valid quarters. A ring has a hole or a
//! highest or lowest point inside it, and crosses the row of that or passes through its quarter.

use std::ops::Range;

use fearless_simd::{f64x8, prelude::*};
use geo_types::Coord;

use super::block::{Block, Ground};
use super::crossing::rises;
use super::steps::{CORNER_SLOTS, DOORS, Door, SIDE_SLOTS, neighbour};
use super::thresholds::Thresholds;
use crate::lanes::{LANES, larger, smaller};

/// The ways into one level's contours.
#[derive(Default)]
pub(super) struct LevelSeeds {
    /// Doors by which the level enters a triangle, the starts of open pieces first.
    pub doors: Vec<Door>,
    /// Triangles that hold a whole ellipse, and its centre.
    pub ellipses: Vec<(Door, Coord)>,
}

/// The seeds of the levels that one block's values span.
#[derive(Default)]
pub(super) struct Seeds {
    by_level: Vec<LevelSeeds>,
    /// The levels that have seeds.
    levels: Vec<usize>,
    /// The band last looked up, which the next is likely to be near.
    band: usize,
}

impl Seeds {
    /// `levels` holds all that the block's values span.
    #[inline(always)]
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        block: &Block,
        thresholds: &Thresholds,
        levels: Range<usize>,
    ) {
        for level in self.levels.drain(..) {
            self.by_level[level].doors.clear();
            self.by_level[level].ellipses.clear();
        }
        self.on_outline(block, thresholds);
        for y in block.area.rows() {
            let first = block.cell(block.area.col, y);
            let mut may_have_rings = !block.is_smooth || !block.inner_corners.is_empty();
            let mut critical = block.critical_in_row(first);
            while critical != 0 {
                let cell = first + critical.trailing_zeros() as u16;
                critical &= critical - 1;
                if block.ground[cell] != Ground::Inside {
                    continue;
                }
                let (low, high) = block.quarter(cell).bounds();
                let spanned =
                    thresholds.band_among(low, &levels)..thresholds.band_among(high, &levels);
                let (floor, ceiling) = (
                    thresholds.limits(spanned.end).0,
                    thresholds.limits(spanned.start).1,
                );
                may_have_rings |= may_be_ringed(simd, block, cell, 1.0, floor, high)
                    | may_be_ringed(simd, block, cell, -1.0, ceiling, low);
                if !spanned.is_empty() {
                    self.in_critical_quarter(block, thresholds, cell, spanned);
                }
            }
            if may_have_rings {
                self.along_row(block, thresholds, first..first + block.area.width as u16);
            }
        }
        self.levels.sort_unstable();
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &LevelSeeds)> {
        self.levels
            .iter()
            .map(|&level| (level, &self.by_level[level]))
    }

    fn of(&mut self, level: usize) -> &mut LevelSeeds {
        if level >= self.by_level.len() {
            self.by_level.resize_with(level + 1, LevelSeeds::default);
        }
        let seeds = &mut self.by_level[level];
        if seeds.doors.is_empty() && seeds.ellipses.is_empty() {
            self.levels.push(level);
        }
        seeds
    }

    fn on_outline(&mut self, block: &Block, thresholds: &Thresholds) {
        if block.has_border {
            for (x, y) in block.area.pixels() {
                let cell = block.cell(x, y);
                if block.ground[cell] == Ground::Inside {
                    for side in
                        (0..4).filter(|&side| block.ground[neighbour(cell, side)] != Ground::Inside)
                    {
                        self.at_door(block, thresholds, Door::in_side(cell, side));
                    }
                }
            }
            return;
        }
        let (cols, rows) = (block.area.cols(), block.area.rows());
        for (y, side) in [(rows.start, 0), (rows.end - 1, 2)] {
            cols.clone().for_each(|x| {
                self.at_door(block, thresholds, Door::in_side(block.cell(x, y), side))
            });
        }
        for (x, side) in [(cols.start, 3), (cols.end - 1, 1)] {
            rows.clone().for_each(|y| {
                self.at_door(block, thresholds, Door::in_side(block.cell(x, y), side))
            });
        }
    }

    fn along_row(&mut self, block: &Block, thresholds: &Thresholds, cells: Range<u16>) {
        let (first, count) = (cells.start, cells.len());
        let (corners, sides) = (
            block.values(first, CORNER_SLOTS[0], count + 1),
            block.values(first, SIDE_SLOTS[0], count),
        );
        let (mut floor, mut ceiling) = thresholds.limits(self.band);
        for (i, cell) in cells.enumerate() {
            let (low, high) = (
                smaller(corners[i], sides[i]),
                larger(sides[i], corners[i + 1]),
            );
            if ((low >= floor) & (high < ceiling)) || block.ground[cell] != Ground::Inside {
                continue;
            }
            self.at_door(block, thresholds, Door::in_side(cell, 0));
            self.band = thresholds.band_near(corners[i + 1], self.band);
            (floor, ceiling) = thresholds.limits(self.band);
        }
    }

    /// The levels that lie between two values.
    #[inline(always)]
    fn spanned(&mut self, thresholds: &Thresholds, low: f64, high: f64) -> Range<usize> {
        let (floor, ceiling) = thresholds.limits(self.band);
        if (low >= floor) & (high < ceiling) {
            return 0..0;
        }
        self.band = thresholds.band_near(low, self.band);
        self.band..thresholds.band_near(high, self.band)
    }

    #[inline(always)]
    fn at_door(&mut self, block: &Block, thresholds: &Thresholds, door: Door) {
        let [a, b, c] = block.side(door);
        // The surface can rise only from the first two values to the last two.
        let (low, high) = (smaller(a, b), larger(b, c));
        for level in self.spanned(thresholds, low, high) {
            let threshold = thresholds.of(level);
            if rises(a - threshold, b - threshold, c - threshold) {
                self.of(level).doors.push(door);
            }
        }
    }

    fn in_critical_quarter(
        &mut self,
        block: &Block,
        thresholds: &Thresholds,
        cell: u16,
        levels: Range<usize>,
    ) {
        for number in 0..DOORS {
            self.at_door(block, thresholds, Door { cell, number });
        }
        for door in (0..4).map(|side| Door::in_side(cell, side)) {
            let triangle = block.triangle(door, 0.0);
            let quadratic = triangle.quadratic();
            let Some(centre) = quadratic.stationary_point() else {
                continue;
            };
            if quadratic.determinant() <= 0.0
                || triangle.weights(centre).iter().any(|&weight| weight <= 0.0)
            {
                continue;
            }
            let extreme = quadratic.value_at(centre);
            for level in levels.clone() {
                let threshold = thresholds.of(level);
                let crosses = |door: Door| {
                    let [a, b, c] = block.side(door).map(|value| value - threshold);
                    rises(a, b, c)
                };
                let is_crossed = (0..3).any(|k| {
                    crosses(Door {
                        cell,
                        number: door.number + k,
                    })
                });
                if (extreme < threshold) != (triangle.values[0] < threshold) && !is_crossed {
                    self.of(level).ellipses.push((door, centre));
                }
            }
        }
    }
}

/// Whether a quarter could hold the top of a ring, or with a `sign` of −1 its bottom. For a top, its
/// row must fall to `level` both ways before it rises above `extreme`. Most bumps on a slope fail
/// within a few cells, and only those are looked at.
#[inline(always)]
fn may_be_ringed<S: Simd>(
    simd: S,
    block: &Block,
    cell: u16,
    sign: f64,
    level: f64,
    extreme: f64,
) -> bool {
    let [(left_falls, left_rises), (right_falls, right_rises)] = [
        look_along(simd, block, cell + 1 - LANES as u16, sign, level, extreme),
        look_along(simd, block, cell, sign, level, extreme),
    ];
    (left_falls.leading_zeros() <= left_rises.leading_zeros())
        & (right_falls.trailing_zeros() <= right_rises.trailing_zeros())
}

/// For the top side of each cell from `first` on, a bit if it falls to `level` and one if it rises above `extreme`.
#[inline(always)]
fn look_along<S: Simd>(
    simd: S,
    block: &Block,
    first: u16,
    sign: f64,
    level: f64,
    extreme: f64,
) -> (u8, u8) {
    let a = f64x8::from_slice(simd, block.values(first, CORNER_SLOTS[0], LANES)) * sign;
    let b = f64x8::from_slice(simd, block.values(first, SIDE_SLOTS[0], LANES)) * sign;
    let c = f64x8::from_slice(simd, block.values(first, CORNER_SLOTS[1], LANES)) * sign;
    let (level, extreme) = (sign * level, sign * extreme);
    let falls = a.simd_le(level) | b.simd_le(level) | c.simd_le(level);
    (
        falls.to_bitmask() as u8,
        (a.simd_gt(extreme) | c.simd_gt(extreme)).to_bitmask() as u8,
    )
}
