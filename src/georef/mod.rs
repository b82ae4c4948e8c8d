//! From pixels to the world, and from one coordinate reference system to another.

mod affine;
mod arrays;
mod axis;
mod crs;
mod ground;
mod options;
mod placement;
mod plan;

pub(crate) use crs::Crs;
pub(crate) use ground::Ground;
pub(crate) use options::{Clip, MapOptions, Reproject};
pub(crate) use placement::{Georef, Placement};
pub(crate) use plan::{Plan, Request, Sink};
