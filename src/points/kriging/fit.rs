//! The most likely correlation for the samples.

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;

use super::model::{Correlation, Decay, Group};
use crate::error::Result;
use crate::parallel;

/// The least nugget keeps the correlations invertible. At the greatest, the samples are all noise.
const NUGGETS: (f64, f64) = (1e-8, 10.0);

/// The axes get parameters of their own only if that lowers the deviance by more than this, which
/// chance does one time in twenty.
const WORTH_PARTING: f64 = 6.0;

/// How many of the best points of a coarse lattice the search starts from.
const STARTS: usize = 2;

/// A search ends when the deviances of its simplex agree to this, or after so many steps.
const SETTLED: f64 = 0.005;
const MOST_STEPS: u64 = 200;

/// The deviance, n·ln s² + ln det R, and the variance s² of the process. Groups count as independent.
pub(super) fn likelihood(groups: &[Group], correlation: Correlation) -> Option<(f64, f64)> {
    let (mut count, mut squares, mut log_determinant) = (0.0, 0.0, 0.0);
    for group in groups {
        let solution = group.solve(correlation)?;
        count += group.count() as f64;
        squares += solution.sum_of_squares();
        log_determinant += solution.log_determinant();
    }
    let variance = squares / count;
    let deviance = count * variance.max(f64::MIN_POSITIVE).ln() + log_determinant;
    deviance.is_finite().then_some((deviance, variance))
}

/// The parameters are angles whose sines span their limits: the nugget, then the range and the
/// power, once for both axes or once for each.
#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub groups: &'a [Group],
    /// The least and greatest range.
    pub ranges: (f64, f64),
}

impl Search<'_> {
    pub fn run(self, threads: usize) -> Result<Correlation> {
        let mut lattice = Vec::new();
        for nugget in [-1.0, 0.0, 0.6] {
            for range in [-0.6, -0.2, 0.2, 0.6] {
                lattice.extend([-0.4, 1.2].map(|power| vec![nugget, range, power]));
            }
        }
        let starts = ranked(threads, &lattice, |angles| {
            (self.deviance(angles), angles.to_vec())
        })?;
        let starts: Vec<_> = starts
            .into_iter()
            .take(STARTS)
            .map(|start| start.1)
            .collect();
        let (deviance, shared) = ranked(threads, &starts, |start| self.descend(start))?.remove(0);
        let (parted_deviance, parted) = self.descend(&[&shared[..], &shared[1..]].concat());
        let is_parted = parted_deviance < deviance - WORTH_PARTING;
        Ok(self.correlation(if is_parted { &parted } else { &shared }))
    }

    fn correlation(self, angles: &[f64]) -> Correlation {
        let between = |(low, high): (f64, f64), angle: f64| {
            low * (high / low).powf((1.0 + angle.sin()) / 2.0)
        };
        let decay = |first: usize| Decay {
            range: between(self.ranges, angles[first]),
            power: between((1.0, 2.0), angles[first + 1]),
        };
        Correlation {
            axes: [decay(1), decay(angles.len() - 2)],
            nugget: between(NUGGETS, angles[0]),
        }
    }

    fn deviance(self, angles: &[f64]) -> f64 {
        likelihood(self.groups, self.correlation(angles)).map_or(f64::MAX, |found| found.0)
    }

    fn descend(self, start: &[f64]) -> (f64, Vec<f64>) {
        let mut simplex = vec![start.to_vec(); start.len() + 1];
        (0..start.len()).for_each(|k| simplex[k][k] += 0.2);
        let best = || {
            let solver = NelderMead::new(simplex).with_sd_tolerance(SETTLED).ok()?;
            let executor =
                Executor::new(self, solver).configure(|state| state.max_iters(MOST_STEPS));
            let mut state = executor.run().ok()?.state;
            Some((state.get_best_cost(), state.take_best_param()?))
        };
        best().unwrap_or_else(|| (self.deviance(start), start.to_vec()))
    }
}

impl CostFunction for Search<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, angles: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.deviance(angles))
    }
}

/// The deviance and parameters that each start leads to, the best first.
fn ranked(
    threads: usize,
    starts: &[Vec<f64>],
    lead: impl Fn(&[f64]) -> (f64, Vec<f64>) + Sync,
) -> Result<Vec<(f64, Vec<f64>)>> {
    let mut ends = Vec::new();
    let work = |(): &mut (), index: usize| Ok(lead(&starts[index]));
    parallel::in_order(threads, starts.len(), work, |_, end| {
        ends.push(end);
        Ok(())
    })?;
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(ends)
}
