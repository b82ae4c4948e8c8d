//! Passes over a block's coefficients, in vector instructions, that tell where work can be skipped.

use std::ops::{Index, IndexMut};

use super::steps::{PLANE, STRIDE};
use crate::grid::{Range, Window, range_between};
use crate::lanes::vectorized;
use crate::lanes::{larger, smaller};
use crate::surface::Patch;

/// The norm of the Hessian in a quarter is at most this many times the largest second difference
/// of the coefficients there and beside it: 4 for the half-pixel spacing, times 2 along an axis
/// and 1 across.
const HESSIAN_BOUND: f64 = 12.0;

/// A power of two above the cells of a block, so that indexing needs no check.
const CELLS: usize = PLANE.next_power_of_two();

/// One value for each cell of a block.
pub(super) struct Plane<T>(Box<[T; CELLS]>);

impl<T: Clone> Plane<T> {
    pub fn filled(value: T) -> Self {
        Self(boxed(value))
    }

    #[inline(always)]
    pub fn row(&self, first: usize, count: usize) -> &[T] {
        &self.0[first..][..count]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, first: usize, count: usize) -> &mut [T] {
        &mut self.0[first..][..count]
    }
}

impl<T> Index<u16> for Plane<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, cell: u16) -> &T {
        &self.0[usize::from(cell) % CELLS]
    }
}

impl<T> IndexMut<u16> for Plane<T> {
    #[inline(always)]
    fn index_mut(&mut self, cell: u16) -> &mut T {
        &mut self.0[usize::from(cell) % CELLS]
    }
}

/// An array made on the heap, without passing through the stack.
pub(super) fn boxed<T: Clone, const N: usize>(value: T) -> Box<[T; N]> {
    vec![value; N]
        .try_into()
        .unwrap_or_else(|_| unreachable!("the vector has N items"))
}

/// Limits that the seamed surface keeps within over these quarters.
pub(super) fn bounds(patch: &Patch, area: Window) -> Range {
    let around = area.grown(1);
    let rows = around
        .rows()
        .map(|y| patch.coefficients(around.col, y, around.width));
    vectorized!(range_between(rows, f64::NEG_INFINITY, f64::INFINITY))
}

/// The coefficients of a row of cells, and one more at each end.
pub(super) type Row = [f64; STRIDE + 2];

/// The coefficients that a row of cells depends on. Loops of a fixed length compile best, so each
/// runs on past the end of the area, where what it holds means nothing.
#[inline(always)]
pub(super) fn rows_around(patch: &Patch, area: Window, y: i64) -> [&Row; 3] {
    let row = |y| patch.run_of_coefficients(area.col - 2, y);
    [row(y - 1), row(y), row(y + 1)]
}

/// Marks the quarters that may hold a high or a low, flats aside.
///
/// The gradient is linear on each triangle. It vanishes at a high or low, and its values at the
/// triangle's corners then go round zero anticlockwise. Rounding can only add to those that seem to.
#[inline(always)]
pub(super) fn mark_critical(patch: &Patch, area: Window, critical: &mut Plane<bool>) {
    for (row, y) in area.rows().enumerate() {
        let [a, b, c] = rows_around(patch, area, y);
        let critical = critical.row_mut((row + 1) * STRIDE, STRIDE);
        for i in 0..STRIDE {
            let corner = |upper: &Row, lower: &Row, i: usize| {
                (
                    (upper[i + 1] - upper[i]) + (lower[i + 1] - lower[i]),
                    (lower[i] - upper[i]) + (lower[i + 1] - upper[i + 1]),
                )
            };
            let (p, q, r, s) = (
                corner(a, b, i),
                corner(a, b, i + 1),
                corner(b, c, i + 1),
                corner(b, c, i),
            );
            let centre = (b[i + 2] - b[i], c[i + 1] - a[i + 1]);
            let turns = |from: (f64, f64), to: (f64, f64)| from.0 * to.1 >= from.1 * to.0;
            let holds_zero = |from, to| turns(from, to) & turns(to, centre) & turns(centre, from);
            // Parallel gradients pass that test wherever they point, so they must also change sign.
            let limits = |[p, q, r, s, centre]: [f64; 5]| {
                (
                    smaller(smaller(smaller(p, q), smaller(r, s)), centre),
                    larger(larger(larger(p, q), larger(r, s)), centre),
                )
            };
            let (x_least, x_greatest) = limits([p.0, q.0, r.0, s.0, centre.0]);
            let (y_least, y_greatest) = limits([p.1, q.1, r.1, s.1, centre.1]);
            critical[i] =
                (holds_zero(p, q) | holds_zero(q, r) | holds_zero(r, s) | holds_zero(s, p))
                    & (larger(x_least, y_least) <= 0.0)
                    & (smaller(x_greatest, y_greatest) >= 0.0)
                    & ((x_least < x_greatest) | (y_least < y_greatest));
        }
    }
}

/// Bounds the norm of the Hessian within `radius` quarters of each quarter.
#[inline(always)]
pub(super) fn bound_hessians(
    patch: &Patch,
    area: Window,
    radius: usize,
    scratch: &mut Plane<f64>,
    bounds: &mut Plane<f64>,
) {
    let around = area.grown(1);
    let (bounds, scratch) = (
        bounds.row_mut(0, around.height * STRIDE),
        scratch.row_mut(0, around.height * STRIDE),
    );
    for (y, row) in around.rows().zip(bounds.chunks_exact_mut(STRIDE)) {
        let [a, b, c] = rows_around(patch, area, y);
        for i in 0..STRIDE {
            let (left, up) = (b[i + 1] - b[i], b[i + 1] - a[i + 1]);
            let (xx, yy) = ((b[i + 2] - b[i + 1]) - left, (c[i + 1] - b[i + 1]) - up);
            let xy = left - (a[i + 1] - a[i]);
            row[i] = HESSIAN_BOUND * larger(larger(larger(0.0, xx.abs()), yy.abs()), xy.abs());
        }
        row[around.width..].fill(0.0);
    }
    // What spills from the end of one row into the next only makes a bound safer.
    for _ in 0..=radius {
        spread(bounds, 1, scratch);
        spread(scratch, STRIDE, bounds);
    }
}

/// Sets each number of `out` to the largest of its own in `from` and the two that are `step` away.
#[inline(always)]
fn spread(from: &[f64], step: usize, out: &mut [f64]) {
    let count = from.len() - 2 * step;
    for i in 0..step {
        out[i] = larger(from[i], from[i + step]);
        out[count + step + i] = larger(from[count + step + i], from[count + i]);
    }
    let (before, own, after, out) = (
        &from[..count],
        &from[step..][..count],
        &from[2 * step..][..count],
        &mut out[step..][..count],
    );
    for i in 0..count {
        out[i] = larger(larger(before[i], own[i]), after[i]);
    }
}
