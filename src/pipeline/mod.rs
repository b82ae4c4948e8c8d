//! Jobs.

pub(crate) mod chart;
pub(crate) mod extrema;
pub(crate) mod points;
