//! Choosing few vertices: each chord spans as many arcs as their slack allows.
//!
//! From each vertex, the directions that pass near every point so far form a narrowing cone. An
//! arc lies between its ends and its control point, so those are the only points to pass.

use geo_types::Coord;

use super::flatten::{Accuracy, Knot, SHORT, larger, smaller};
use crate::surface::{dot, right_of};

/// The cosine of the furthest that the curve may turn under one chord. The slack of an arc
/// relies on its being over 2/3.
const LEAST_COSINE: f64 = 0.7;

/// Knots this near a vertex, in pixels, give no reliable direction.
const NEAR: f64 = 1e-4;

/// Sets `points` to the vertices that stand for the knots, the first and last among them.
#[inline(always)]
pub(super) fn thin(knots: &[Knot], accuracy: Accuracy, points: &mut Vec<Coord>) {
    points.clear();
    let (first, last) = (knots[0].point, knots[knots.len() - 1].point);
    points.push(first);
    // One chord along the side of a block or the border could coincide with what is beyond it.
    let on_one_side = |a: f64, b: f64| a == b && (2.0 * a).fract() == 0.0;
    let must_bend = on_one_side(first.x, last.x) || on_one_side(first.y, last.y);
    let mut anchor = 0;
    while anchor + 1 < knots.len() {
        let usable =
            knots.len() - usize::from(must_bend && points.len() == 1 && knots.len() > anchor + 2);
        anchor += reach(&knots[anchor..usable], accuracy.slope);
        if points.last() != Some(&knots[anchor].point) {
            points.push(knots[anchor].point);
        }
    }
}

/// How many arcs the chord from the first knot spans.
#[inline(always)]
fn reach(knots: &[Knot], max_slope: f64) -> usize {
    let (origin, normal) = (knots[0].point, knots[0].normal);
    let in_frame = |point: Coord| {
        (
            -dot(point - origin, right_of(normal)),
            dot(point - origin, normal),
        )
    };
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    let (mut previous, mut previous_slack, mut best) = ((0.0, 0.0), f64::INFINITY, 1);
    for (index, knot) in knots.iter().enumerate().skip(1) {
        for ((ahead, aside), slack) in [
            (previous, smaller(previous_slack, knot.slack)),
            (in_frame(knot.control), knot.slack),
        ] {
            let inverse = 1.0 / larger(ahead, 1e-12);
            low = larger(low, (aside - slack) * inverse);
            high = smaller(high, (aside + slack) * inverse);
        }
        let (ahead, aside) = in_frame(knot.point);
        let chord = knot.point - origin;
        let is_gentle = (aside.abs() <= max_slope * ahead)
            & (dot(knot.normal, chord).abs() <= max_slope * dot(knot.normal, right_of(chord)));
        let fits =
            (low * ahead <= aside) & (aside <= high * ahead) & (is_gentle | (ahead <= SHORT));
        let is_near = ahead.abs() + aside.abs() < NEAR;
        if !((dot(knot.normal, normal) >= LEAST_COSINE) & (fits | is_near)) {
            break;
        }
        best = if is_near & !fits { best } else { index };
        (previous, previous_slack) = ((ahead, aside), knot.slack);
    }
    best
}
