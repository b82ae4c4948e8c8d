//! Samples for the tests.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::samples::Sample;

// The example in Lee (1982).
pub const A: Sample = Sample::new(60.0, 7.0, 2.1);
pub const B: Sample = Sample::new(40.0, 30.0, 1.2);
pub const C: Sample = Sample::new(20.0, 25.0, 0.7);
pub const D: Sample = Sample::new(60.0, 25.0, 5.5);
pub const E: Sample = Sample::new(40.0, 7.0, 1.0);
pub const F: Sample = Sample::new(20.0, 15.0, 0.7);
pub const LEE: [Sample; 6] = [A, B, C, D, E, F];

/// A function at random positions in the unit square.
pub fn scatter(count: usize, seed: u8, function: impl Fn(f64, f64) -> f64) -> Vec<Sample> {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
    let mut unit = || random.next_u64() as f64 / u64::MAX as f64;
    let positions = (0..count).map(|_| (unit(), unit()));
    positions
        .map(|(x, y)| Sample::new(x, y, function(x, y)))
        .collect()
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    let miss = (actual - expected).abs();
    assert!(miss <= tolerance, "{actual} is not {expected}");
}
