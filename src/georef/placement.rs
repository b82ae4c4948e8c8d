//! Where a grid's pixels lie.

use std::sync::Arc;

use super::Crs;

/// The map from pixel coordinates to those of the grid's CRS.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Placement {
    /// A GDAL geotransform.
    Affine([f64; 6]),
    /// The coordinate of each column's centre and each row's, strictly monotone but unevenly spaced.
    Axes { x: Arc<[f64]>, y: Arc<[f64]> },
    /// The longitude and latitude of each pixel's centre, row by row.
    Arrays {
        width: usize,
        longitudes: Arc<[f64]>,
        latitudes: Arc<[f64]>,
    },
}

/// A grid's place in the world.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Georef {
    pub placement: Placement,
    pub crs: Option<Crs>,
}
