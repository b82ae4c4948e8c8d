//! Following one level from triangle to triangle across a block.

use geo_types::Coord;

use super::block::{Block, Ground};
use super::crossing::{crosses_twice, rising_share};
use super::cull::Plane;
use super::pairing::exit_side;
use super::steps::{DOORS, Door};

/// Where a contour passes through a door.
#[derive(Debug, Clone, Copy)]
pub(super) struct Crossing {
    pub point: Coord,
    pub gradient: Coord,
    pub door: Door,
}

/// Remembers the doors that the current level has passed.
pub(super) struct Walker {
    /// For each cell, a bit for each door, and above them the `round` in which they were set.
    passed: Plane<u64>,
    round: u64,
    threshold: f64,
}

impl Default for Walker {
    fn default() -> Self {
        Self {
            passed: Plane::filled(0),
            round: 0,
            threshold: 0.0,
        }
    }
}

impl Walker {
    /// Turns to another level or block.
    pub fn begin(&mut self, threshold: f64) {
        self.round += 1 << DOORS;
        self.threshold = threshold;
    }

    #[inline(always)]
    pub fn has_passed(&self, door: Door) -> bool {
        self.passed[door.cell].max(self.round) & (1 << door.number) != 0
    }

    /// Lists the crossings from `start` until the contour returns there or leaves the block's data.
    #[inline(always)]
    pub fn walk(&mut self, block: &Block, start: Door, crossings: &mut Vec<Crossing>) {
        crossings.clear();
        let (mut door, round, threshold) = (start, self.round, self.threshold);
        loop {
            self.passed[door.cell] = self.passed[door.cell].max(round) | (1 << door.number);
            let step = door.step();
            let at = |slot: u16| block.value(door.cell, slot) - threshold;
            let [left, right, far] = step.value_slots.map(at);
            let [near, right_far, far_left] = step.middle_slots.map(at);

            let share = rising_share(left, near, right);
            let along = (near - left) + share * ((right - near) - (near - left));
            let inward = (far_left - left) + share * ((right_far - near) - (far_left - left));
            crossings.push(Crossing {
                point: (block.origin(door.cell) + step.left) + step.along * share,
                gradient: step.duals[0] * along + step.duals[1] * inward,
                door,
            });

            let is_plain = (left < 0.0)
                & (right >= 0.0)
                & !crosses_twice(right, right_far, far)
                & !crosses_twice(far, far_left, left);
            let next = match is_plain {
                true => door.exit(1 + usize::from(far >= 0.0)),
                false => door.exit(exit_side(
                    [left, right, far],
                    [near, right_far, far_left],
                    0,
                )),
            };
            if next == start {
                return crossings.push(crossings[0]);
            }
            if block.ground[next.cell] != Ground::Inside {
                let point = crossing_point(block, next, threshold);
                let gradient = block
                    .triangle(door, threshold)
                    .quadratic()
                    .gradient_at(point);
                return crossings.push(Crossing {
                    point,
                    gradient,
                    door: next,
                });
            }
            door = next;
        }
    }
}

/// Where a level passes through a door, exactly as [`Walker::walk`] finds it.
pub(super) fn crossing_point(block: &Block, door: Door, threshold: f64) -> Coord {
    let [a, b, c] = block.side(door).map(|value| value - threshold);
    (block.origin(door.cell) + door.step().left) + door.step().along * rising_share(a, b, c)
}
