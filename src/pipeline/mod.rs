//! Jobs.

pub(crate) mod chart;
pub(crate) mod extrema;
pub(crate) mod points;
pub(crate) mod profile;
pub(crate) mod volume;
