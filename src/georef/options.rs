//! What a user can ask of the map.

use std::path::PathBuf;

use geo_types::Polygon;

use super::Crs;
use crate::grid::Window;

/// The output's CRS and area.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct MapOptions {
    pub to_crs: Option<Crs>,
    pub reproject: Reproject,
    /// The cell size of a regrid, in the output's units.
    pub resolution: Option<f64>,
    /// West, south, east and north. A box of longitudes may run east across the antimeridian.
    pub bbox: Option<[f64; 4]>,
    pub bbox_crs: Option<Crs>,
    /// A vector file, which the pipeline reads into a [`Clip`].
    pub clip: Option<PathBuf>,
    /// Without `to_crs`, send a source that has a CRS to WGS 84, as GeoJSON requires.
    pub default_wgs84: bool,
    /// Let longitudes run on as the source's or the box's do, with no cut at the antimeridian.
    pub keep_longitudes: bool,
    /// The one tile of the source to trace. Every tile of a grid is placed alike, so they match.
    pub tile: Option<Window>,
}

/// How contours get from one CRS to another.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Reproject {
    /// By vertices where the map is continuous and one-to-one, otherwise by a regrid.
    #[default]
    Auto,
    /// Trace the source, and move the vertices.
    Vertices,
    /// Sample the source on a grid in the output CRS, and trace that.
    Regrid,
}

/// Polygons to keep the inside of. They may overlap, and wind either way.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Clip {
    pub polygons: Vec<Polygon>,
    /// `None` stands for the source's CRS.
    pub crs: Option<Crs>,
}
