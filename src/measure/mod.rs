//! Measuring a surface: areas and volumes about its levels, and its values along a line.

mod plot;
mod probe;
mod region;
mod route;
mod slabs;
pub(crate) mod table;
mod units;
mod volume;

pub(crate) use plot::{Curve, Plot};
pub(crate) use probe::{Probe, Reading};
pub(crate) use route::Route;
pub(crate) use slabs::Amounts;
pub(crate) use volume::Measurer;
