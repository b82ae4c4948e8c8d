//! Judging one conic arc from its ends.
//!
//! A chord meets its own conic only at its ends, so it cannot cross its own level. It cannot cross
//! another if the surface along it stays within half the gap to that level.

use geo_types::Coord;

use super::knots::Knot;
use crate::lanes::{larger, smaller};
use crate::surface::{dot, right_of};

/// The share of the gap between levels that a chord may use: half, less a margin for rounding.
pub(super) const GAP_SHARE: f64 = 0.45;

/// Chords shorter than this, in pixels, may meet at any angle.
pub(super) const SHORT: f64 = 0.08;

/// How closely chords follow the curve.
#[derive(Debug, Clone, Copy)]
pub(super) struct Accuracy {
    /// The furthest that a chord strays, in pixels.
    pub distance: f64,
    /// The tangent of the greatest angle between a chord and the curve at its ends.
    pub slope: f64,
}

/// A point on the curve.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub point: Coord,
    pub gradient: Coord,
    /// One over the gradient's length.
    pub flatness: f64,
}

impl Sample {
    #[inline(always)]
    pub fn new(point: Coord, gradient: Coord) -> Self {
        Self {
            point,
            gradient,
            flatness: 1.0 / dot(gradient, gradient).sqrt(),
        }
    }

    /// The knot of an arc with no length: the start of a contour, or a corner.
    #[inline(always)]
    pub fn knot(self) -> Knot {
        Knot {
            point: self.point,
            normal: self.gradient * self.flatness,
            controls: [self.point; 2],
            slack: 0.0,
        }
    }
}

/// What the arcs of one level are held to.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub accuracy: Accuracy,
    /// The distance in value to the nearer neighbouring level.
    pub gap: f64,
}

impl Limits {
    /// The arc's knot, and whether its chord may be drawn. `hessian_bound` holds near the arc.
    #[inline(always)]
    pub fn judge(self, start: Sample, end: Sample, hessian_bound: f64) -> (Knot, bool) {
        let chord = end.point - start.point;
        let (uphill, length_squared) = (right_of(chord), dot(chord, chord));
        let (start_rise, end_rise) = (dot(start.gradient, uphill), dot(end.gradient, uphill));
        let (least_rise, inverse_rise) =
            (smaller(start_rise, end_rise), 1.0 / (start_rise + end_rise));
        // Four times the surface's value at the middle of the chord.
        let sag = 0.5 * dot(start.gradient - end.gradient, chord);
        // From the start to where the tangents meet.
        let to_apex = (chord * start_rise - uphill * sag) * inverse_rise;
        // A parabola reaches half way from its chord's middle to the apex, and other conics at most this share.
        let lean = to_apex - chord * 0.5;
        let share = smaller(1.0, 0.5 + hessian_bound * dot(lean, lean) / sag.abs());
        let bulge = share * sag * inverse_rise;

        let Accuracy { distance, slope } = self.accuracy;
        let fits = (least_rise > 0.0)
            & (bulge * bulge * length_squared <= distance * distance)
            & ((sag.abs() <= slope * least_rise) | (length_squared <= SHORT * SHORT))
            & (sag.abs() <= 4.0 * GAP_SHARE * self.gap);
        let controls = [
            start.point + to_apex * share,
            end.point + (to_apex - chord) * share,
        ];
        (
            Knot {
                controls,
                slack: self.slack(start, end, hessian_bound),
                ..end.knot()
            },
            fits,
        )
    }

    /// Within a third of gradient over Hessian from the curve, the surface still rises across any
    /// chord that thinning takes, so no other part of the level is there; and it is at most 5/3 as
    /// steep, which bounds how near the chord comes to the next level.
    #[inline(always)]
    pub fn slack(self, start: Sample, end: Sample, hessian_bound: f64) -> f64 {
        let own_level = 1.0 / (3.0 * hessian_bound * larger(start.flatness, end.flatness));
        let next_level = smaller(start.flatness, end.flatness) * (0.6 * GAP_SHARE * self.gap);
        smaller(
            smaller(self.accuracy.distance, next_level),
            larger(0.0, own_level),
        )
    }
}
