//! The CF conventions, where GDAL's raster driver stops short: times, levels, uneven axes, and
//! arrays of longitude and latitude.

mod axes;
mod calendar;
mod dimensions;
mod header;

pub(super) use axes::place;
pub(super) use dimensions::slices;
pub(super) use header::Header;
