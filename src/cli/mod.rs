//! The command line.

mod chart;
mod extrema;
mod gdal_contour;
mod grid;
mod info;
mod options;
mod profile;
mod run;
mod volume;
