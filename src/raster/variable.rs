//! One grid of a file, and the bands on it.

use std::sync::Arc;

use gdal::raster::RasterBand;
use gdal::{Dataset, Metadata};

use super::netcdf::{self, Header};
use super::place::Place;
use super::slice::Slice;
use super::source::{Address, Source};
use super::{grib, layout};
use crate::error::{Error, Result};

/// A whole GeoTIFF or GRIB file, or one variable of a netCDF file.
pub(crate) struct Variable {
    pub(super) source: Arc<Source>,
    pub(super) place: Place,
    pub size: (usize, usize),
    pub slices: Vec<Slice>,
}

impl Variable {
    /// `name` is that of a subdataset, and `header` that of the netCDF file it is in.
    pub(super) fn new(
        source: Source,
        name: Option<&str>,
        header: Option<&Header>,
        geotransform_only: bool,
    ) -> Result<Self> {
        let label = source.label();
        let (size, slices, declared, better) = source.inspect(|dataset| {
            layout::check_size(dataset, label)?;
            let mut declared = Place::declared(dataset);
            let described = header.zip(name).filter(|_| !geotransform_only);
            let shape = described.and_then(|(header, name)| header.shape(name, dataset));
            let (slices, better) = match described.zip(shape) {
                Some(((header, name), shape)) => (
                    netcdf::slices(header, &shape, name, dataset.raster_count())?,
                    netcdf::place(header, &shape, &mut declared, label)?,
                ),
                None if geotransform_only || header.is_some() || declared.placement.is_some() => {
                    (slices(dataset, name), None)
                }
                None => (slices(dataset, name), Place::geolocated(dataset, label)?),
            };
            Ok((dataset.raster_size(), slices, declared, better))
        })?;
        if slices.is_empty() {
            return Err(Error::input(format!("{label} has no bands")));
        }
        let source = match better.is_some() && source.driver == "netCDF" {
            true => Source::open(Address {
                rows_as_stored: true,
                ..source.address
            })?,
            false => source,
        };
        Ok(Self {
            source: Arc::new(source),
            place: better.unwrap_or(declared),
            size,
            slices,
        })
    }

    pub(super) fn look_at<T>(
        &self,
        slice: &Slice,
        look: impl FnOnce(&RasterBand) -> T,
    ) -> Result<T> {
        self.source
            .inspect(|dataset| match dataset.rasterband(slice.band) {
                Ok(band) => Ok(look(&band)),
                Err(cause) => Err(self.source.damaged(&cause.to_string())),
            })
    }
}

fn slices(dataset: &Dataset, name: Option<&str>) -> Vec<Slice> {
    let given = |text: String| Some(text).filter(|text| !text.is_empty());
    let plain = |band: &RasterBand, number| Slice {
        band: number,
        variable: (name.map(str::to_owned)).or_else(|| band.description().ok().and_then(given)),
        units: given(band.unit()),
        ..Slice::default()
    };
    let bands = dataset.rasterbands().flatten().zip(1..);
    bands
        .map(|(band, number)| grib::describe(&band, number).unwrap_or_else(|| plain(&band, number)))
        .collect()
}
