//! Ordinary kriging, fitted by maximum likelihood.

mod cells;
mod fit;
mod model;

use geo::Intersects;
use geo_types::{Coord, Rect};

use self::cells::Cell;
use self::fit::{Search, likelihood};
use self::model::{Correlation, Group, Solution};
use super::mesh::Mesh;
use super::nearest::Nearest;
use super::samples::Sample;
use super::sloped::Sloped;
use crate::error::{Error, Result};
use crate::feature::bounds;
use crate::wording::{short, significant};

/// Up to so many samples are solved for at once. The cost grows with the cube of this.
const MOST_AT_ONCE: usize = 300;

/// Beyond that, the fit is to so many groups of so many neighbours: it has to be good at the
/// distances that predictions are made over.
const FITTED_GROUPS: usize = 10;
const FITTED_NEIGHBOURS: usize = 80;

/// And the leave-one-out error is that of the samples in so many cells.
const VALIDATED_CELLS: usize = 200;

/// A nugget of this many times the variance leaves little but the mean.
const NOISY: f64 = 4.0;

pub(super) struct Kriging {
    correlation: Correlation,
    variance: f64,
    /// `None` if all samples are solved at once.
    local: Option<Local>,
}

struct Local {
    /// What the cells tile.
    square: Rect,
    cells: Vec<Cell>,
    nearest: Nearest,
}

impl Kriging {
    pub fn fit(mesh: &Mesh, threads: usize) -> Result<Self> {
        let samples = &mesh.samples;
        let extent = mesh.bounds.width().max(mesh.bounds.height());
        let local = (samples.len() > MOST_AT_ONCE).then(|| {
            let (nearest, half) = (Nearest::new(samples), Coord::from([extent * 0.51; 2]));
            let square = Rect::new(mesh.bounds.center() - half, mesh.bounds.center() + half);
            Local {
                square,
                cells: Cell::tiling(square, &nearest),
                nearest,
            }
        });
        let groups: Vec<Group> = match &local {
            None => vec![Group::new(samples.clone())],
            Some(Local { nearest, .. }) => {
                let round = |centre: Sample| nearest.to(centre.position).take(FITTED_NEIGHBOURS);
                let group =
                    |centre| Group::new(round(centre).map(|found| samples[found.0]).collect());
                spread(samples, FITTED_GROUPS).map(group).collect()
            }
        };
        let ranges = (mesh.spacing() / 10.0, extent * 20.0);
        let correlation = Search {
            groups: &groups,
            ranges,
        }
        .run(threads)?;
        let (_, variance) = likelihood(&groups, correlation).ok_or_else(unsolvable)?;
        Ok(Self {
            correlation,
            variance,
            local,
        })
    }

    fn solve<'a>(&self, group: &'a Group) -> Result<Solution<'a>> {
        group.solve(self.correlation).ok_or_else(unsolvable)
    }

    /// The prediction at each of one or more positions and, if wanted, its mean squared error.
    pub fn predict(
        &self,
        samples: &[Sample],
        positions: &[Coord],
        with_error: bool,
    ) -> Result<Vec<(Sloped, f64)>> {
        let Some(Local {
            square,
            cells,
            nearest,
        }) = &self.local
        else {
            let group = Group::new(samples.to_vec());
            let found = self
                .solve(&group)?
                .predict(positions, with_error)
                .into_iter();
            return Ok(found
                .map(|(value, error)| (value, error * self.variance))
                .collect());
        };
        // Beyond the cells, those on the edge keep their weights.
        let (low, high) = (square.min(), square.max());
        let clamp =
            |at: &Coord| Coord::from((at.x.clamp(low.x, high.x), at.y.clamp(low.y, high.y)));
        let clamped: Vec<Coord> = positions.iter().map(clamp).collect();
        let area = bounds(&clamped);
        // Measured from one of the values, so that a flat is flat to the bit.
        let base = samples[0].value;
        let mut sums = vec![(Sloped::default(), 0.0, Sloped::default()); positions.len()];
        for &cell in cells.iter().filter(|cell| cell.reach().intersects(&area)) {
            let reach = cell.reach();
            let (numbers, reached): (Vec<usize>, Vec<Coord>) =
                (positions.iter().copied().enumerate())
                    .filter(|&(number, _)| reach.intersects(&clamped[number]))
                    .unzip();
            if reached.is_empty() {
                continue;
            }
            let group = Group::new(pick(samples, cell, nearest));
            let found = self.solve(&group)?.predict(&reached, with_error);
            for (number, (value, error)) in numbers.into_iter().zip(found) {
                let (weight, sum) = (cell.weight(clamped[number]), &mut sums[number]);
                sum.0 += weight * (value + Sloped::flat(-base));
                sum.1 += weight.value * error * self.variance;
                sum.2 += weight;
            }
        }
        let mean = |(value, error, weight): (Sloped, f64, Sloped)| {
            (Sloped::flat(base) + value / weight, error / weight.value)
        };
        Ok(sums.into_iter().map(mean).collect())
    }

    /// The root mean square of the leave-one-out errors, and how many samples it is taken over.
    fn leave_one_out(&self, samples: &[Sample]) -> Result<(f64, usize)> {
        let mut misses = Vec::new();
        match &self.local {
            None => misses = self.solve(&Group::new(samples.to_vec()))?.leave_one_out(),
            Some(Local { cells, nearest, .. }) => {
                for cell in spread(cells, VALIDATED_CELLS) {
                    let members = pick(samples, cell, nearest);
                    let all = self.solve(&Group::new(members.clone()))?.leave_one_out();
                    let own = members
                        .iter()
                        .zip(all)
                        .filter(|(s, _)| cell.holds(s.position));
                    misses.extend(own.map(|(_, miss)| miss));
                }
            }
        }
        let squares: f64 = misses.iter().map(|miss| miss * miss).sum();
        Ok(((squares / misses.len() as f64).sqrt(), misses.len()))
    }

    /// Whether the fit takes the values for mostly noise.
    pub fn sees_noise(&self) -> bool {
        self.local.is_none() && self.correlation.nugget > NOISY
    }

    /// The fitted parameters and the leave-one-out error, in words.
    pub fn describe(&self, samples: &[Sample]) -> Result<String> {
        let figure = |number: f64| short(significant(number, 4));
        let [x, y] = (self.correlation.axes)
            .map(|axis| format!("range {}, power {:.2}", figure(axis.range), axis.power));
        let axes = if x == y {
            x
        } else {
            format!("{x} along x; {y} along y")
        };
        let (error, count) = self.leave_one_out(samples)?;
        Ok(format!(
            "{axes}, variance {}, nugget {}; leave-one-out RMS error {} over {count} points",
            figure(self.variance),
            figure(self.variance * self.correlation.nugget),
            figure(error),
        ))
    }
}

/// Up to `count` items from all along a list. The steps are uneven, so that in a list that runs
/// by rows they do not all fall in one column.
fn spread<T: Copy>(items: &[T], count: usize) -> impl Iterator<Item = T> {
    let count = count.min(items.len());
    (0..count).map(move |k| {
        let (first, end) = (k * items.len() / count, (k + 1) * items.len() / count);
        items[first + ((end - first) as f64 * (0.618 * (k + 1) as f64).fract()) as usize]
    })
}

fn pick(samples: &[Sample], cell: Cell, nearest: &Nearest) -> Vec<Sample> {
    cell.members(nearest)
        .into_iter()
        .map(|number| samples[number])
        .collect()
}

fn unsolvable() -> Error {
    Error::input("kriging finds no model for these values: use --interpolate natural")
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, scatter};
    use super::*;

    fn waves(x: f64, y: f64) -> f64 {
        (6.0 * x).sin() * (5.0 * y).cos()
    }

    /// Waves with uniform noise of variance 0.1² / 3.
    fn noisy(count: usize) -> Mesh {
        let mut samples = scatter(count, 1, waves);
        for (sample, noise) in samples
            .iter_mut()
            .zip(scatter(count, 2, |x, _| 0.2 * x - 0.1))
        {
            sample.value += noise.value;
        }
        Mesh::delaunay(samples).unwrap()
    }

    #[test]
    fn the_fit_finds_the_noise() {
        let kriging = Kriging::fit(&noisy(120), 2).unwrap();
        assert_near(
            kriging.variance * kriging.correlation.nugget,
            0.01 / 3.0,
            0.001,
        );
    }

    #[test]
    fn the_axes_part_only_when_the_samples_ask_for_it() {
        let axes = |function: fn(f64, f64) -> f64| {
            let mesh = Mesh::delaunay(scatter(50, 3, function)).unwrap();
            Kriging::fit(&mesh, 2).unwrap().correlation.axes
        };
        let [x, y] = axes(|x, y| (12.0 * x).sin() + 0.3 * y);
        assert!(y.range > 3.0 * x.range);
        let [x, y] = axes(|x, y| (-9.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2))).exp());
        assert_eq!(x, y);
    }

    #[test]
    fn cells_join_without_steps() {
        let mesh = noisy(1000);
        let kriging = Kriging::fit(&mesh, 2).unwrap();
        let step = 1e-4;
        let path: Vec<Coord> = (0..10_000)
            .map(|k| (f64::from(k) * step, 0.37).into())
            .collect();
        let found = kriging.predict(&mesh.samples, &path, true).unwrap();
        for (pair, position) in found.windows(2).zip(path) {
            let [(a, error), (b, _)] = [pair[0], pair[1]];
            assert_near(
                b.value - a.value,
                (a.gradient.x + b.gradient.x) / 2.0 * step,
                1e-6,
            );
            assert_near(a.value, waves(position.x, position.y), 4.0 * error.sqrt());
        }
    }
}
