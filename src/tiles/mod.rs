//! Tiles that are traced apart, and joining them into whole lines and polygons.
//!
//! Everything here is in the pixel coordinates of the whole raster. There the border of the data,
//! and the edge of every tile, follow the lattice of half pixels exactly, and no line ever does.

mod bands;
mod layout;
mod lines;
mod record;
mod seams;

pub(crate) use bands::BandMerger;
pub(crate) use layout::Layout;
pub(crate) use lines::LineMerger;
pub(crate) use record::{Record, spell_window};
