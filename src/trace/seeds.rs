//! Finding at least one point on every contour in a block.
//!
//! An open piece starts on the outline of the block's valid quarters. A ring has a hole or a
//! highest or lowest point inside it, and crosses the row of that or passes through its quarter.

use geo_types::Coord;

use super::block::{Block, Ground};
use super::crossing::rises;
use super::steps::{CORNER_SLOTS, DOORS, Door, SIDE_SLOTS, neighbour};
use super::thresholds::Thresholds;
use crate::lanes::{larger, positions, smaller};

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
    pub fn find(&mut self, block: &Block, thresholds: &Thresholds) {
        for level in self.levels.drain(..) {
            self.by_level[level].doors.clear();
            self.by_level[level].ellipses.clear();
        }
        self.on_outline(block, thresholds);
        for y in block.area.rows() {
            let first = block.cell(block.area.col, y);
            let row = first..first + block.area.width as u16;
            let mut may_have_rings = !block.is_smooth || !block.inner_corners.is_empty();
            for offset in positions(block.critical.row(first.into(), row.len()), true) {
                let cell = first + offset as u16;
                if block.ground[cell] == Ground::Inside {
                    let bounds = block.quarter(cell).bounds();
                    self.in_critical_quarter(block, thresholds, cell, bounds);
                    may_have_rings =
                        may_have_rings || self.may_be_ringed(block, thresholds, cell, bounds);
                }
            }
            if may_have_rings {
                self.along_row(block, thresholds, row);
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

    fn along_row(&mut self, block: &Block, thresholds: &Thresholds, cells: std::ops::Range<u16>) {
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

    /// Whether a quarter could be the top or the bottom of a ring. For a top, its row must fall
    /// through a level both ways before it rises any higher. Most bumps on a slope fail at once.
    fn may_be_ringed(
        &mut self,
        block: &Block,
        thresholds: &Thresholds,
        cell: u16,
        (low, high): (f64, f64),
    ) -> bool {
        let levels = self.spanned(thresholds, low, high);
        let (floor, ceiling) = (
            thresholds.limits(self.band + levels.len()).0,
            thresholds.limits(self.band).1,
        );
        let both_ways = |sign: f64, level: f64, extreme: f64| {
            [1, 3].into_iter().all(|side| {
                let mut cell = cell;
                while block.ground[cell] == Ground::Inside {
                    let [a, b, c] = block.side(Door::in_side(cell, 0));
                    if smaller(smaller(sign * a, sign * b), sign * c) <= sign * level {
                        return true;
                    }
                    if larger(sign * a, sign * c) > sign * extreme {
                        return false;
                    }
                    cell = neighbour(cell, side);
                }
                false
            })
        };
        both_ways(1.0, floor, high) || both_ways(-1.0, ceiling, low)
    }

    /// The levels that lie between two values.
    #[inline(always)]
    fn spanned(&mut self, thresholds: &Thresholds, low: f64, high: f64) -> std::ops::Range<usize> {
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
        (low, high): (f64, f64),
    ) {
        let levels = self.spanned(thresholds, low, high);
        if levels.is_empty() {
            return;
        }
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
