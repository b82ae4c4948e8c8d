//! Tests of the program as its users run it.
#![allow(dead_code, unused_imports)]

mod chart;
mod clip;
mod extrema;
mod faults;
mod formats;
mod gdal_contour;
mod jobs;
mod measure;
mod output;
mod place;
mod points;
mod reproject;
mod support;
mod weather_input;
