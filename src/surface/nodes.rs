//! The value and gradient at each pixel's centre.

use super::gradients::{self, Gradients, REACH};
use crate::error::Result;
use crate::grid::{Field, Window, read_padded, read_slopes_padded};
use crate::lanes::vectorized;

/// A change of units, `value · factor − shift`, that keeps products of values far from overflow.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scaling {
    pub factor: f64,
    pub shift: f64,
}

impl Scaling {
    pub const NONE: Self = Self {
        factor: 1.0,
        shift: 0.0,
    };

    /// Scaled values stop here, so that their fourth powers are finite.
    const LARGEST: f64 = 1e60;

    /// Brings the range to a width near 1 and up to zero. The factor is a power of two, so it
    /// rounds nothing.
    pub fn for_range(low: f64, high: f64) -> Self {
        let half_span = high / 2.0 - low / 2.0;
        let power = if half_span > 0.0 {
            half_span.log2().floor() as i32
        } else {
            0
        };
        let factor = 2f64.powi(-power.clamp(-1000, 1000));
        Self {
            factor,
            shift: 0f64.clamp(low, high) * factor,
        }
    }

    #[inline(always)]
    pub fn apply(self, value: f64) -> f64 {
        let scaled = value * self.factor - self.shift;
        if self == Self::NONE {
            scaled
        } else {
            scaled.clamp(-Self::LARGEST, Self::LARGEST)
        }
    }
}

/// Tangent planes over a window of pixels.
#[derive(Debug, Default)]
pub(crate) struct Nodes {
    /// What the vectors below cover: the window and the margin that its slopes depend on.
    pub(super) padded: Window,
    pub(super) values: Vec<f64>,
    pub(super) x_slopes: Vec<f64>,
    pub(super) y_slopes: Vec<f64>,
    given: Vec<[f64; 2]>,
}

impl Nodes {
    pub fn load(
        &mut self,
        field: &dyn Field,
        rule: Gradients,
        window: Window,
        scaling: Scaling,
    ) -> Result<()> {
        self.padded = window.grown(REACH);
        read_padded(field, self.padded, &mut self.values)?;
        self.values
            .iter_mut()
            .for_each(|value| *value = scaling.apply(*value));
        for (slopes, stride) in [
            (&mut self.x_slopes, 1),
            (&mut self.y_slopes, self.padded.width),
        ] {
            slopes.resize(self.values.len(), 0.0);
            for row in window.rows() {
                let first = self.padded.index(window.col, row);
                vectorized!(gradients::slopes(
                    rule,
                    &self.values,
                    first,
                    stride,
                    &mut slopes[first..][..window.width],
                ));
            }
        }
        if field.has_slopes() {
            read_slopes_padded(field, self.padded, &mut self.given)?;
            for (axis, slopes) in [&mut self.x_slopes, &mut self.y_slopes]
                .into_iter()
                .enumerate()
            {
                let known = slopes
                    .iter_mut()
                    .zip(&self.given)
                    .filter(|(_, given)| given[axis].is_finite());
                known.for_each(|(slope, given)| {
                    *slope = Scaling {
                        shift: 0.0,
                        ..scaling
                    }
                    .apply(given[axis])
                });
            }
        }
        Ok(())
    }

    /// The value at a pixel's centre, NaN if it is missing.
    #[inline]
    pub fn value(&self, col: i64, row: i64) -> f64 {
        self.values[self.padded.index(col, row)]
    }

    /// The gradient at a valid pixel's centre, in value per column and per row.
    #[inline]
    pub fn slopes(&self, col: i64, row: i64) -> [f64; 2] {
        let index = self.padded.index(col, row);
        [self.x_slopes[index], self.y_slopes[index]]
    }

    /// The mean of the tangent planes of the valid ones among these pixels, at a point.
    pub(super) fn mean_plane(&self, pixels: &[(i64, i64)], x: f64, y: f64) -> f64 {
        let (mut sum, mut count) = (0.0, 0.0);
        for &(col, row) in pixels {
            let (value, [x_slope, y_slope]) = (self.value(col, row), self.slopes(col, row));
            if !value.is_nan() {
                sum += value + x_slope * (x - col as f64 - 0.5) + y_slope * (y - row as f64 - 0.5);
                count += 1.0;
            }
        }
        sum / count
    }
}
