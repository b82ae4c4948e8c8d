//! Tests of the program as its users run it.

mod chart;
mod clip;
mod docs;
mod extrema;
mod faults;
mod formats;
mod gdal_contour;
mod hard_cases;
mod jobs;
mod measure;
mod options;
mod output;
mod place;
mod points;
mod real_data;
mod reproject;
mod support;
mod surface;
mod tiles;
mod weather_input;
