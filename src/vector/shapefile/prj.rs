//! The `.prj`, which holds a Shapefile's CRS.

use std::path::{Path, PathBuf};
use std::{fs, io};

use gdal::spatial_ref::SpatialRef;

use super::part;
use crate::error::Result;
use crate::gdal_messages;
use crate::georef::Crs;
use crate::output::is_same_file;
use crate::report::Report;
use crate::vector::Target;

/// Rasters and tables that take their CRS from a `.prj` of the same name, as a Shapefile does.
const NEEDS_PRJ: [&str; 12] = [
    "asc", "txt", "grd", "bil", "bsq", "bip", "flt", "hdr", "sdat", "csv", "dem", "ers",
];

/// `dem.asc` and `dem.shp` share `dem.prj`. It stays if it suits both; otherwise the input would move.
pub(super) fn is_shared_with_input(
    target: &Target,
    file: &Path,
    crs: Option<&Crs>,
) -> Result<bool> {
    let prj = part(file, "prj");
    let needs_prj = |input: &&PathBuf| {
        let extension = input.extension().unwrap_or_default();
        NEEDS_PRJ
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
            && is_same_file(
                &part(
                    &input.with_extension(file.extension().unwrap_or_default()),
                    "prj",
                ),
                &prj,
            )
    };
    let Some(input) = target.destination.inputs().iter().find(needs_prj) else {
        return Ok(false);
    };
    let as_proj = |srs: SpatialRef| srs.to_proj4().ok();
    let (suits_both, _) = gdal_messages::capture(|| {
        let theirs = fs::read_to_string(&prj)
            .ok()
            .and_then(|text| SpatialRef::from_esri(&text).ok());
        theirs.and_then(as_proj) == crs.and_then(|crs| crs.spatial_ref().ok()).and_then(as_proj)
    });
    if suits_both {
        return Ok(true);
    }
    Err(target.destination.error(format!(
        "it would change '{}', which holds the CRS of '{}': give the output another name",
        prj.display(),
        input.display()
    )))
}

/// Writes the `.prj`, which holds ESRI's dialect of the first version of WKT.
pub(super) fn write(path: &Path, crs: &Crs, report: &dyn Report) -> io::Result<()> {
    let in_esri_dialect = || {
        let srs = crs.spatial_ref().ok()?;
        srs.morph_to_esri().ok()?;
        // Where the dialect falls short, GDAL gives the second version instead.
        srs.to_wkt().ok().filter(|wkt| {
            wkt.split('[')
                .next()
                .is_some_and(|keyword| keyword.ends_with("CS"))
        })
    };
    // That WKT has no rotated pole, but GDAL reads a PROJ string from an extension to it.
    let with_proj_string = || {
        let srs = crs.spatial_ref().ok()?;
        let (major, minor, proj) = (
            srs.semi_major().ok()?,
            srs.semi_minor().ok()?,
            srs.to_proj4().ok()?,
        );
        let inverse_flattening = if major == minor {
            0.0
        } else {
            major / (major - minor)
        };
        report.warn("a Shapefile has no standard way to record this CRS, so only GDAL and QGIS will read it: write a GeoPackage, or give --to-crs");
        Some(format!(
            r#"GEOGCS["unknown",DATUM["unknown",SPHEROID["unknown",{major},{inverse_flattening}]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],EXTENSION["PROJ4","{proj}"]]"#
        ))
    };
    match gdal_messages::capture(|| in_esri_dialect().or_else(with_proj_string)).0 {
        Some(wkt) => fs::write(path, wkt),
        None => Err(io::Error::other(
            "a Shapefile cannot record this CRS: write a GeoPackage",
        )),
    }
}
