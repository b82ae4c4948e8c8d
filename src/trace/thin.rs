//! Choosing few vertices: each chord spans as many arcs as their slack allows.
//!
//! From each vertex, the directions that pass near every point so far form a narrowing cone. An
//! arc lies between its ends and its control points, so those are the only points to pass.

use fearless_simd::{mask32x8, prelude::*};
use geo_types::Coord;

use super::arc::SHORT;
use super::knots::{Knots, Numbers, Points};
use crate::lanes::LANES;

/// The cosine of the furthest that the curve may turn under one chord. The slack of an arc
/// relies on its being over 2/3.
const LEAST_COSINE: f32 = 0.7;

/// A point that is not ahead of a vertex counts as this far ahead, in pixels.
const LEAST_AHEAD: f32 = 1e-12;

/// Sets `points` to the vertices that stand for the knots, the first and last among them.
#[inline(always)]
pub(super) fn thin<S: Simd>(simd: S, knots: &Knots, max_slope: f64, points: &mut Vec<Coord>) {
    points.clear();
    let last = knots.count() - 1;
    points.push(knots.point(0));
    let mut anchor = 0;
    while anchor < last {
        anchor = reach(simd, knots, anchor, max_slope as f32);
        if points.last() != Some(&knots.point(anchor)) {
            points.push(knots.point(anchor));
        }
    }
}

/// The furthest knot that a chord from `anchor` can reach, and at least the next.
#[inline(always)]
fn reach<S: Simd>(simd: S, knots: &Knots, anchor: usize, max_slope: f32) -> usize {
    let [origin, normal] = knots.rough(anchor);
    let frame = Frame { origin, normal };
    let side_through = |exact: f64, rough: f32| {
        if (2.0 * exact).fract() == 0.0 {
            rough
        } else {
            f32::INFINITY
        }
    };
    let exact = knots.point(anchor);
    let on_side = Coord {
        x: side_through(exact.x, origin.x),
        y: side_through(exact.y, origin.y),
    };
    let (mut best, mut from) = (anchor + 1, anchor);
    let mut cone = Cone {
        low: Numbers::splat(simd, f32::NEG_INFINITY),
        high: Numbers::splat(simd, f32::INFINITY),
    };
    let mut is_anchor = mask32x8::from_bitmask(simd, 1);
    loop {
        let (previous, next) = (knots.lanes(simd, from), knots.lanes(simd, from + 1));
        // The anchor itself is on every chord, though it may have no slack.
        let slack_between = previous.slack.min(next.slack);
        let slack_between = is_anchor.select(Numbers::splat(simd, 1.0), slack_between);
        cone = cone
            .and(frame.cone(previous.point, slack_between))
            .and(frame.cone(next.controls[0], next.slack))
            .and(frame.cone(next.controls[1], next.slack));
        let (sine, cosine) = frame.components(next.normal);
        cone.low = cosine
            .simd_ge(LEAST_COSINE)
            .select(cone.low, Numbers::splat(simd, f32::INFINITY));
        cone = cone
            .and_earlier::<1>()
            .and_earlier::<2>()
            .and_earlier::<4>();

        let (ahead, aside) = frame.locate(next.point);
        let is_gentle = aside.abs().simd_le(ahead * max_slope)
            & (ahead * sine + aside * cosine)
                .abs()
                .simd_le((ahead * cosine - aside * sine) * max_slope);
        let is_in_cone = (cone.low * ahead).simd_le(aside) & aside.simd_le(cone.high * ahead);
        // No chord lies along a side of a quarter. There it could coincide with the border or with a
        // chord of the next block, and a merge would take it for the border.
        let leaves_side = next.point[0].simd_ne(on_side.x) & next.point[1].simd_ne(on_side.y);
        let fitting = (leaves_side
            & ahead.simd_gt(0.0)
            & is_in_cone
            & (is_gentle | ahead.simd_le(SHORT as f32)))
        .to_bitmask();
        let furthest = (u64::BITS
            - (fitting & ((1 << LANES.min(knots.count() - 1 - from)) - 1)).leading_zeros())
            as usize;
        best = best.max(from + furthest);
        if furthest < LANES {
            return best;
        }
        (from, is_anchor) = (best, mask32x8::splat(simd, false));
        cone = Cone {
            low: Numbers::splat(simd, cone.low[LANES - 1]),
            high: Numbers::splat(simd, cone.high[LANES - 1]),
        };
    }
}

/// A vertex, and the direction uphill there.
#[derive(Clone, Copy)]
struct Frame {
    origin: Coord<f32>,
    normal: Coord<f32>,
}

impl Frame {
    /// Each vector's parts along the tangent and uphill.
    #[inline(always)]
    fn components<S: Simd>(self, [x, y]: Points<S>) -> (Numbers<S>, Numbers<S>) {
        (
            y * self.normal.x - x * self.normal.y,
            x * self.normal.x + y * self.normal.y,
        )
    }

    #[inline(always)]
    fn locate<S: Simd>(self, [x, y]: Points<S>) -> (Numbers<S>, Numbers<S>) {
        self.components([x - self.origin.x, y - self.origin.y])
    }

    /// The chords that pass within `slack` of each point.
    #[inline(always)]
    fn cone<S: Simd>(self, points: Points<S>, slack: Numbers<S>) -> Cone<S> {
        let (ahead, aside) = self.locate(points);
        let inverse = 1.0 / ahead.max(LEAST_AHEAD);
        Cone {
            low: (aside - slack) * inverse,
            high: (aside + slack) * inverse,
        }
    }
}

/// In each lane, the least and greatest slope that a chord may have against the tangent.
///
/// Instruction sets differ on the least of a number and NaN, but a cone is NaN only where the
/// anchor has no normal, and then no knot is ahead of it.
#[derive(Clone, Copy)]
struct Cone<S: Simd> {
    low: Numbers<S>,
    high: Numbers<S>,
}

impl<S: Simd> Cone<S> {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    /// Narrows each lane by the one `SHIFT` before it.
    #[inline(always)]
    fn and_earlier<const SHIFT: usize>(self) -> Self {
        self.and(Self {
            low: self.low.shift_elements_right::<SHIFT>(f32::NEG_INFINITY),
            high: self.high.shift_elements_right::<SHIFT>(f32::INFINITY),
        })
    }
}
