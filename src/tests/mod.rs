//! Tests that cross the modules of the geometry core.

#[cfg(feature = "files")]
mod cases;
pub(crate) mod known_values;
#[cfg(feature = "files")]
mod properties;
#[cfg(feature = "files")]
mod referee;
