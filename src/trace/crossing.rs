//! Where a level crosses the side of a triangle.
//!
//! A side is its three Bézier values less the level. Zero counts as above. Both triangles on a
//! side ask about a crossing in the direction in which the surface rises, so they agree to the bit.

use crate::lanes::{larger, smaller};

/// Crossings keep this share of a side away from its ends and from each other. It is about ten
/// units in the last place for 1 cm pixels at a northing of 5,500,000 m, so that rounding to world
/// coordinates cannot make lines touch.
pub(super) const CLEARANCE: f64 = 4e-6;

/// Whether the ends lie on one side of the level and the middle passes to the other.
#[inline(always)]
fn crosses_twice(a: f64, b: f64, c: f64) -> bool {
    ((a < 0.0) == (c < 0.0)) & ((a < 0.0) != (b < 0.0)) & (b * b > a * c)
}

/// Whether the surface rises through the level somewhere along the side.
#[inline(always)]
pub(super) fn rises(a: f64, b: f64, c: f64) -> bool {
    ((a < 0.0) & (c >= 0.0)) | crosses_twice(a, b, c)
}

/// The share of the way along the side at which the surface rises through the level.
#[inline(always)]
pub(super) fn rising_share(a: f64, b: f64, c: f64) -> f64 {
    let share = rising_root(a, b - a, (c - b) - (b - a), b * b - a * c);
    let lifted = clear_of_zero(share);
    smaller(lifted, 1.0 - CLEARANCE - 0.5 * larger(0.0, 1.0 - lifted))
}

/// The root at which `value + 2·slope·t + bend·t²` rises, given `slope² − value·bend`.
#[inline(always)]
pub(super) fn rising_root(value: f64, slope: f64, bend: f64, discriminant: f64) -> f64 {
    let least = (CLEARANCE * bend) * (CLEARANCE * bend);
    let root = larger(least, discriminant).sqrt();
    // Of the two forms, the one that does not cancel.
    let (top, bottom) = if slope > 0.0 {
        (-value, slope + root)
    } else {
        (root - slope, bend)
    };
    top / bottom
}

/// Lifts shares near zero to at least [`CLEARANCE`], keeping their order.
#[inline(always)]
pub(super) fn clear_of_zero(share: f64) -> f64 {
    larger(CLEARANCE + 0.5 * larger(0.0, share), share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hump_is_crossed_once_each_way() {
        // 1/16 − (t − 1/2)²
        let (a, b, c) = (-3.0 / 16.0, 5.0 / 16.0, -3.0 / 16.0);
        assert!(rises(a, b, c) && rises(c, b, a));
        assert_eq!(rising_share(a, b, c), 0.25);
        assert!(!rises(-1.0, 0.9, -1.0));
    }

    #[test]
    fn crossings_stay_clear_of_the_ends() {
        assert_eq!(rising_share(-1.0, -0.5, 0.0), 1.0 - CLEARANCE);
        assert_eq!(rising_share(-1e-300, 0.5, 1.0), CLEARANCE);
    }
}
