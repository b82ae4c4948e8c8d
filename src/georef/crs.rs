//! Coordinate reference systems.

use gdal::spatial_ref::{AxisMappingStrategy, SpatialRef};

use crate::error::{Error, Result};

/// A coordinate reference system whose axes are always x, y: easting or longitude first.
/// It is kept as text because GDAL's own object belongs to one thread.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Crs {
    wkt: String,
}

impl Crs {
    /// From an EPSG code, a PROJ string or WKT.
    pub fn parse(text: &str) -> Result<Self> {
        let unknown = |_| {
            Error::usage(format!(
                "'{text}' is not a CRS: give an EPSG code, a PROJ string or WKT"
            ))
        };
        Self::from_spatial_ref(&SpatialRef::from_definition(text).map_err(unknown)?)
    }

    pub fn from_spatial_ref(srs: &SpatialRef) -> Result<Self> {
        let wkt = srs
            .to_wkt()
            .map_err(|cause| Error::input(format!("unusable CRS: {cause}")))?;
        Ok(Self { wkt })
    }

    /// Longitude and latitude on WGS 84.
    pub fn wgs84() -> Result<Self> {
        Self::parse("EPSG:4326")
    }

    pub fn spatial_ref(&self) -> Result<SpatialRef> {
        let mut srs = SpatialRef::from_wkt(&self.wkt)
            .map_err(|cause| Error::input(format!("unusable CRS: {cause}")))?;
        srs.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
        Ok(srs)
    }

    /// Whether the coordinates are longitude and latitude, true or rotated.
    pub fn is_geographic(&self) -> bool {
        self.spatial_ref().is_ok_and(|srs| srs.is_geographic())
    }
}
