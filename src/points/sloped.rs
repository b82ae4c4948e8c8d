//! Arithmetic that carries a gradient along.

use std::ops::{Add, AddAssign, Div, Mul};

use geo_types::Coord;

/// A function's value and gradient at one position.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Sloped {
    pub value: f64,
    pub gradient: Coord,
}

impl Sloped {
    pub fn new(value: f64, gradient: Coord) -> Self {
        Self { value, gradient }
    }

    pub fn flat(value: f64) -> Self {
        Self::new(value, Coord::zero())
    }
}

impl Add for Sloped {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.gradient + other.gradient)
    }
}

impl AddAssign for Sloped {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Sloped {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let gradient = self.gradient * other.value + other.gradient * self.value;
        Self::new(self.value * other.value, gradient)
    }
}

impl Div for Sloped {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let inverse = 1.0 / other.value;
        let value = self.value * inverse;
        Self::new(value, (self.gradient - other.gradient * value) * inverse)
    }
}
