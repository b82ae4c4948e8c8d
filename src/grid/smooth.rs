//! A Gaussian filter that respects missing pixels and leaves planes as they are.
//!
//! Each value becomes that of a plane fitted to its valid neighbours by weighted least squares
//! (after McIntosh). Where every neighbour is valid, that is the plain weighted mean.

use std::sync::Arc;

use super::{Field, Window, Wrap, read_padded};
use crate::error::{Error, Result};
use crate::lanes::vectorized;

/// The widest filter, in pixels. The cost of each pixel grows with the square of a wide one.
const MAX_SIGMA: f64 = 100.0;

/// The filter ends this many standard deviations out.
const REACH: f64 = 3.0;

pub(crate) fn check_sigma(sigma: f64) -> Result<()> {
    match (0.0..=MAX_SIGMA).contains(&sigma) {
        true => Ok(()),
        false => Err(Error::usage(format!(
            "the smoothing must be from 0 to {MAX_SIGMA} pixels, not {sigma}"
        ))),
    }
}

/// A filtered field. Missing pixels stay missing.
pub(crate) struct Smoothed {
    source: Arc<dyn Field>,
    /// The weights, times the offset to the power 0, 1 and 2.
    kernels: [Vec<f64>; 3],
}

impl Smoothed {
    /// `sigma` is in pixels and above zero.
    pub fn new(source: Arc<dyn Field>, sigma: f64) -> Self {
        let radius = (REACH * sigma).ceil() as i32;
        let offsets = || (-radius..=radius).map(f64::from);
        let weight = |offset: f64| (-0.5 * (offset / sigma).powi(2)).exp();
        let total: f64 = offsets().map(weight).sum();
        let kernels = [0, 1, 2].map(|power| {
            offsets()
                .map(|x| weight(x) / total * x.powi(power))
                .collect()
        });
        Self { source, kernels }
    }

    /// The weighted sums of `values · x^i · y^j` round each pixel of the window, for each `(i, j)`.
    fn moments<const N: usize>(
        &self,
        values: &[f64],
        window: Window,
        powers: [(usize, usize); N],
    ) -> [Vec<f64>; N] {
        let stride = window.width + self.kernels[0].len() - 1;
        let mut column_sums = vec![0.0; stride];
        powers.map(|(i, j)| {
            let mut sums = vec![0.0; window.area()];
            for (row, sums) in sums.chunks_mut(window.width).enumerate() {
                vectorized!(convolve(
                    &values[row * stride..],
                    stride,
                    &self.kernels[j],
                    &mut column_sums,
                ));
                vectorized!(convolve(&column_sums, 1, &self.kernels[i], sums));
            }
            sums
        })
    }
}

impl Field for Smoothed {
    fn size(&self) -> (usize, usize) {
        self.source.size()
    }

    fn wrap(&self) -> Wrap {
        self.source.wrap()
    }

    fn read(&self, window: Window, smoothed: &mut [f64]) -> Result<()> {
        let (padded, mut values) = (window.grown(self.kernels[0].len() / 2), Vec::new());
        read_padded(&*self.source, padded, &mut values)?;
        // A missing neighbour spoils the plain mean, which marks the pixels that need a fit.
        let [means] = self.moments(&values, window, [(0, 0)]);
        smoothed.copy_from_slice(&means);
        if means.iter().all(|mean| mean.is_finite()) {
            return Ok(());
        }
        let valid: Vec<f64> = values
            .iter()
            .map(|value| f64::from(!value.is_nan()))
            .collect();
        let zeroed: Vec<f64> = values
            .iter()
            .map(|&value| if value.is_nan() { 0.0 } else { value })
            .collect();
        let shape = self.moments(
            &valid,
            window,
            [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)],
        );
        let data = self.moments(&zeroed, window, [(0, 0), (1, 0), (0, 1)]);
        for (index, smoothed) in smoothed
            .iter_mut()
            .enumerate()
            .filter(|(_, mean)| !mean.is_finite())
        {
            let (col, row) = ((index % window.width) as i64, (index / window.width) as i64);
            let own = values[padded.index(window.col + col, window.row + row)];
            let fitted = plane_at_origin(
                shape.each_ref().map(|sums| sums[index]),
                data.each_ref().map(|sums| sums[index]),
            );
            *smoothed = if own.is_nan() || !fitted.is_finite() {
                own
            } else {
                fitted
            };
        }
        Ok(())
    }
}

/// From the weighted sums of 1, x, y, x², xy, y², and of z, zx, zy.
fn plane_at_origin(shape: [f64; 6], data: [f64; 3]) -> f64 {
    let ([_, x, y, xx, xy, yy], [z, zx, zy]) = (
        shape.map(|sum| sum / shape[0]),
        data.map(|sum| sum / shape[0]),
    );
    let (xx, xy, yy, zx, zy) = (xx - x * x, xy - x * y, yy - y * y, zx - z * x, zy - z * y);
    let (spread, determinant) = (xx + yy, xx * yy - xy * xy);
    let (x_slope, y_slope) = if determinant > 1e-9 * spread * spread {
        (
            (yy * zx - xy * zy) / determinant,
            (xx * zy - xy * zx) / determinant,
        )
    } else if spread > 0.0 {
        // The valid pixels lie on one line, and only the slope along it is known or needed.
        (zx / spread, zy / spread)
    } else {
        (0.0, 0.0)
    };
    z - x_slope * x - y_slope * y
}

#[inline(always)]
fn convolve(values: &[f64], stride: usize, kernel: &[f64], sums: &mut [f64]) {
    sums.fill(0.0);
    for (tap, &weight) in kernel.iter().enumerate() {
        sums.iter_mut()
            .zip(&values[tap * stride..])
            .for_each(|(sum, value)| *sum += weight * value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::MemoryField;

    fn read(field: &dyn Field, window: Window) -> Vec<f64> {
        let mut values = Vec::new();
        read_padded(field, window, &mut values).unwrap();
        values
    }

    #[test]
    fn a_plane_is_unchanged_beside_any_mask() {
        let plane = |i: usize| 3.0 + 2.0 * (i % 20) as f64 - 0.5 * (i / 20) as f64;
        let masks: [fn(usize) -> bool; 4] =
            [|_| true, |i| i * i % 7 < 2, |i| i % 21 == 0, |i| i == 44];
        for (mask, sigma) in masks
            .into_iter()
            .flat_map(|mask| [0.2, 1.0, 4.0].map(|sigma| (mask, sigma)))
        {
            let values: Vec<f64> = (0..400)
                .map(|i| if mask(i) { plane(i) } else { f64::NAN })
                .collect();
            let field = Smoothed::new(Arc::new(MemoryField::new(values, 20)), sigma);
            for (i, value) in read(&field, Window::whole((20, 20)))
                .into_iter()
                .enumerate()
            {
                assert!(
                    if mask(i) {
                        (value - plane(i)).abs() < 1e-9
                    } else {
                        value.is_nan()
                    },
                    "{i}: {value}"
                );
            }
        }
    }

    #[test]
    fn a_spike_spreads_as_a_gaussian_through_the_wrap_and_any_window() {
        let mut values = vec![0.0; 30 * 30];
        (values[15 * 30], values[3]) = (1.0, f64::NAN);
        let source = MemoryField::new(values, 30).with_wrap(Wrap { x: true, y: false });
        let field = Smoothed::new(Arc::new(source), 2.0);
        let whole = read(&field, Window::whole((30, 30)));
        assert!((whole[15 * 30 + 28] / whole[15 * 30] - (-0.5f64).exp()).abs() < 1e-12);
        assert_eq!(
            read(&field, Window::spanning(25..30, 15..16)),
            whole[15 * 30 + 25..][..5]
        );
    }
}
