//! Smooth isolines and filled bands.
#![allow(dead_code, unused_imports)]

mod adaptive;
mod bands;
mod contours;
mod error;
mod extrema;
mod feature;
mod grid;
mod lanes;
mod levels;
mod options;
mod parallel;
mod report;
mod surface;
#[cfg(test)]
mod tests;
mod trace;

#[cfg(feature = "files")]
mod chart;
#[cfg(feature = "files")]
mod cli;
#[cfg(feature = "files")]
mod clip;
#[cfg(feature = "files")]
mod georef;
#[cfg(feature = "files")]
mod measure;
#[cfg(feature = "files")]
mod output;
#[cfg(feature = "files")]
mod pipeline;
#[cfg(feature = "files")]
mod points;
#[cfg(feature = "files")]
mod raster;
#[cfg(feature = "files")]
mod tiles;
#[cfg(feature = "files")]
mod vector;

pub use adaptive::{AdaptiveGrid, ErrorGoal};
pub use contours::Grid;
pub use error::{Error, ErrorKind, Result};
pub use feature::{Isoband, Isoline};
pub use geo_types;
pub use levels::Extend;
pub use options::Options;
pub use surface::{Diagonal, Gradients, Method};

/// The `isoseam` program itself, which is no part of the library's interface.
#[cfg(feature = "files")]
#[doc(hidden)]
pub use cli::main as program;
