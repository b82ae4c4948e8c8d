//! The logarithm of a field, and the part of a field that has one.

use std::sync::Arc;

use super::{Field, Window, Wrap};
use crate::error::Result;

/// A field whose zeros and negatives are missing.
pub(crate) struct Positive(pub Arc<dyn Field>);

/// The natural logarithm of a field. Zeros and negatives are missing.
pub(crate) struct Logarithm(pub Positive);

impl Field for Positive {
    fn size(&self) -> (usize, usize) {
        self.0.size()
    }

    fn wrap(&self) -> Wrap {
        self.0.wrap()
    }

    fn read(&self, window: Window, values: &mut [f64]) -> Result<()> {
        self.0.read(window, values)?;
        values
            .iter_mut()
            .filter(|value| **value <= 0.0)
            .for_each(|value| *value = f64::NAN);
        Ok(())
    }
}

impl Field for Logarithm {
    fn size(&self) -> (usize, usize) {
        self.0.size()
    }

    fn wrap(&self) -> Wrap {
        self.0.wrap()
    }

    fn read(&self, window: Window, values: &mut [f64]) -> Result<()> {
        self.0.read(window, values)?;
        values.iter_mut().for_each(|value| *value = value.ln());
        Ok(())
    }

    fn read_slopes(&self, window: Window, slopes: &mut [[f64; 2]]) -> Result<()> {
        let mut values = vec![0.0; window.area()];
        self.0.read(window, &mut values)?;
        self.0.0.read_slopes(window, slopes)?;
        slopes
            .iter_mut()
            .zip(values)
            .for_each(|(slopes, value)| *slopes = slopes.map(|slope| slope / value));
        Ok(())
    }

    fn has_slopes(&self) -> bool {
        self.0.0.has_slopes()
    }
}
