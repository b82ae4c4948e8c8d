//! The description of a job, and running it. Every command goes through here.

pub(crate) mod chart;
mod contour;
pub(crate) mod extrema;
mod input;
mod job;
mod merge;
pub(crate) mod points;
mod prepared;
pub(crate) mod profile;
mod step;
mod surface;
mod suspects;
mod tile;
pub(crate) mod volume;

pub(crate) use contour::{Product, Written, contour};
pub(crate) use input::Input;
pub(crate) use job::Job;
pub(crate) use merge::merge;
pub(crate) use prepared::{FurtherLayer, Prepared, Terrain};
pub(crate) use surface::SurfaceOptions;
