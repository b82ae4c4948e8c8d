//! A contour as a chain of short arcs, stored column by column for vector instructions.
//!
//! Thinning only chooses among the knots, so it works on a rough copy in single precision,
//! measured from the block's corner.

use std::ops::Range;

use fearless_simd::{f32x8, prelude::*};
use geo_types::Coord;

use crate::lanes::LANES;

/// What single precision can hide of a distance within a block, in pixels, with room to spare.
const ROUGHNESS: f64 = 2e-5;

/// The end of an arc.
#[derive(Debug, Clone, Copy)]
pub(super) struct Knot {
    pub point: Coord,
    /// The unit vector uphill.
    pub normal: Coord,
    /// A point on the tangent at each end. The arc lies within the hull of these and its ends.
    pub controls: [Coord; 2],
    /// How far a chord that spans more than this arc may stray from it.
    pub slack: f64,
}

pub(super) const COLUMNS: usize = 9;

impl Knot {
    /// The slack of the copy is below zero where there is too little to allow for its rounding.
    #[inline(always)]
    pub fn rough(self, corner: Coord) -> [f32; COLUMNS] {
        let (point, normal) = (self.point - corner, self.normal);
        let (first, second) = (self.controls[0] - corner, self.controls[1] - corner);
        [
            point.x as f32,
            point.y as f32,
            normal.x as f32,
            normal.y as f32,
            first.x as f32,
            first.y as f32,
            second.x as f32,
            second.y as f32,
            (self.slack - ROUGHNESS) as f32,
        ]
    }
}

/// One number in each lane.
pub(super) type Numbers<S> = f32x8<S>;

/// One point in each lane.
pub(super) type Points<S> = [Numbers<S>; 2];

/// Rough copies of consecutive knots, one in each lane.
pub(super) struct KnotLanes<S: Simd> {
    pub point: Points<S>,
    pub normal: Points<S>,
    pub controls: [Points<S>; 2],
    pub slack: Numbers<S>,
}

/// The start of a contour, then the end of each of its arcs.
#[derive(Default)]
pub(super) struct Knots {
    exact: [Vec<f64>; 2],
    rough: [Vec<f32>; COLUMNS],
    count: usize,
    /// What the rough copies are measured from: a corner of a quarter.
    pub corner: Coord,
    /// That of the last knot that was pushed.
    pub last_normal: Coord,
}

impl Knots {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Begins a contour in the block that has this corner.
    pub fn restart(&mut self, corner: Coord) {
        (self.count, self.corner) = (0, corner);
    }

    #[inline(always)]
    pub fn point(&self, index: usize) -> Coord {
        Coord {
            x: self.exact[0][index],
            y: self.exact[1][index],
        }
    }

    /// A knot's rough point and normal.
    #[inline(always)]
    pub fn rough(&self, index: usize) -> [Coord<f32>; 2] {
        let pair = |column: usize| Coord {
            x: self.rough[column][index],
            y: self.rough[column + 1][index],
        };
        [pair(0), pair(2)]
    }

    /// The knots from `index` on. Lanes beyond the last knot mean nothing.
    #[inline(always)]
    pub fn lanes<S: Simd>(&self, simd: S, index: usize) -> KnotLanes<S> {
        macro_rules! load {
            ($($column:literal),*) => { [$(Numbers::from_slice(simd, &self.rough[$column][index..][..LANES])),*] };
        }
        KnotLanes {
            point: load!(0, 1),
            normal: load!(2, 3),
            controls: [load!(4, 5), load!(6, 7)],
            slack: load!(8)[0],
        }
    }

    #[inline(always)]
    pub fn push(&mut self, knot: Knot) {
        self.make_room(1);
        (self.exact[0][self.count], self.exact[1][self.count]) = knot.point.x_y();
        for (column, number) in self.rough.iter_mut().zip(knot.rough(self.corner)) {
            column[self.count] = number;
        }
        self.last_normal = knot.normal;
        self.count += 1;
    }

    /// Appends some rows of other columns, which must reach a whole vector beyond them.
    #[inline(always)]
    pub fn extend<const N: usize>(
        &mut self,
        exact: [&[f64]; 2],
        rough: &[[f32; N]; COLUMNS],
        rows: Range<usize>,
    ) {
        self.make_room(rows.len());
        for offset in (0..rows.len()).step_by(LANES) {
            let (from, to) = (rows.start + offset, self.count + offset);
            for (column, source) in self.exact.iter_mut().zip(exact) {
                column[to..][..LANES].copy_from_slice(&source[from..][..LANES]);
            }
            for (column, source) in self.rough.iter_mut().zip(rough) {
                column[to..][..LANES].copy_from_slice(&source[from..][..LANES]);
            }
        }
        self.count += rows.len();
    }

    #[inline(always)]
    fn make_room(&mut self, more: usize) {
        let needed = self.count + more + LANES + 1;
        if self.exact[0].len() < needed {
            self.exact
                .iter_mut()
                .for_each(|column| column.resize(2 * needed, 0.0));
            self.rough
                .iter_mut()
                .for_each(|column| column.resize(2 * needed, 0.0));
        }
    }
}
