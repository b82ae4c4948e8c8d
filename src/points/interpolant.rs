//! The chosen surface through the points.

use geo_types::Coord;

use super::kriging::Kriging;
use super::mesh::Place;
use super::natural::{Natural, Scratch};
use super::nearest::Nearest;
use super::sloped::Sloped;
use super::{Interpolation, PointOptions, Scatter, Triangulation, lee};
use crate::error::{Error, Result};
use crate::report::Report;

pub(crate) struct Interpolant {
    pub scatter: Scatter,
    method: Method,
    /// The greatest distance from a sample, and the index that finds it.
    reach: Option<(f64, Nearest)>,
}

enum Method {
    Natural(Natural),
    Linear,
    Idw(Nearest),
    Kriging(Kriging),
}

/// The surface at one position, in the mesh's units. What is not known is NaN.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Estimate {
    pub surface: Sloped,
    /// The mean squared error.
    pub variance: f64,
}

impl Estimate {
    const NONE: Self = Self::of(f64::NAN);

    const fn of(value: f64) -> Self {
        let gradient = Coord {
            x: f64::NAN,
            y: f64::NAN,
        };
        Self {
            surface: Sloped { value, gradient },
            variance: f64::NAN,
        }
    }
}

impl Interpolant {
    pub fn new(
        mut scatter: Scatter,
        options: &PointOptions,
        threads: usize,
        report: &dyn Report,
    ) -> Result<Self> {
        if options.triangulation == Some(Triangulation::Lee) {
            lee::improve(&mut scatter.mesh);
        }
        let (mesh, label) = (&scatter.mesh, &scatter.label);
        let method = match options.method() {
            Interpolation::Natural => Method::Natural(Natural::new(mesh)),
            Interpolation::Linear => Method::Linear,
            Interpolation::Idw => Method::Idw(Nearest::new(&mesh.samples)),
            Interpolation::Kriging => {
                let kriging = Kriging::fit(mesh, threads)
                    .map_err(|cause| Error::new(cause.kind(), format!("{label}: {cause}")))?;
                let what = if scatter.logarithmic {
                    "kriging the natural logarithm"
                } else {
                    "kriging"
                };
                report.note(&format!(
                    "{label}: {what} with {}",
                    kriging.describe(&mesh.samples)?
                ));
                if kriging.sees_noise() {
                    report.warn(&format!("{label}: kriging finds the values to be mostly noise, so its surface is nearly flat; --interpolate natural goes through every point"));
                }
                Method::Kriging(kriging)
            }
        };
        let reach = (options.max_distance).map(|distance| (distance, Nearest::new(&mesh.samples)));
        Ok(Self {
            scatter,
            method,
            reach,
        })
    }

    /// The surface at positions that lie near one another, out to `margin` beyond the hull and the
    /// greatest distance. Only kriging knows its variance.
    pub fn estimate(
        &self,
        positions: &[Coord],
        margin: f64,
        with_variance: bool,
    ) -> Result<Vec<Estimate>> {
        let mesh = &self.scatter.mesh;
        let mut estimates = vec![Estimate::NONE; positions.len()];
        let (mut side, mut scratch, mut deferred) = (0, Scratch::default(), Vec::new());
        for (number, &position) in positions.iter().enumerate() {
            if (position.x + position.y).is_nan()
                || self
                    .slack(position, margin)
                    .is_some_and(|slack| slack.value < 0.0)
            {
                continue;
            }
            let place = mesh.locate(position, side);
            side = place.side();
            let surface = &mut estimates[number].surface;
            match (place, &self.method) {
                (Place::Outside { distance, .. }, _) if distance > margin => {}
                (_, Method::Natural(natural)) => {
                    *surface = natural.at(mesh, position, place, &mut scratch)
                }
                (_, Method::Linear) => *surface = mesh.linear(position, place),
                (_, Method::Idw(nearest)) => {
                    surface.value = nearest.inverse_distance(&mesh.samples, position)
                }
                (_, Method::Kriging(_)) => deferred.push(number),
            }
        }
        if let Method::Kriging(kriging) = &self.method
            && !deferred.is_empty()
        {
            let wanted: Vec<Coord> = deferred.iter().map(|&number| positions[number]).collect();
            let found = kriging.predict(&mesh.samples, &wanted, with_variance)?;
            for (number, (surface, variance)) in deferred.into_iter().zip(found) {
                estimates[number] = Estimate { surface, variance };
            }
        }
        Ok(estimates)
    }

    /// One less the square of the distance to the nearest sample, measured in the greatest distance
    /// plus a margin. It is quadratic round each sample, so its contour at 0 is of true circles.
    pub(super) fn slack(&self, position: Coord, margin: f64) -> Option<Sloped> {
        let (distance, nearest) = self.reach.as_ref()?;
        let sample = self.scatter.mesh.samples[nearest.closest(position)?];
        let reach = distance + margin;
        let offset = (position - sample.position) / reach;
        Some(Sloped::new(
            1.0 - offset.x * offset.x - offset.y * offset.y,
            offset * (-2.0 / reach),
        ))
    }

    pub fn max_distance(&self) -> Option<f64> {
        self.reach.as_ref().map(|reach| reach.0)
    }
}
