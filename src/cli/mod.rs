//! The command line: arguments in, a job out, and what the user sees while it runs.

mod chart;
mod contour;
mod extrema;
mod gdal_contour;
mod generate;
mod grid;
mod info;
mod merge;
mod options;
mod profile;
mod program;
mod run;
mod summary;
mod terminal;
mod volume;

pub use program::main;
use program::{Action, Context, Program};
use summary::Summary;
