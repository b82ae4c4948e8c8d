//! One grid of a file, and the bands on it.

use std::sync::Arc;

use gdal::Metadata;
use gdal::raster::RasterBand;

use super::place::{self, Place};
use super::slice::Slice;
use super::source::{Address, Source};
use super::{grib, layout};
use crate::error::{Error, Result};

/// A whole GeoTIFF or GRIB file, or one variable of a netCDF file.
pub(super) struct Variable {
    pub source: Arc<Source>,
    pub size: (usize, usize),
    pub place: Place,
    pub slices: Vec<Slice>,
}

impl Variable {
    pub fn open(address: Address) -> Result<Self> {
        let source = Arc::new(Source::open(address)?);
        let (size, place, slices) = source.inspect(|dataset| {
            layout::check_size(dataset, source.label())?;
            let bands = dataset.rasterbands().flatten().zip(1..);
            let slices: Vec<_> = bands
                .map(|(band, number)| describe(&band, number))
                .collect();
            Ok((dataset.raster_size(), place::declared(dataset), slices))
        })?;
        if slices.is_empty() {
            return Err(Error::input(format!("{} has no bands", source.label())));
        }
        Ok(Self {
            source,
            size,
            place,
            slices,
        })
    }
}

fn describe(band: &RasterBand, number: usize) -> Slice {
    let given = |text: String| Some(text).filter(|text| !text.is_empty());
    grib::describe(band, number).unwrap_or_else(|| Slice {
        band: number,
        variable: band.description().ok().and_then(given),
        units: given(band.unit()),
        ..Slice::default()
    })
}
