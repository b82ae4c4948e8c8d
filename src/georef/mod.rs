//! From pixels to the world, and from one coordinate reference system to another.

mod crs;
mod placement;

pub(crate) use crs::Crs;
pub(crate) use placement::{Georef, Placement};
