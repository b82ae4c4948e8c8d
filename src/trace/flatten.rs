//! Cutting a contour into conic arcs that each may be drawn as a chord.
//!
//! A chord meets its own conic only at its ends, so it cannot cross its own level. It cannot cross
//! another if the surface along it stays within half the gap to that level.

use geo_types::Coord;

use super::block::Block;
use super::crossing::{CLEARANCE, clear_of_zero, rising_root};
use super::steps::Door;
use super::walk::Crossing;
use crate::surface::{Quadratic, Triangle, dot, right_of};

/// The share of the gap between levels that a chord may use: half, less a margin for rounding.
const GAP_SHARE: f64 = 0.45;

/// Chords shorter than this, in pixels, may meet at any angle.
pub(super) const SHORT: f64 = 0.03;

/// An arc that bulges less than this, in pixels, is as straight as its ends are exact.
const STRAIGHT: f64 = 2.0 * CLEARANCE;

/// Enough halvings to bring any arc within the least spacing of lines.
const MAX_DEPTH: u32 = 16;

/// How closely chords follow the curve.
#[derive(Debug, Clone, Copy)]
pub(super) struct Accuracy {
    /// The furthest that a chord strays, in pixels.
    pub distance: f64,
    /// The tangent of the greatest angle between a chord and the curve at its ends.
    pub slope: f64,
}

/// The end of an arc.
#[derive(Debug, Clone, Copy)]
pub(super) struct Knot {
    pub point: Coord,
    /// The unit vector uphill.
    pub normal: Coord,
    /// Where the tangents at the arc's ends meet. The arc lies in the triangle that they make.
    pub control: Coord,
    /// How far a chord that spans more than this arc may stray from it.
    pub slack: f64,
}

/// A point on the curve.
#[derive(Clone, Copy)]
struct Sample {
    point: Coord,
    gradient: Coord,
    steepness: f64,
    inverse_steepness: f64,
}

impl Sample {
    #[inline(always)]
    fn new(point: Coord, gradient: Coord) -> Self {
        let steepness = dot(gradient, gradient).sqrt();
        Self {
            point,
            gradient,
            steepness,
            inverse_steepness: 1.0 / steepness,
        }
    }

    fn on(quadratic: &Quadratic, point: Coord) -> Self {
        Self::new(point, quadratic.gradient_at(point))
    }

    #[inline(always)]
    fn knot(&self, control: Coord, slack: f64) -> Knot {
        Knot {
            point: self.point,
            normal: self.gradient * self.inverse_steepness,
            control,
            slack,
        }
    }
}

/// The triangle that an arc lies in.
struct Host {
    triangle: Triangle,
    quadratic: Quadratic,
    leeway: f64,
}

/// Flattens the contours of one level in one block.
pub(super) struct Flattener<'a> {
    pub block: &'a Block,
    pub accuracy: Accuracy,
    pub threshold: f64,
    pub gap: f64,
    /// The start of the contour, then the end of each arc.
    pub knots: &'a mut Vec<Knot>,
}

impl Flattener<'_> {
    /// Flattens a walk, and returns the steepest gradient that it met.
    #[inline(always)]
    pub fn walk(&mut self, crossings: &[Crossing]) -> f64 {
        self.knots.clear();
        let mut start = Sample::new(crossings[0].point, crossings[0].gradient);
        let mut steepest = start.steepness;
        self.knots.push(start.knot(start.point, 0.0));
        for pair in crossings.windows(2) {
            let (door, end) = (pair[0].door, Sample::new(pair[1].point, pair[1].gradient));
            // A chord must not lie along a side, where the contour beyond might put one too.
            let turns_back = pair[1].door == door.exit(0);
            if !self.block.is_smooth {
                self.creased_arc(door, start.point, end.point, turns_back);
            } else if turns_back || !self.try_chord(&start, &end, self.block.leeway[door.cell]) {
                self.split(&self.host(door), &start, &end, turns_back, MAX_DEPTH);
            }
            steepest = larger(steepest, end.steepness);
            start = end;
        }
        steepest
    }

    /// Flattens an ellipse that lies wholly in the triangle behind a door.
    pub fn ellipse(&mut self, door: Door, centre: Coord) {
        let host = self.host(door);
        let depth = host.quadratic.value_at(centre);
        // Clockwise round a high, anticlockwise round a low.
        let turn = if depth < 0.0 { 1.0 } else { -1.0 };
        let samples = [
            (1.0, 0.0),
            (0.0, turn),
            (-1.0, 0.0),
            (0.0, -turn),
            (1.0, 0.0),
        ]
        .map(|way| {
            let way = Coord::from(way);
            let distance = (2.0 * depth / dot(way, host.quadratic.bend(way)))
                .abs()
                .sqrt();
            Sample::on(
                &host.quadratic,
                inside(&host.triangle, centre + way * distance),
            )
        });
        self.knots.clear();
        self.knots.push(samples[0].knot(centre, 0.0));
        samples
            .windows(2)
            .for_each(|pair| self.arc(&host, &pair[0], &pair[1], MAX_DEPTH));
    }

    fn host(&self, door: Door) -> Host {
        let triangle = self.block.triangle(door, self.threshold);
        let (quadratic, mut leeway) = (triangle.quadratic(), self.block.leeway[door.cell]);
        if !self.block.is_smooth {
            leeway =
                leeway.min(1.0 / (quadratic.xx.abs().max(quadratic.yy.abs()) + quadratic.xy.abs()));
        }
        Host {
            triangle,
            quadratic,
            leeway,
        }
    }

    /// An arc of a surface whose gradient may jump between triangles. A corner becomes an arc
    /// with no length and no slack.
    fn creased_arc(&mut self, door: Door, start: Coord, end: Coord, turns_back: bool) {
        let host = self.host(door);
        let (start, end) = (
            Sample::on(&host.quadratic, start),
            Sample::on(&host.quadratic, end),
        );
        let corner = start.knot(start.point, 0.0);
        let turn = self.knots.last().map_or(corner.normal, |last| last.normal) - corner.normal;
        if dot(turn, turn) > 1e-14 {
            self.knots.push(corner);
        }
        if turns_back || !self.try_chord(&start, &end, host.leeway) {
            self.split(&host, &start, &end, turns_back, MAX_DEPTH);
        }
    }

    fn arc(&mut self, host: &Host, start: &Sample, end: &Sample, depth: u32) {
        if !self.try_chord(start, end, host.leeway) {
            self.split(host, start, end, false, depth);
        }
    }

    /// Takes the arc as it is, if its chord is close enough.
    #[inline(always)]
    fn try_chord(&mut self, start: &Sample, end: &Sample, leeway: f64) -> bool {
        let chord = end.point - start.point;
        let (uphill, length_squared) = (right_of(chord), dot(chord, chord));
        let (start_rise, end_rise) = (dot(start.gradient, uphill), dot(end.gradient, uphill));
        // Four times the surface's value at the middle of the chord.
        let sag = 0.5 * dot(start.gradient - end.gradient, chord);
        let (rise, least_rise) = (start_rise + end_rise, smaller(start_rise, end_rise));
        let Accuracy { distance, slope } = self.accuracy;
        let fits = (least_rise > 0.0)
            & (sag * sag * length_squared <= (distance * rise) * (distance * rise))
            & ((sag.abs() <= slope * least_rise) | (length_squared <= SHORT * SHORT))
            & (sag.abs() <= 4.0 * GAP_SHARE * self.gap);
        if fits {
            let control = start.point + (chord * start_rise - uphill * sag) * (1.0 / rise);
            self.knots
                .push(end.knot(control, self.slack(start, end, leeway)));
        }
        fits
    }

    /// Within a third of gradient over Hessian from the curve, the surface still rises across any
    /// chord that [`super::thin`] takes, so no other part of the level is there; and it is at most
    /// 5/3 as steep, which bounds how near the chord comes to the next level.
    #[inline(always)]
    fn slack(&self, start: &Sample, end: &Sample, leeway: f64) -> f64 {
        let own_level = smaller(start.steepness, end.steepness) * leeway * (1.0 / 3.0);
        let next_level =
            smaller(start.inverse_steepness, end.inverse_steepness) * (0.6 * GAP_SHARE * self.gap);
        smaller(smaller(own_level, next_level), self.accuracy.distance)
    }

    /// Halves an arc where it crosses its chord's perpendicular bisector.
    fn split(&mut self, host: &Host, start: &Sample, end: &Sample, must: bool, depth: u32) {
        let (chord, middle) = (end.point - start.point, (start.point + end.point) * 0.5);
        let uphill = right_of(chord) * (1.0 / dot(chord, chord).sqrt());
        let (value, slope) = (
            host.quadratic.value_at(middle),
            0.5 * dot(host.quadratic.gradient_at(middle), uphill),
        );
        let bend = 0.5 * dot(uphill, host.quadratic.bend(uphill));
        let bulge = rising_root(value, slope, bend, slope * slope - value * bend);
        let is_known = bulge.abs() < 1.0;
        let sag = dot(chord, host.quadratic.bend(chord)).abs() / 8.0;
        let is_straight = !is_known || (bulge.abs() < STRAIGHT && sag <= GAP_SHARE * self.gap);
        if depth == 0 || (is_straight && !must) {
            return self
                .knots
                .push(end.knot(middle, self.slack(start, end, host.leeway)));
        }
        let point = if is_known {
            middle + uphill * bulge
        } else {
            middle
        };
        let between = Sample::on(&host.quadratic, inside(&host.triangle, point));
        self.arc(host, start, &between, depth - 1);
        self.arc(host, &between, end, depth - 1);
    }
}

/// The point, moved if need be to keep clear of the triangle's sides.
fn inside(triangle: &Triangle, point: Coord) -> Coord {
    let weights = triangle.weights(point);
    if weights.iter().all(|&weight| weight >= 2.0 * CLEARANCE) {
        return point;
    }
    let ([a, b, c], [first, second, third]) = (weights.map(clear_of_zero), triangle.corners);
    first + ((second - first) * b + (third - first) * c) / (a + b + c)
}

#[inline(always)]
pub(super) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
