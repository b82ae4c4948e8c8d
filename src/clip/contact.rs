//! How two segments meet, when points within rounding of a segment count as on it.
//!
//! A crossing that is computed and rounded lands a little off both segments, which would put it
//! on the wrong side of a vertex that close. So such a vertex serves as the crossing itself.

use geo_types::{Coord, Line, Rect};

/// How near is on, for geometry within these bounds. It is above the rounding of a coordinate and
/// of the arithmetic on differences, and below any distance that the tracer leaves between lines.
pub(super) fn slack(within: Rect) -> f64 {
    let (low, high) = (within.min(), within.max());
    let largest = (-low.x).max(-low.y).max(high.x).max(high.y);
    f64::EPSILON * (2.0 * largest + 8.0 * within.width().max(within.height()))
}

/// Where a point lies on a segment.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Touch {
    Start,
    Between,
    End,
}

/// The same for either direction of the segment, but for the names of its ends.
pub(super) fn touch(point: Coord, segment: Line, slack: f64) -> Option<Touch> {
    let is_at = |end: Coord| (point.x - end.x).abs().max((point.y - end.y).abs()) <= 2.0 * slack;
    if is_at(segment.start) {
        return Some(Touch::Start);
    }
    if is_at(segment.end) {
        return Some(Touch::End);
    }
    let segment = canonical(segment);
    let squared_length = progress(segment, segment.end);
    let is_on = offset(segment, point).powi(2) <= slack * slack * squared_length
        && (0.0..squared_length).contains(&progress(segment, point));
    is_on.then_some(Touch::Between)
}

/// Where two segments cross, given that no end of one touches the other. The same for either
/// direction of each, and exactly on one that is parallel to an axis.
pub(super) fn crossing(first: Line, second: Line) -> Option<Coord> {
    let (first, second) = (canonical(first), canonical(second));
    let straddle = |line: Line, other: Line| {
        let (start, end) = (offset(line, other.start), offset(line, other.end));
        (start.min(end) < 0.0 && start.max(end) > 0.0).then(|| start / (start - end))
    };
    // Segments end to end on one line have offsets that are all rounding.
    if progress(second, first.start).min(progress(second, first.end)) > progress(second, second.end)
        || progress(second, first.start).max(progress(second, first.end)) < 0.0
    {
        return None;
    }
    straddle(first, second)?;
    let point = first.start + first.delta() * straddle(second, first)?;
    Some(Coord {
        x: if second.dx() == 0.0 {
            second.start.x
        } else {
            point.x
        },
        y: if second.dy() == 0.0 {
            second.start.y
        } else {
            point.y
        },
    })
}

/// Grows as a point moves along the segment, to the squared length at its end.
pub(super) fn progress(segment: Line, point: Coord) -> f64 {
    (point.x - segment.start.x) * segment.dx() + (point.y - segment.start.y) * segment.dy()
}

/// The distance to the left of the segment, times its length.
fn offset(segment: Line, point: Coord) -> f64 {
    segment.dx() * (point.y - segment.start.y) - segment.dy() * (point.x - segment.start.x)
}

fn canonical(segment: Line) -> Line {
    match segment.start.x_y() <= segment.end.x_y() {
        true => segment,
        false => Line::new(segment.end, segment.start),
    }
}
