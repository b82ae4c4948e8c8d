//! Values at positions on a plane.

use geo_types::{Coord, Rect};

use crate::feature::bounds;
use crate::surface::{dot, right_of};

/// Positions nearer than this share of the points' extent are one position.
const SAME_WITHIN_EXTENT: f64 = 1e-9;

/// So are those that differ only in the last digits of their coordinates.
const SAME_WITHIN_MAGNITUDE: f64 = 1e-13;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sample {
    pub position: Coord,
    /// NaN if the row has a position but no value.
    pub value: f64,
}

impl Sample {
    pub const fn new(x: f64, y: f64, value: f64) -> Self {
        let position = Coord { x, y };
        Self { position, value }
    }
}

/// The least rectangle that holds the samples, of which there must be one.
pub(crate) fn extent(samples: &[Sample]) -> Rect {
    bounds(&Vec::from_iter(
        samples.iter().map(|sample| sample.position),
    ))
}

/// The greatest coordinate in a rectangle, whatever its sign.
pub(super) fn magnitude(bounds: Rect) -> f64 {
    let (low, high) = (bounds.min(), bounds.max());
    (-low.x).max(-low.y).max(high.x).max(high.y)
}

/// One sample for each position, with the mean of its values, in an order that does not depend
/// on that of the rows.
pub(super) fn average_repeats(mut samples: Vec<Sample>) -> Vec<Sample> {
    let bounds = extent(&samples);
    let quantum = (SAME_WITHIN_EXTENT * bounds.width().max(bounds.height()))
        .max(SAME_WITHIN_MAGNITUDE * magnitude(bounds));
    let scale = 1.0 / quantum;
    let key = |sample: &Sample| {
        let steps = (sample.position - bounds.min()) * scale;
        ((steps.x + 0.5) as i64, (steps.y + 0.5) as i64)
    };
    samples.sort_unstable_by(|a, b| key(a).cmp(&key(b)).then(a.value.total_cmp(&b.value)));
    let mean = |repeats: &[Sample]| {
        let first = repeats[0];
        let excess: f64 = repeats.iter().map(|other| other.value - first.value).sum();
        let value = first.value + excess / repeats.len() as f64;
        Sample { value, ..first }
    };
    (samples.chunk_by(|a, b| key(a) == key(b)))
        .map(mean)
        .collect()
}

/// Whether all positions are on one line, but for rounding.
pub(super) fn lie_in_a_row(samples: &[Sample]) -> bool {
    let offsets = || {
        samples
            .iter()
            .map(|sample| sample.position - samples[0].position)
    };
    let longest = offsets()
        .max_by(|a, b| dot(*a, *a).total_cmp(&dot(*b, *b)))
        .unwrap_or_default();
    offsets().all(|offset| {
        dot(offset, right_of(longest)).abs() <= SAME_WITHIN_EXTENT * dot(longest, longest)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_averaged_even_when_rounding_parts_them() {
        let rows = [(0.3, 1.0, 2.0), (5.0, 5.0, 7.0), (0.1 + 0.2, 1.0, 4.0)];
        let merged = average_repeats(rows.map(|(x, y, z)| Sample::new(x, y, z)).to_vec());
        let expected = [Sample::new(0.3, 1.0, 3.0), Sample::new(5.0, 5.0, 7.0)];
        assert_eq!(merged, expected);
    }
}
