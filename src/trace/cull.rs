//! Passes over a block's coefficients, in vector instructions, that tell where work can be skipped.

use std::ops::{Index, IndexMut};

use multiversion::multiversion;

use super::block::Block;
use super::steps::STRIDE;
use crate::grid::{Range, Window, range_between};
use crate::surface::Patch;

/// The norm of the Hessian in a quarter is at most this many times the largest second difference
/// of the coefficients there and beside it: 4 for the half-pixel spacing, times 2 along an axis
/// and 1 across.
const HESSIAN_BOUND: f64 = 12.0;

/// A power of two above the cells of a block, so that indexing needs no check.
const CELLS: usize = (STRIDE * STRIDE).next_power_of_two();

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
    range_between(rows, f64::NEG_INFINITY, f64::INFINITY)
}

/// The coefficients that `count` quarters along a row depend on.
#[inline(always)]
pub(super) fn rows_around(patch: &Patch, x: i64, y: i64, count: usize) -> [&[f64]; 3] {
    let row = |y| patch.coefficients(x - 1, y, count + 2);
    [row(y - 1), row(y), row(y + 1)]
}

/// Marks the quarters that are not flat, and over which neither slope keeps its sign.
#[multiversion(targets = "simd")]
pub(super) fn mark_critical(patch: &Patch, area: Window, critical: &mut Plane<bool>) {
    for y in area.rows() {
        let [a, b, c] = rows_around(patch, area.col, y, area.width);
        let critical = critical.row_mut(usize::from(Block::cell_in(area, area.col, y)), area.width);
        for i in 0..area.width {
            let (l, m, r) = (i, i + 1, i + 2);
            let (x_least, x_greatest) =
                slope_limits([a[l], a[m], a[r]], [b[l], b[m], b[r]], [c[l], c[m], c[r]]);
            let (y_least, y_greatest) =
                slope_limits([a[l], b[l], c[l]], [a[m], b[m], c[m]], [a[r], b[r], c[r]]);
            let (least, greatest) = (larger(x_least, y_least), -larger(-x_greatest, -y_greatest));
            critical[i] = (least <= 0.0)
                & (greatest >= 0.0)
                & ((x_least < x_greatest) | (y_least < y_greatest));
        }
    }
}

/// The least and greatest slope along three rows of coefficients. The slope is linear on each
/// triangle, so its extremes are at the quarter's corners or centre.
#[inline(always)]
fn slope_limits(before: [f64; 3], own: [f64; 3], after: [f64; 3]) -> (f64, f64) {
    let (first, second) = (own[1] - own[0], own[2] - own[1]);
    let (p, q) = (
        first + (before[1] - before[0]),
        second + (before[2] - before[1]),
    );
    let (r, s) = (
        first + (after[1] - after[0]),
        second + (after[2] - after[1]),
    );
    let smaller = |a: f64, b: f64| if b < a { b } else { a };
    (
        smaller(smaller(smaller(p, q), smaller(r, s)), first + second),
        larger(larger(larger(p, q), larger(r, s)), first + second),
    )
}

/// `a`, unless `b` is a number and larger.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// Sets each quarter's leeway to one over a bound on the Hessian within `radius` quarters of it.
#[multiversion(targets = "simd")]
pub(super) fn measure_leeway(
    patch: &Patch,
    area: Window,
    radius: usize,
    [bends, spread]: &mut [Plane<f64>; 2],
    leeway: &mut Plane<f64>,
) {
    let around = area.grown(1);
    let (width, height, radius) = (around.width, around.height, radius + 1);
    for (row, y) in around.rows().enumerate() {
        let [a, b, c] = rows_around(patch, around.col, y, width);
        let (bends, spread) = (
            bends.row_mut(0, width + 2 * radius),
            spread.row_mut(row * STRIDE, width),
        );
        bends[..radius].fill(0.0);
        bends[radius + width..].fill(0.0);
        let own = &mut bends[radius..][..width];
        for i in 0..width {
            let (left, up) = (b[i + 1] - b[i], b[i + 1] - a[i + 1]);
            let (xx, yy) = ((b[i + 2] - b[i + 1]) - left, (c[i + 1] - b[i + 1]) - up);
            let xy = left - (a[i + 1] - a[i]);
            own[i] = larger(larger(larger(0.0, xx.abs()), yy.abs()), xy.abs());
        }
        spread.copy_from_slice(&bends[..width]);
        for shift in 1..=2 * radius {
            keep_larger(spread, &bends[shift..]);
        }
    }
    for row in 1..height - 1 {
        let leeway = leeway.row_mut(row * STRIDE + 1, area.width);
        leeway.fill(0.0);
        for near in row.saturating_sub(radius)..height.min(row + radius + 1) {
            keep_larger(leeway, spread.row(near * STRIDE + 1, area.width));
        }
        leeway
            .iter_mut()
            .for_each(|bend| *bend = 1.0 / HESSIAN_BOUND / *bend);
    }
}

#[inline(always)]
fn keep_larger(kept: &mut [f64], others: &[f64]) {
    kept.iter_mut()
        .zip(others)
        .for_each(|(kept, &other)| *kept = larger(*kept, other));
}
