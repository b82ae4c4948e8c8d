//! The ground round each level in which its true contour probably lies.

use std::sync::Arc;

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use super::Scatter;
use super::gridded::{Gridded, above_zero};
use super::mesh::{Mesh, cross};
use super::samples::Sample;
use crate::error::{Error, Result};
use crate::grid::{MemoryField, Range};
use crate::levels::{Extend, LevelOptions, Levels};
use crate::surface::Surface;

/// With more degrees of freedom than this, Student's t is the normal distribution to four digits.
const MOST_FREEDOM: usize = 20_000;

/// A polygon reaches at least this far from its contour, so that it can be drawn: as a share of
/// the range of a mesh, and in pixels of a grid.
const NARROWEST_OF_RANGE: f64 = 1e-4;
const NARROWEST_IN_PIXELS: f64 = 0.1;

pub(crate) struct Confidence {
    spread: Spread,
    logarithmic: bool,
}

enum Spread {
    /// The same half-width everywhere.
    Even(f64),
    /// The square of the half-width stands in for each pixel's variance.
    Varying(Gridded),
}

impl Confidence {
    /// From how much the two diagonals of pairs of triangles disagree (Butler 1967).
    pub fn of_mesh(scatter: &Scatter, probability: f64) -> Result<Self> {
        let differences = diagonal_differences(&scatter.mesh);
        if differences.is_empty() {
            return Err(Error::input(format!(
                "{}: there are too few points to estimate the error: leave out --confidence",
                scatter.label
            )));
        }
        let mean_square = differences.iter().map(|q| q * q).sum::<f64>() / differences.len() as f64;
        let Range { low, high } = scatter.survey.range;
        let least = NARROWEST_OF_RANGE * (scatter.to_own(high) - scatter.to_own(low));
        let spread =
            Spread::Even(half_width(mean_square, differences.len(), probability).max(least));
        Ok(Self {
            spread,
            logarithmic: scatter.logarithmic,
        })
    }

    /// From the variances of kriging.
    pub fn of_grid(mut grid: Gridded, logarithmic: bool, probability: f64) -> Self {
        let factor = quantile(usize::MAX, probability).powi(2);
        for (variance, [x, y]) in grid.variances.iter_mut().zip(&grid.slopes) {
            *variance = (*variance * factor).max(NARROWEST_IN_PIXELS.powi(2) * (x * x + y * y));
        }
        Self {
            spread: Spread::Varying(grid),
            logarithmic,
        }
    }

    /// The one band that is a level's polygons, and the surface that it is a band of, unless that
    /// is the contoured surface itself.
    pub fn round(&self, level: f64, range: Range) -> Result<(Levels, Option<Surface>)> {
        let grid = match &self.spread {
            Spread::Varying(grid) => grid,
            Spread::Even(width) => {
                let limit = |step: f64| {
                    if self.logarithmic {
                        level * step.exp().min(1e100)
                    } else {
                        level + step
                    }
                };
                let fixed = vec![limit(-width), limit(*width)];
                let options = LevelOptions {
                    fixed,
                    extend: Extend::Neither,
                    ..LevelOptions::default()
                };
                return Ok((options.resolve(range)?, None));
            }
        };
        // The squared half-width less the squared distance from the level is quadratic across the
        // contour, so the seamed surface follows it even where the polygon is thinner than a pixel.
        let level = if self.logarithmic { level.ln() } else { level };
        let node = |index: usize| {
            let miss = grid.values[index] - level;
            let slope = |axis: usize| {
                let [before, after] = grid.steps(&grid.variances, index, axis);
                (before + after) / 2.0 - 2.0 * miss * grid.slopes[index][axis]
            };
            (grid.variances[index] - miss * miss, [slope(0), slope(1)])
        };
        let (values, slopes): (Vec<f64>, _) = (0..grid.values.len()).map(node).unzip();
        let size = values
            .iter()
            .copied()
            .fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let field = MemoryField::new(values, grid.width).with_slopes(slopes);
        Ok((above_zero(size)?, Some(Surface::new(Arc::new(field)))))
    }
}

/// The disagreement of each convex pair of triangles, with no triangle taken twice.
fn diagonal_differences(mesh: &Mesh) -> Vec<f64> {
    let mut taken = vec![false; mesh.triangles().len()];
    let difference = |side: usize| {
        let pair = [side / 3, mesh.twin(side)? / 3];
        let corners = mesh
            .convex_pair(side)
            .filter(|_| !taken[pair[0]] && !taken[pair[1]])?;
        (taken[pair[0]], taken[pair[1]]) = (true, true);
        let [first, second] = along_diagonals(corners);
        Some(first - second)
    };
    mesh.sides().filter_map(difference).collect()
}

/// The linear estimate along each diagonal, where they cross.
fn along_diagonals([a, b, c, d]: [Sample; 4]) -> [f64; 2] {
    [[a, c, b, d], [b, d, a, c]].map(|[from, to, left, right]| {
        let across = right.position - left.position;
        let share = cross(left.position - from.position, across)
            / cross(to.position - from.position, across);
        from.value + share * (to.value - from.value)
    })
}

fn half_width(mean_square: f64, pairs: usize, probability: f64) -> f64 {
    quantile(pairs, probability) * (mean_square / 2.0).sqrt()
}

/// The size that Student's t stays within, with this probability.
fn quantile(freedom: usize, probability: f64) -> f64 {
    let below = (0.5 + probability / 2.0).min(1.0 - f64::EPSILON);
    match StudentsT::new(0.0, 1.0, freedom as f64) {
        Ok(student) if freedom <= MOST_FREEDOM => student.inverse_cdf(below),
        _ => Normal::standard().inverse_cdf(below),
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{A, B, D, E, assert_near};
    use super::*;

    #[test]
    fn butlers_example() {
        let [first, second] = along_diagonals([A, D, B, E]);
        assert_near(first, 1.704878, 1e-6);
        assert_near(second, 3.524390, 1e-6);
        let differences = diagonal_differences(&Mesh::delaunay(vec![A, D, B, E]).unwrap());
        assert_eq!(differences.len(), 1);
        assert_near(differences[0].powi(2), 3.310625, 1e-6);
        assert_near(half_width(2.14101, 34, 0.95), 2.102666, 1e-6);
    }

    #[test]
    fn student_meets_the_normal_distribution() {
        assert_near(quantile(usize::MAX, 0.95), 1.959964, 1e-6);
        assert_near(quantile(MOST_FREEDOM, 0.95), 1.96, 1e-3);
    }
}
