//! Points that are the pixel centres of a regular grid, as in an XYZ file.

use super::samples::Sample;

/// Printed coordinates may miss their column or row by this share of a pixel.
const ROUNDING: f64 = 0.02;

/// A grid with pixels left out is still a grid if it has this many, most of them side by side,
/// and they fill this share of it.
const FEWEST_WITH_GAPS: usize = 100;
const SIDE_BY_SIDE: f64 = 0.8;
const LEAST_FILLED: f64 = 0.05;

/// A north-up raster.
pub(crate) struct Lattice {
    pub values: Vec<f64>,
    pub width: usize,
    pub transform: [f64; 6],
}

/// Evenly spaced coordinates.
struct Axis {
    first: f64,
    step: f64,
    count: usize,
}

impl Lattice {
    pub fn find(samples: &[Sample]) -> Option<Self> {
        let most = samples.len() as f64 / LEAST_FILLED;
        let cols = Axis::find(
            samples.iter().map(|sample| sample.position.x).collect(),
            most,
        )?;
        let rows = Axis::find(
            samples.iter().map(|sample| -sample.position.y).collect(),
            most,
        )?;
        let area = cols
            .count
            .checked_mul(rows.count)
            .filter(|&area| area as f64 <= most)?;
        let (mut values, mut given) = (vec![f64::NAN; area], vec![false; area]);
        for Sample { position, value } in samples {
            let index = rows.index(-position.y) * cols.count + cols.index(position.x);
            if std::mem::replace(&mut given[index], true) {
                return None;
            }
            values[index] = *value;
        }
        let is_joined = |stride: usize| {
            let pairs = given
                .iter()
                .zip(&given[stride..])
                .filter(|(a, b)| **a && **b);
            pairs.count() as f64 >= SIDE_BY_SIDE * samples.len() as f64
        };
        let is_grid = samples.len() == area
            || (samples.len() >= FEWEST_WITH_GAPS && is_joined(1) && is_joined(cols.count));
        is_grid.then(|| Self {
            values,
            width: cols.count,
            transform: [cols.edge(), cols.step, 0.0, -rows.edge(), 0.0, -rows.step],
        })
    }
}

impl Axis {
    /// `None` unless there are from three to `most` places.
    fn find(mut coordinates: Vec<f64>, most: f64) -> Option<Self> {
        coordinates.sort_unstable_by(f64::total_cmp);
        coordinates.dedup();
        let gaps = || coordinates.windows(2).map(|pair| pair[1] - pair[0]);
        let least = gaps().min_by(f64::total_cmp)?;
        let steps: f64 = gaps().map(|gap| (gap / least).round()).sum();
        let first = coordinates[0];
        let step = (coordinates.last()? - first) / steps;
        let is_on_grid = |coordinate: &f64| {
            let place = (coordinate - first) / step;
            (place - place.round()).abs() <= ROUNDING
        };
        ((2.0..most).contains(&steps) && coordinates.iter().all(is_on_grid)).then(|| Self {
            first,
            step,
            count: steps as usize + 1,
        })
    }

    fn index(&self, coordinate: f64) -> usize {
        ((coordinate - self.first) / self.step).round() as usize
    }

    fn edge(&self) -> f64 {
        self.first - self.step / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::scatter;
    use super::*;

    fn grid(side: u32) -> Vec<Sample> {
        let sample = |k: u32| {
            Sample::new(
                f64::from(k / side) * 10.0,
                f64::from(k % side) * 5.0,
                k.into(),
            )
        };
        (0..side * side).map(sample).collect()
    }

    #[test]
    fn a_grid_in_any_order_is_north_up() {
        let lattice = Lattice::find(&grid(3)).unwrap();
        assert_eq!(
            lattice.values,
            [2.0, 5.0, 8.0, 1.0, 4.0, 7.0, 0.0, 3.0, 6.0]
        );
        assert_eq!(lattice.transform, [-5.0, 10.0, 0.0, 12.5, 0.0, -5.0]);
        assert!(Lattice::find(&grid(20)[7..]).is_some());
    }

    #[test]
    fn other_patterns_are_points() {
        let every_other = |side| grid(side).into_iter().step_by(2).collect();
        for samples in [
            grid(2),
            every_other(3),
            every_other(21),
            scatter(200, 1, f64::min),
        ] {
            assert!(Lattice::find(&samples).is_none());
        }
    }
}
