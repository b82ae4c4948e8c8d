//! How much of the true contours is kept.

use crate::error::{Error, Result};

/// Tolerances must be at least this, in pixels: vertices themselves are exact to a few millionths.
const FINEST_TOLERANCE: f64 = 1e-5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Detail {
    /// The furthest that a line strays from the true curve, in pixels.
    pub tolerance: f64,
    /// Rings of less area are dropped, in square pixels.
    pub min_area: f64,
}

impl Default for Detail {
    fn default() -> Self {
        Self {
            tolerance: 0.02,
            min_area: 0.0,
        }
    }
}

impl Detail {
    pub fn check(self) -> Result<()> {
        let Self {
            tolerance,
            min_area,
        } = self;
        if !(FINEST_TOLERANCE..f64::INFINITY).contains(&tolerance) {
            return Err(Error::usage(format!(
                "the tolerance must be at least {FINEST_TOLERANCE} pixels, not {tolerance}"
            )));
        }
        if !(0.0..f64::INFINITY).contains(&min_area) {
            return Err(Error::usage(format!(
                "the least area must be 0 or more pixels, not {min_area}"
            )));
        }
        Ok(())
    }

    /// The same detail in pixels that are this many times as wide.
    #[cfg(feature = "files")]
    pub fn in_pixels_of(self, width: f64) -> Self {
        Self {
            tolerance: (self.tolerance / width).max(FINEST_TOLERANCE),
            min_area: self.min_area / (width * width),
        }
    }
}
