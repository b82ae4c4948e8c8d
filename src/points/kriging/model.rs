//! A constant plus a Gaussian process, given a few hundred samples at most (Buck 1993).

use geo_types::Coord;
use nalgebra::{DMatrix, DVector};

use crate::points::samples::Sample;
use crate::points::sloped::Sloped;

/// Positions predicted at once, which bounds the memory for their correlations.
const BATCH: usize = 512;

/// The correlation along one axis: exp(−(|Δ| / range)^power).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Decay {
    pub range: f64,
    pub power: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Correlation {
    pub axes: [Decay; 2],
    /// The variance of the noise in each sample, as a share of that of the process.
    pub nugget: f64,
}

/// Samples to be solved for together.
pub(super) struct Group {
    samples: Vec<Sample>,
    /// The logarithm of the distance along each axis between each pair, by columns of a lower triangle.
    log_gaps: Vec<[f64; 2]>,
}

/// With R = L·Lᵀ the samples' correlations, z their values and 1 a column of ones.
pub(super) struct Solution<'a> {
    samples: &'a [Sample],
    correlation: Correlation,
    /// L.
    root: DMatrix<f64>,
    /// L⁻¹·1.
    ones: DVector<f64>,
    /// L⁻¹·(z − mean).
    residuals: DVector<f64>,
    pub mean: f64,
}

impl Decay {
    /// For each coordinate, a column of correlations with the samples' and one of their derivatives.
    fn tables(self, samples: &[f64], coordinates: &[f64]) -> [DMatrix<f64>; 2] {
        let mut values = DMatrix::zeros(samples.len(), coordinates.len());
        let mut slopes = values.clone();
        let gaps =
            (coordinates.iter()).flat_map(|at| samples.iter().map(move |sample| at - sample));
        for ((gap, value), slope) in gaps.zip(values.iter_mut()).zip(slopes.iter_mut()) {
            let exponent = (gap.abs() / self.range).powf(self.power);
            *value = falloff(exponent);
            if gap != 0.0 {
                *slope = -self.power * exponent / gap * *value;
            }
        }
        [values, slopes]
    }
}

/// exp(−exponent), but never so small that products of it are subnormal, and slow.
fn falloff(exponent: f64) -> f64 {
    if exponent > 50.0 {
        0.0
    } else {
        (-exponent).exp()
    }
}

impl Group {
    pub fn new(samples: Vec<Sample>) -> Self {
        let mut log_gaps = Vec::with_capacity(samples.len().pow(2) / 2);
        for (k, sample) in samples.iter().enumerate() {
            let gaps = (samples[k + 1..].iter()).map(|other| other.position - sample.position);
            log_gaps.extend(gaps.map(|gap| [gap.x.abs().ln(), gap.y.abs().ln()]));
        }
        Self { samples, log_gaps }
    }

    pub fn count(&self) -> usize {
        self.samples.len()
    }

    /// `None` if rounding leaves the correlations with no inverse.
    pub fn solve(&self, correlation: Correlation) -> Option<Solution<'_>> {
        let count = self.count();
        let log_ranges = correlation.axes.map(|axis| axis.range.ln());
        let mut matrix = DMatrix::from_diagonal_element(count, count, 1.0 + correlation.nugget);
        let pairs = (0..count).flat_map(|col| (col + 1..count).map(move |row| (row, col)));
        for (pair, gaps) in pairs.zip(&self.log_gaps) {
            let term = |k: usize| (correlation.axes[k].power * (gaps[k] - log_ranges[k])).exp();
            matrix[pair] = falloff(term(0) + term(1));
        }
        let root = matrix.cholesky()?.unpack();
        let base = self.samples[0].value;
        let values = DVector::from_iterator(count, self.samples.iter().map(|s| s.value - base));
        let values = root.solve_lower_triangular(&values)?;
        let ones = root.solve_lower_triangular(&DVector::repeat(count, 1.0))?;
        let mean = ones.dot(&values) / ones.norm_squared();
        Some(Solution {
            samples: &self.samples,
            correlation,
            root,
            residuals: values - &ones * mean,
            ones,
            mean: base + mean,
        })
    }
}

impl Solution<'_> {
    /// The number of samples times the most likely variance of the process.
    pub fn sum_of_squares(&self) -> f64 {
        self.residuals.norm_squared()
    }

    pub fn log_determinant(&self) -> f64 {
        2.0 * self.root.map_diagonal(f64::ln).sum()
    }

    fn inverse_root(&self) -> DMatrix<f64> {
        let mut inverse = DMatrix::identity(self.samples.len(), self.samples.len());
        self.root.solve_lower_triangular_unchecked_mut(&mut inverse);
        inverse
    }

    fn weights(&self) -> DVector<f64> {
        self.root
            .tr_solve_lower_triangular_unchecked(&self.residuals)
    }

    /// How far each sample is from what the others predict for it.
    pub fn leave_one_out(&self) -> Vec<f64> {
        let inverse = self.inverse_root();
        (inverse.column_iter().zip(&self.weights()))
            .map(|(column, weight)| {
                let trend = column.dot(&self.ones).powi(2) / self.ones.norm_squared();
                weight / (column.norm_squared() - trend)
            })
            .collect()
    }

    /// The prediction at each position and, if wanted, its mean squared error as a share of the
    /// variance of the process.
    pub fn predict(&self, positions: &[Coord], with_error: bool) -> Vec<(Sloped, f64)> {
        // The correlation is a product over the axes, so a grid needs it only for each row and column.
        let [(cols, [by_x, x_slopes]), (rows, [by_y, y_slopes])] = [0, 1].map(|axis| {
            let along = |position: Coord| <[f64; 2]>::from(position)[axis];
            let (distinct, ranks) = ranked(positions.iter().copied().map(along).collect());
            let samples: Vec<f64> = self.samples.iter().map(|s| along(s.position)).collect();
            (
                ranks,
                self.correlation.axes[axis].tables(&samples, &distinct),
            )
        });
        let weights = self.weights();
        let weighted = |mut table: DMatrix<f64>| {
            (table.column_iter_mut()).for_each(|mut column| column.component_mul_assign(&weights));
            table
        };
        let (levels, y_slopes) = (weighted(by_y.clone()), weighted(y_slopes));
        let mut estimates: Vec<_> = (cols.iter().zip(&rows))
            .map(|(&col, &row)| {
                let (across, level) = (by_x.column(col), levels.column(row));
                let gradient = (
                    x_slopes.column(col).dot(&level),
                    across.dot(&y_slopes.column(row)),
                );
                (
                    Sloped::new(self.mean + across.dot(&level), gradient.into()),
                    0.0,
                )
            })
            .collect();
        if with_error {
            let inverse = self.inverse_root();
            for (batch, first) in estimates.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
                let mut correlations = by_x.select_columns(&cols[first..][..batch.len()]);
                correlations
                    .component_mul_assign(&by_y.select_columns(&rows[first..][..batch.len()]));
                for ((_, error), whitened) in batch
                    .iter_mut()
                    .zip((&inverse * correlations).column_iter())
                {
                    let trend = (whitened.dot(&self.ones) - 1.0).powi(2) / self.ones.norm_squared();
                    *error = (1.0 - whitened.norm_squared() + trend).max(0.0);
                }
            }
        }
        estimates
    }
}

/// The different numbers in order, and the place of each given number among them.
fn ranked(numbers: Vec<f64>) -> (Vec<f64>, Vec<usize>) {
    let mut distinct = numbers.clone();
    distinct.sort_unstable_by(f64::total_cmp);
    distinct.dedup();
    let rank = |number: &f64| distinct.partition_point(|other| other < number);
    let ranks = numbers.iter().map(rank).collect();
    (distinct, ranks)
}

#[cfg(test)]
mod tests {
    use super::super::fit::likelihood;
    use super::*;
    use crate::points::testing::{LEE, assert_near};

    #[test]
    fn lees_six_points() {
        let exact = [
            2.19510282, 6.32126768, 6.91704308, 2.39763643, 0.18699741, 0.08439367, 0.19923450,
            5.5, 1.84274961,
        ];
        let noisy = [
            2.14179028, 4.43337739, 6.63578398, 2.41723451, 0.35301450, 0.08340036, 0.15389197,
            4.84188268, 1.81163483,
        ];
        let axes = [0.001_f64, 0.002].map(|theta| Decay {
            range: theta.powf(-0.5),
            power: 2.0,
        });
        let groups = [Group::new(LEE.to_vec())];
        for (nugget, expected) in [(0.0, exact), (0.1, noisy)] {
            let correlation = Correlation { axes, nugget };
            let solution = groups[0].solve(correlation).unwrap();
            let (deviance, variance) = likelihood(&groups, correlation).unwrap();
            let at = solution.predict(&[(55.0, 10.0).into(), (60.0, 25.0).into()], true);
            let (Sloped { value, gradient }, error) = at[0];
            let squares: f64 = solution
                .leave_one_out()
                .iter()
                .map(|miss| miss * miss)
                .sum();
            let found = [
                solution.mean,
                variance,
                deviance,
                value,
                variance * error,
                gradient.x,
                gradient.y,
                at[1].0.value,
                (squares / 6.0).sqrt(),
            ];
            for (found, expected) in found.into_iter().zip(expected) {
                assert_near(found, expected, 1e-8);
            }
        }
    }
}
