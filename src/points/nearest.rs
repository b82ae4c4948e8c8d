//! The samples nearest to a position.

use geo_types::{Coord, Rect};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::samples::Sample;

/// How many samples inverse distance weighting takes, after Butler (1967).
const WEIGHTED: usize = 4;

/// An index of samples, which it knows by their numbers.
pub(super) struct Nearest(RTree<GeomWithData<[f64; 2], usize>>);

impl Nearest {
    pub fn new(samples: &[Sample]) -> Self {
        let entry =
            |(sample, number): (&Sample, _)| GeomWithData::new(sample.position.into(), number);
        Self(RTree::bulk_load(
            samples.iter().zip(0..).map(entry).collect(),
        ))
    }

    /// Every sample and its distance, the nearest first.
    pub fn to(&self, position: Coord) -> impl Iterator<Item = (usize, f64)> {
        (self
            .0
            .nearest_neighbor_iter_with_distance_2(&position.into()))
        .map(|(entry, square)| (entry.data, square.sqrt()))
    }

    pub fn closest(&self, position: Coord) -> Option<usize> {
        Some(self.0.nearest_neighbor(&position.into())?.data)
    }

    pub fn within(&self, area: Rect) -> impl Iterator<Item = usize> {
        let envelope = AABB::from_corners(area.min().into(), area.max().into());
        self.0.locate_in_envelope(&envelope).map(|entry| entry.data)
    }

    /// The mean of the nearest values, weighted by the inverse of their distance.
    pub fn inverse_distance(&self, samples: &[Sample], position: Coord) -> f64 {
        let (mut base, mut sum, mut weights) = (None, 0.0, 0.0);
        for (number, distance) in self.to(position).take(WEIGHTED) {
            let value = samples[number].value;
            if distance == 0.0 {
                return value;
            }
            sum += (value - *base.get_or_insert(value)) / distance;
            weights += 1.0 / distance;
        }
        base.map_or(f64::NAN, |base| base + sum / weights)
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{D, LEE, assert_near};
    use super::*;

    #[test]
    fn inverse_distance_takes_the_four_nearest() {
        let nearest = Nearest::new(&LEE);
        let four = [(2.1, 34.0), (1.0, 234.0), (5.5, 250.0), (1.2, 625.0_f64)];
        let sum: f64 = four.iter().map(|(z, square)| z / square.sqrt()).sum();
        let weights: f64 = four.iter().map(|(_, square)| 1.0 / square.sqrt()).sum();
        assert_near(
            nearest.inverse_distance(&LEE, (55.0, 10.0).into()),
            sum / weights,
            1e-12,
        );
        assert_eq!(nearest.inverse_distance(&LEE, D.position), D.value);
    }
}
