//! Exact questions about points in the plane.

use std::cmp::Ordering;

use geo_types::{Coord, LineString};

/// A point as bits, the same for 0 and -0.
pub(super) type Key = [u64; 2];

pub(super) fn key(point: Coord) -> Key {
    [(point.x + 0.0).to_bits(), (point.y + 0.0).to_bits()]
}

/// Positive if `point` is left of the line from `from` to `to`. The sign is exact.
fn leftness(from: Coord, to: Coord, point: Coord) -> f64 {
    let [from, to, point] = [from, to, point].map(|Coord { x, y }| robust::Coord { x, y });
    robust::orient2d(from, to, point)
}

/// Of the rays from `centre` through each item's point, the first met on turning clockwise from
/// the ray through `start`.
pub(super) fn first_clockwise<T>(
    centre: Coord,
    start: Coord,
    rays: impl Iterator<Item = (Coord, T)>,
) -> Option<T> {
    let in_second_half = |point: Coord| match leftness(centre, start, point) {
        0.0 => {
            (point - centre).x * (start - centre).x + (point - centre).y * (start - centre).y < 0.0
        }
        left => left < 0.0,
    };
    let anticlockwise = |a: Coord, b: Coord| {
        let turn = leftness(centre, b, a).partial_cmp(&0.0);
        (in_second_half(a).cmp(&in_second_half(b))).then(turn.unwrap_or(Ordering::Equal))
    };
    rays.max_by(|a, b| anticlockwise(a.0, b.0))
        .map(|(_, item)| item)
}

/// Whether an edge crosses the ray that runs from `point` toward greater x.
pub(super) fn crosses_ray(point: Coord, from: Coord, to: Coord) -> bool {
    (from.y <= point.y) != (to.y <= point.y) && (leftness(from, to, point) > 0.0) == (from.y < to.y)
}

/// Those of `probes`, which are in order of y, that lie inside an odd number of the rings.
pub(super) fn enclosed<'a, T>(
    rings: impl Iterator<Item = &'a LineString>,
    probes: &[(Coord, T)],
) -> impl Iterator<Item = &T> {
    let mut inside = vec![false; probes.len()];
    if !probes.is_empty() {
        for edge in rings.flat_map(LineString::lines) {
            let (low, high) = (edge.start.y.min(edge.end.y), edge.start.y.max(edge.end.y));
            let first = probes.partition_point(|(probe, _)| probe.y < low);
            let level = probes[first..]
                .iter()
                .take_while(|(probe, _)| probe.y < high);
            for ((probe, _), inside) in level.zip(&mut inside[first..]) {
                *inside ^= crosses_ray(*probe, edge.start, edge.end);
            }
        }
    }
    (probes.iter().zip(inside)).filter_map(|((_, item), inside)| inside.then_some(item))
}
