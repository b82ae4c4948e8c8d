//! A contour as a chain of short arcs, stored column by column for vector instructions.

use fearless_simd::{f64x8, prelude::*};
use geo_types::Coord;

use crate::lanes::LANES;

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
    #[inline(always)]
    pub fn to_numbers(self) -> [f64; COLUMNS] {
        let Self {
            point,
            normal,
            controls: [first, second],
            slack,
        } = self;
        [
            point.x, point.y, normal.x, normal.y, first.x, first.y, second.x, second.y, slack,
        ]
    }
}

/// One number in each lane.
pub(super) type Numbers<S> = f64x8<S>;

/// One point in each lane.
pub(super) type Points<S> = [Numbers<S>; 2];

/// Consecutive knots, one in each lane.
pub(super) struct KnotLanes<S: Simd> {
    pub point: Points<S>,
    pub normal: Points<S>,
    pub controls: [Points<S>; 2],
    pub slack: Numbers<S>,
}

/// The start of a contour, then the end of each of its arcs.
#[derive(Default)]
pub(super) struct Knots {
    columns: [Vec<f64>; COLUMNS],
    count: usize,
}

impl Knots {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    #[inline(always)]
    pub fn normal(&self, index: usize) -> Coord {
        Coord {
            x: self.columns[2][index],
            y: self.columns[3][index],
        }
    }

    #[inline(always)]
    pub fn point(&self, index: usize) -> Coord {
        Coord {
            x: self.columns[0][index],
            y: self.columns[1][index],
        }
    }

    /// The knots from `index` on. Lanes beyond the last knot mean nothing.
    #[inline(always)]
    pub fn lanes<S: Simd>(&self, simd: S, index: usize) -> KnotLanes<S> {
        macro_rules! load {
            ($($column:literal),*) => { [$(Numbers::from_slice(simd, &self.columns[$column][index..][..LANES])),*] };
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
        for (column, number) in self.columns.iter_mut().zip(knot.to_numbers()) {
            column[self.count] = number;
        }
        self.count += 1;
    }

    /// Appends some rows of other columns, which must reach a whole vector beyond them.
    #[inline(always)]
    pub fn extend<const N: usize>(
        &mut self,
        source: &[[f64; N]; COLUMNS],
        rows: std::ops::Range<usize>,
    ) {
        self.make_room(rows.len());
        for offset in (0..rows.len()).step_by(LANES) {
            for (column, source) in self.columns.iter_mut().zip(source) {
                column[self.count + offset..][..LANES]
                    .copy_from_slice(&source[rows.start + offset..][..LANES]);
            }
        }
        self.count += rows.len();
    }

    #[inline(always)]
    fn make_room(&mut self, more: usize) {
        let needed = self.count + more + LANES + 1;
        if self.columns[0].len() < needed {
            self.columns
                .iter_mut()
                .for_each(|column| column.resize(2 * needed, 0.0));
        }
    }
}
