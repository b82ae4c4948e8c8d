//! Following one level from triangle to triangle across a block.
//!
//! The walk itself only compares. The square roots and divisions wait until a whole leg of it is
//! known, and are then done in vector instructions.

use std::hint::select_unpredictable;

use geo_types::Coord;

use super::block::{Block, Ground};
use super::crossing::rising_share;
use super::cull::Plane;
use super::pairing::exit_side;
use super::steps::{DOORS, Door, in_door};
use crate::lanes::LANES;
use crate::lanes::vectorized;

/// The most crossings in a leg: few enough for its numbers to stay in the nearest cache.
const LEG: usize = 16 * LANES;

/// One number for each crossing of a leg, and room to run over to a whole vector.
pub(super) type Column = [f64; LEG + LANES];

/// Consecutive crossings of one contour. Arc `i` lies behind door `i`.
pub(super) struct Leg {
    pub count: usize,
    pub doors: [Door; LEG],
    /// The arcs that leave by the side that they came in by.
    pub turning_back: Vec<usize>,
    pub x: Column,
    pub y: Column,
    pub x_slope: Column,
    pub y_slope: Column,
    /// See [`Block::hessian_bound`].
    pub hessian_bound: Column,
    /// The door's three Bézier values, then those toward the far corner from its left and right.
    values: [Column; 5],
}

impl Default for Leg {
    fn default() -> Self {
        let column = [0.0; LEG + LANES];
        Self {
            count: 0,
            doors: [Door::in_side(0, 0); LEG],
            turning_back: Vec::new(),
            x: column,
            y: column,
            x_slope: column,
            y_slope: column,
            hessian_bound: column,
            values: [column; 5],
        }
    }
}

impl Leg {
    #[inline(always)]
    pub fn point(&self, index: usize) -> Coord {
        Coord {
            x: self.x[index],
            y: self.y[index],
        }
    }

    #[inline(always)]
    pub fn gradient(&self, index: usize) -> Coord {
        Coord {
            x: self.x_slope[index],
            y: self.y_slope[index],
        }
    }

    pub fn last_door(&self) -> Door {
        self.doors[self.count - 1]
    }

    /// The count, rounded up to whole vectors.
    #[inline(always)]
    pub fn padded_count(&self) -> usize {
        self.count.next_multiple_of(LANES).min(LEG)
    }
}

/// Finds each crossing's point and gradient.
#[inline(always)]
fn solve(
    block: &Block,
    doors: &[Door],
    values: &[Column; 5],
    x: &mut Column,
    y: &mut Column,
    x_slope: &mut Column,
    y_slope: &mut Column,
) {
    let [left, near, right, far_left, right_far] = values;
    for i in 0..doors.len().min(LEG) {
        let (left, near, right, far_left, right_far) =
            (left[i], near[i], right[i], far_left[i], right_far[i]);
        let share = rising_share(left, near, right);
        let along = (near - left) + share * ((right - near) - (near - left));
        let inward = (far_left - left) + share * ((right_far - near) - (far_left - left));
        let (offset, gradient) = in_door(doors[i].number, share, along, inward);
        (x[i], y[i]) = (block.centre(doors[i].cell) + offset).x_y();
        (x_slope[i], y_slope[i]) = gradient.x_y();
    }
}

/// Remembers the doors that the current level has passed.
pub(super) struct Walker {
    /// For each cell, a bit for each door, and above them the `round` in which they were set.
    passed: Plane<u32>,
    round: u32,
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
        if self.round.checked_add(1 << DOORS).is_none() {
            *self = Self::default();
        }
        self.round += 1 << DOORS;
        self.threshold = threshold;
    }

    #[inline(always)]
    pub fn has_passed(&self, door: Door) -> bool {
        self.passed[door.cell].max(self.round) & (1 << door.number) != 0
    }

    /// Walks one leg from `door`. Returns whether the contour has ended, by leaving the block's
    /// data or coming back to `start`. If not, the next leg begins at this one's last door.
    #[inline(always)]
    pub fn walk(&mut self, block: &Block, start: Door, mut door: Door, leg: &mut Leg) -> bool {
        let (round, threshold) = (self.round, self.threshold);
        let is_above = |cell: u16, slot: u16| block.value(cell, slot) >= threshold;
        let mut far_is_above = is_above(door.cell, door.step().value_slots[2]);
        let (mut index, mut has_ended) = (0, false);
        leg.turning_back.clear();
        loop {
            let (step, cell) = (door.step(), door.cell);
            let at = |slots: [u16; 3], k: usize| block.value(cell, slots[k]) - threshold;
            let [left, right, far] = [
                at(step.value_slots, 0),
                at(step.value_slots, 1),
                at(step.value_slots, 2),
            ];
            let [near, right_far, far_left] = [
                at(step.middle_slots, 0),
                at(step.middle_slots, 1),
                at(step.middle_slots, 2),
            ];
            leg.doors[index % LEG] = door;
            leg.hessian_bound[index % LEG] = block.hessian_bound[cell];
            for (column, value) in leg
                .values
                .iter_mut()
                .zip([left, near, right, far_left, right_far])
            {
                column[index % LEG] = value;
            }
            index += 1;
            if has_ended | (index == LEG) {
                break;
            }
            self.passed[cell] = self.passed[cell].max(round) | (1 << door.number);

            // In nearly every triangle the level crosses two sides once, and the far corner tells which.
            let third_middle = select_unpredictable(far_is_above, right_far, far_left);
            let third_end = select_unpredictable(far_is_above, right, left);
            let may_cross_third =
                (third_middle * far <= 0.0) & (third_middle * third_middle >= third_end * far);
            if (left < 0.0) & (right >= 0.0) & !may_cross_third {
                door = select_unpredictable(far_is_above, door.exit(2), door.exit(1));
                // Looking at both next corners before the choice halves the wait for memory.
                let [second, third] = step.next_far_slots;
                far_is_above = select_unpredictable(
                    far_is_above,
                    is_above(cell, third),
                    is_above(cell, second),
                );
            } else {
                let side = exit_side([left, right, far], [near, right_far, far_left]);
                leg.turning_back.extend((side == 0).then_some(index - 1));
                door = door.exit(side);
                far_is_above = is_above(door.cell, door.step().value_slots[2]);
            }
            has_ended = (door == start) | (block.ground[door.cell] != Ground::Inside);
        }
        leg.count = index;
        let doors = &leg.doors[..leg.padded_count()];
        vectorized!(solve(
            block,
            doors,
            &leg.values,
            &mut leg.x,
            &mut leg.y,
            &mut leg.x_slope,
            &mut leg.y_slope
        ));
        // Beyond the last door lies no triangle of this block, so the one before it gives the gradient.
        if has_ended && door != start {
            let last = index - 1;
            let quadratic = block.triangle(leg.doors[last - 1], threshold).quadratic();
            (leg.x_slope[last], leg.y_slope[last]) = quadratic.gradient_at(leg.point(last)).x_y();
        }
        has_ended
    }
}
