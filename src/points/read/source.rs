//! Telling files of points from rasters.

use std::ffi::CString;
use std::path::Path;

use gdal::spatial_ref::SpatialRef;
use gdal::vector::LayerAccess;
use gdal::{Dataset, DatasetOptions, Driver, DriverManager, GdalOpenFlags, Metadata};

use crate::error::{Error, Result};
use crate::georef::Crs;
use crate::points::PointOptions;
use crate::raster::is_plainly_raster;

/// Files with these extensions are tables, unless GDAL knows them for something else.
const TABLES: [&str; 10] = [
    "csv", "tsv", "psv", "txt", "xyz", "dat", "pts", "prn", "asc", "tab",
];

pub(super) enum Source {
    Table,
    Layers(Dataset),
}

impl Source {
    /// `None` for a raster, and for whatever could not hold points.
    pub fn of(path: &Path, options: &PointOptions) -> Option<Self> {
        if is_plainly_raster(path) {
            return None;
        }
        let name = path.to_string_lossy().to_lowercase();
        let extension = name.trim_end_matches(".gz").rsplit('.').next()?;
        let is_table = TABLES.contains(&extension) || options.columns.iter().any(Option::is_some);
        let is_asked = *options != PointOptions::default();
        let open = |open_flags| {
            Dataset::open_ex(
                path,
                DatasetOptions {
                    open_flags,
                    ..Default::default()
                },
            )
            .ok()
        };
        match identify(path) {
            Some(driver) if driver.short_name() == "XYZ" => Some(Self::Table),
            Some(driver) if driver.short_name() == "CSV" => {
                let dataset = open(GdalOpenFlags::GDAL_OF_VECTOR).filter(has_wkt_column);
                Some(dataset.map_or(Self::Table, Self::Layers))
            }
            Some(driver) if driver.metadata_item("DCAP_VECTOR", "").is_none() => None,
            Some(_) if !is_asked && open(GdalOpenFlags::GDAL_OF_RASTER).is_some() => None,
            Some(_) => (open(GdalOpenFlags::GDAL_OF_VECTOR))
                .filter(|dataset| dataset.layer_count() > 0)
                .map(Self::Layers),
            None => (is_table && path.is_file()).then_some(Self::Table),
        }
    }
}

fn has_wkt_column(dataset: &Dataset) -> bool {
    dataset
        .layers()
        .any(|layer| layer.defn().geom_fields().next().is_some())
}

/// The GDAL driver that knows a file.
fn identify(path: &Path) -> Option<Driver> {
    let name = CString::new(path.to_str()?).ok()?;
    // Asking for any driver registers them all.
    DriverManager::get_driver_by_name("MEM").ok()?;
    // SAFETY: the name outlives the call, the list of sibling files may be null, and a driver that
    // is not null lives as long as the program.
    unsafe {
        let driver = gdal_sys::GDALIdentifyDriver(name.as_ptr(), std::ptr::null_mut());
        (!driver.is_null()).then(|| Driver::from_c_driver(driver))
    }
}

/// A file's bytes. GDAL reads those that are packed.
pub(super) fn contents(path: &Path) -> Result<Vec<u8>> {
    let name = path.to_string_lossy();
    let is_gzip = name.to_lowercase().ends_with(".gz") && !name.starts_with("/vsigzip/");
    if !is_gzip && !name.starts_with("/vsi") {
        return std::fs::read(path)
            .map_err(|cause| Error::input(format!("cannot read it: {cause}")));
    }
    let unreadable = || Error::input("cannot read it: unpack it first");
    let prefix = if is_gzip { "/vsigzip/" } else { "" };
    let name = CString::new(format!("{prefix}{name}")).map_err(|_| unreadable())?;
    let (mut bytes, mut count) = (std::ptr::null_mut(), 0);
    // SAFETY: the name outlives the call. On success GDAL leaves `count` bytes that are ours to free.
    unsafe {
        let done = gdal_sys::VSIIngestFile(
            std::ptr::null_mut(),
            name.as_ptr(),
            &mut bytes,
            &mut count,
            -1,
        );
        if done == 0 || bytes.is_null() {
            return Err(unreadable());
        }
        let contents = std::slice::from_raw_parts(bytes, count as usize).to_vec();
        gdal_sys::VSIFree(bytes.cast());
        Ok(contents)
    }
}

/// The CRS in a .prj file beside a table, as GDAL and QGIS write it.
pub(super) fn sidecar_crs(path: &Path) -> Option<Crs> {
    let wkt = std::fs::read_to_string(path.with_extension("prj")).ok()?;
    Crs::declared(SpatialRef::from_esri(wkt.trim()).ok()).ok()?
}
