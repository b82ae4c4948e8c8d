//! An interpolant's values and gradients at the pixel centres of a frame.

use std::sync::Arc;

use geo::MapCoords;
use geo_types::{Coord, Polygon};

use super::{Frame, Interpolant};
use crate::bands::isobands;
use crate::error::Result;
use crate::feature::Isoband;
use crate::grid::{MemoryField, Range};
use crate::levels::{Extend, LevelOptions, Levels};
use crate::report::{Report, Silent};
use crate::surface::Surface;
use crate::trace::{Detail, GridTracer};

/// A true slope is dropped if it is more than this many times the steeper step to the next pixel.
/// It then belongs to detail finer than the grid, and would make the surface overshoot.
const STEEPEST: f64 = 3.0;

/// In the mesh's units. What is not known is NaN.
#[derive(Clone)]
pub(crate) struct Gridded {
    pub(super) width: usize,
    pub(super) values: Vec<f64>,
    /// Per column and per row.
    pub(super) slopes: Vec<[f64; 2]>,
    /// Empty unless they were asked for.
    pub(super) variances: Vec<f64>,
}

impl Gridded {
    /// Pixels beyond the outline that get values, so that the surface is whole right up to it.
    pub const MARGIN: f64 = 3.0;

    pub fn new(
        interpolant: &Interpolant,
        frame: Frame,
        with_variances: bool,
        threads: usize,
        report: &dyn Report,
    ) -> Result<Self> {
        let mut grid = Self::blank(frame, with_variances);
        let margin = Self::MARGIN * frame.pixel;
        let work = |(): &mut (), centres: Vec<Coord>| {
            interpolant.estimate(&centres, margin, with_variances)
        };
        frame.fill(threads, report, work, |index, estimate| {
            grid.values[index] = estimate.surface.value;
            grid.slopes[index] = frame.slopes(estimate.surface.gradient);
            if with_variances {
                grid.variances[index] = estimate.variance;
            }
        })?;
        grid.drop_unresolved_slopes();
        Ok(grid)
    }

    fn blank(frame: Frame, with_variances: bool) -> Self {
        Self {
            width: frame.size.0,
            values: vec![0.0; frame.area()],
            slopes: vec![[0.0; 2]; frame.area()],
            variances: vec![0.0; if with_variances { frame.area() } else { 0 }],
        }
    }

    fn drop_unresolved_slopes(&mut self) {
        for index in 0..self.values.len() {
            for axis in 0..2 {
                let [before, after] = self.steps(&self.values, index, axis);
                if self.slopes[index][axis].abs() > STEEPEST * before.abs().max(after.abs()) {
                    self.slopes[index][axis] = f64::NAN;
                }
            }
        }
    }

    /// The rise from the pixel before, and to the pixel after, along an axis.
    pub(super) fn steps(&self, values: &[f64], index: usize, axis: usize) -> [f64; 2] {
        // The first and last columns are margin, where it does no harm that a row runs on into the next.
        let stride = [1, self.width][axis];
        let at = |index: usize| values.get(index).copied().unwrap_or(f64::NAN);
        [
            values[index] - at(index.wrapping_sub(stride)),
            at(index + stride) - values[index],
        ]
    }

    /// With `logarithmic`, the values are logarithms, and the field has the data's own units.
    pub fn into_field(mut self, logarithmic: bool) -> MemoryField {
        for (value, slopes) in
            (self.values.iter_mut().zip(&mut self.slopes)).filter(|_| logarithmic)
        {
            *value = value.exp();
            *slopes = slopes.map(|slope| slope * *value);
        }
        MemoryField::new(self.values, self.width).with_slopes(self.slopes)
    }

    /// The part of a frame within the greatest distance of a sample, on the plane. `None` is all of it.
    pub fn near(
        interpolant: &Interpolant,
        frame: Frame,
        threads: usize,
    ) -> Result<Option<Vec<Polygon>>> {
        let bounds = interpolant.scatter.mesh.bounds;
        if interpolant
            .max_distance()
            .is_none_or(|distance| distance > bounds.width().hypot(bounds.height()))
        {
            return Ok(None);
        }
        let mut grid = Self::blank(frame, false);
        let slack = |centre| interpolant.slack(centre, 0.0).unwrap_or_default();
        let work = |(): &mut (), centres: Vec<Coord>| Ok(centres.into_iter().map(slack).collect());
        frame.fill(threads, &Silent, work, |index, slack| {
            (grid.values[index], grid.slopes[index]) = (slack.value, frame.slopes(slack.gradient));
        })?;
        let surface = Surface::new(Arc::new(grid.into_field(false)));
        let tracer = GridTracer::new(surface, None, Detail::default().tolerance, threads);
        let mut polygons = Vec::new();
        isobands(&tracer, &above_zero(1.0)?, 0.0, &Silent, &mut |bands| {
            let placed = |band: Isoband| band.polygon.map_coords(|pixel| frame.to_world(pixel));
            polygons.extend(bands.into_iter().map(placed));
            Ok(())
        })?;
        Ok(Some(polygons))
    }
}

/// The one band above zero, for values of about this size.
pub(super) fn above_zero(size: f64) -> Result<Levels> {
    let options = LevelOptions {
        fixed: vec![0.0],
        extend: Extend::Max,
        ..LevelOptions::default()
    };
    options.resolve(Range {
        low: -size,
        high: size,
    })
}
