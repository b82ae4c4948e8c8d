//! Scattered points: reading them, and the surfaces through them.

mod confidence;
mod frame;
mod gridded;
mod interpolant;
mod kriging;
mod lattice;
mod lee;
mod mesh;
mod natural;
mod nearest;
mod options;
mod plane;
mod read;
mod samples;
mod scatter;
mod sloped;
#[cfg(test)]
mod testing;

pub(crate) use confidence::Confidence;
pub(crate) use frame::Frame;
pub(crate) use gridded::Gridded;
pub(crate) use interpolant::Interpolant;
pub(crate) use lattice::Lattice;
pub(crate) use options::{Interpolation, PointOptions, Triangulation};
pub(crate) use read::Points;
pub(crate) use samples::extent;
pub(crate) use scatter::Scatter;
