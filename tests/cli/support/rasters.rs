//! Small rasters for tests to write.

use std::path::Path;

use gdal::DriverManager;
use gdal::raster::Buffer;
use gdal::spatial_ref::SpatialRef;

/// A float64 grid. By default it is north-up with unit pixels, its lower left corner at the origin.
#[derive(Debug, Clone)]
pub struct TestRaster {
    pub width: usize,
    pub height: usize,
    pub values: Vec<f64>,
    pub transform: Option<[f64; 6]>,
    pub crs: Option<String>,
}

impl TestRaster {
    /// From a function of column and row.
    pub fn from_fn(width: usize, height: usize, value: impl Fn(f64, f64) -> f64) -> Self {
        let values = (0..width * height)
            .map(|i| value((i % width) as f64, (i / width) as f64))
            .collect();
        let transform = Some([0.0, 1.0, 0.0, height as f64, 0.0, -1.0]);
        Self {
            width,
            height,
            values,
            transform,
            crs: None,
        }
    }

    /// From text such as `1 2/3 .`, where `/` ends a row and `.` is missing.
    pub fn parse(text: &str) -> Self {
        let number = |word: &str| {
            if word == "." {
                f64::NAN
            } else {
                word.parse().unwrap()
            }
        };
        let rows: Vec<Vec<f64>> = text
            .split('/')
            .map(|row| row.split_whitespace().map(number).collect())
            .collect();
        Self::from_fn(rows[0].len(), rows.len(), |col, row| {
            rows[row as usize][col as usize]
        })
    }

    pub fn placed(self, transform: [f64; 6], crs: &str) -> Self {
        Self {
            transform: Some(transform),
            crs: Some(crs.to_owned()),
            ..self
        }
    }

    /// Saves it as a GeoTIFF.
    pub fn save(&self, path: impl AsRef<Path>) {
        let driver = DriverManager::get_driver_by_name("GTiff").unwrap();
        let mut dataset = driver
            .create_with_band_type::<f64, _>(path, self.width, self.height, 1)
            .unwrap();
        if let Some(transform) = &self.transform {
            dataset.set_geo_transform(transform).unwrap();
        }
        if let Some(crs) = &self.crs {
            dataset
                .set_spatial_ref(&SpatialRef::from_definition(crs).unwrap())
                .unwrap();
        }
        let size = (self.width, self.height);
        let mut buffer = Buffer::new(size, self.values.clone());
        dataset
            .rasterband(1)
            .unwrap()
            .write((0, 0), size, &mut buffer)
            .unwrap();
    }
}
