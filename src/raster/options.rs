//! What to read from a raster, and how.

use crate::georef::Crs;

/// Which bands to read, and how to understand their values and their place.
#[derive(Debug, Clone)]
pub(crate) struct InputOptions {
    pub bands: Bands,
    /// A netCDF variable or a GRIB element.
    pub variable: Option<String>,
    /// Dimensions and the values wanted. A dimension that is named twice may have either value.
    pub select: Vec<(String, String)>,
    /// One more missing value, as stored: before any scale or offset.
    pub nodata: Option<f64>,
    pub file_nodata: FileNodata,
    /// Whether the file's own scale and offset apply.
    pub unpack: bool,
    pub multiply: f64,
    pub add: f64,
    pub src_crs: Option<Crs>,
    pub wrap: WrapAxes,
    /// The bands that hold the true gradient along x and y, per map unit.
    pub gradient_bands: Option<[usize; 2]>,
    /// GDAL open options, each `KEY=VALUE`.
    pub open_options: Vec<String>,
    /// Takes GDAL's geotransform and CRS as they are, and looks for no axes or arrays.
    pub geotransform_only: bool,
}

impl Default for InputOptions {
    fn default() -> Self {
        Self {
            bands: Bands::First,
            variable: None,
            select: Vec::new(),
            nodata: None,
            file_nodata: FileNodata::Missing,
            unpack: true,
            multiply: 1.0,
            add: 0.0,
            src_crs: None,
            wrap: WrapAxes::Auto,
            gradient_bands: None,
            open_options: Vec::new(),
            geotransform_only: false,
        }
    }
}

impl InputOptions {
    /// What these units become, if that is known.
    pub(super) fn converted_units(&self, units: &str) -> Option<String> {
        super::slice::converted_units(units, self.multiply, self.add)
    }
}

/// Which to take of the bands that the variable and the selection leave.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Bands {
    First,
    /// By number, from 1.
    Listed(Vec<usize>),
    All,
}

/// What the file's own nodata value stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileNodata {
    Missing,
    Data,
}

/// Which axes are periodic.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub(crate) enum WrapAxes {
    #[default]
    Auto,
    None,
    X,
    Xy,
}
