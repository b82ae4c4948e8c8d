//! Where a file says its pixels lie.

use gdal::Dataset;

use super::options::InputOptions;
use crate::error::{Error, Result};
use crate::georef::{Crs, Georef, Placement};
use crate::report::Report;

/// Columns and rows as x and y, which is what GDAL's programs use when a file has nothing better.
const PIXELS: [f64; 6] = [0.0, 1.0, 0.0, 0.0, 0.0, 1.0];

/// As much of a [`Georef`] as a file gives.
#[derive(Debug, Clone, Default)]
pub(super) struct Place {
    pub placement: Option<Placement>,
    pub crs: Option<Crs>,
}

/// GDAL's geotransform and CRS.
pub(super) fn declared(dataset: &Dataset) -> Place {
    let transform = dataset.geo_transform().ok();
    let crs = dataset.spatial_ref().ok();
    let crs = crs.and_then(|srs| Crs::from_spatial_ref(&srs).ok());
    // Some drivers return the default where they have none.
    let transform = transform.filter(|transform| *transform != PIXELS || crs.is_some());
    Place {
        placement: transform.map(Placement::Affine),
        crs,
    }
}

impl Place {
    /// Applies `--src-crs`, and falls back on pixel coordinates.
    pub fn settle(
        &self,
        options: &InputOptions,
        label: &str,
        report: &dyn Report,
    ) -> Result<Georef> {
        let Some(placement) = self.placement.clone() else {
            report.warn(&format!(
                "{label} has no georeferencing, so coordinates are pixels: x counts columns and \
                 y counts rows"
            ));
            return Ok(Georef {
                placement: Placement::Affine(PIXELS),
                crs: options.src_crs.clone(),
            });
        };
        if let Placement::Affine(t) = placement
            && !(t.iter().all(|x| x.is_finite()) && (t[1] * t[5] - t[2] * t[4]).is_normal())
        {
            return Err(Error::input(format!(
                "the geotransform of {label}, {t:?}, gives its pixels no area. Set a sound one, \
                 for example with gdal_edit -a_ullr"
            )));
        }
        let crs = options.src_crs.as_ref().or(self.crs.as_ref()).cloned();
        Ok(Georef { placement, crs })
    }
}
