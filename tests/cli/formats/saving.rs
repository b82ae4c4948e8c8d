//! Saving a grid in the ways that users do.

use std::path::Path;

use gdal::raster::RasterCreationOptions;
use gdal::{Dataset, DriverManager};

use crate::support::{Sandbox, TestRaster};

/// Whole numbers from 1 to 99 on a UTM grid, in several hills.
pub fn hills(width: usize, height: usize) -> TestRaster {
    let value = |col: f64, row: f64| (50.0 + 49.0 * (col / 5.0).sin() * (row / 4.0).cos()).round();
    TestRaster::from_fn(width, height, value).placed(
        [500_000.0, 10.0, 0.0, 4_000_000.0, 0.0, -10.0],
        "EPSG:32611",
    )
}

/// A VRT band of this type over a file, with further elements.
pub fn band(file: &Path, data_type: &str, elements: &str) -> String {
    format!(
        r#"<VRTRasterBand dataType="{data_type}">{elements}<SimpleSource>
        <SourceFilename>{}</SourceFilename></SimpleSource></VRTRasterBand>"#,
        file.display()
    )
}

/// A VRT on the grid of `raster`.
pub fn vrt(raster: &TestRaster, bands: &str) -> String {
    let transform = raster
        .transform
        .unwrap()
        .map(|value| value.to_string())
        .join(",");
    format!(
        r#"<VRTDataset rasterXSize="{}" rasterYSize="{}"><GeoTransform>{transform}</GeoTransform>{bands}</VRTDataset>"#,
        raster.width, raster.height
    )
}

/// Copies what GDAL opens as `source` with a driver and its options, such as `GTiff TILED=YES`.
pub fn copy(source: impl AsRef<Path>, how: &str, destination: impl AsRef<Path>) {
    let mut words = how.split(' ');
    let driver = DriverManager::get_driver_by_name(words.next().unwrap()).unwrap();
    let options = RasterCreationOptions::from_iter(words);
    Dataset::open(source)
        .unwrap()
        .create_copy(&driver, destination, &options)
        .unwrap();
}

/// Saves `raster` under `name` in another type, with further VRT elements for its band.
pub fn save_as(
    sandbox: &Sandbox,
    raster: &TestRaster,
    data_type: &str,
    elements: &str,
    how: &str,
    name: &str,
) {
    let plain = sandbox.path("plain.tif");
    raster.save(&plain);
    copy(
        vrt(raster, &band(&plain, data_type, elements)),
        how,
        sandbox.path(name),
    );
}

pub fn cut_short(sandbox: &Sandbox, name: &str) {
    let bytes = std::fs::read(sandbox.path(name)).unwrap();
    sandbox.write(name, &bytes[..bytes.len() * 3 / 4]);
}

/// Copies a file to one of GDAL's names, such as `/vsizip/all.zip/dem.tif`.
pub fn pack(file: &Path, name: &str) {
    let (bytes, name) = (
        std::fs::read(file).unwrap(),
        std::ffi::CString::new(name).unwrap(),
    );
    // SAFETY: the strings and the bytes outlive the calls, and the handle is checked before use.
    unsafe {
        let handle = gdal_sys::VSIFOpenL(name.as_ptr(), c"wb".as_ptr());
        assert!(!handle.is_null());
        gdal_sys::VSIFWriteL(bytes.as_ptr().cast(), 1, bytes.len(), handle);
        assert_eq!(gdal_sys::VSIFCloseL(handle), 0);
    }
}
