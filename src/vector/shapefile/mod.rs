//! A Shapefile's set of files, with its QGIS style.

mod dbf;
mod prj;
mod shapes;

use std::path::{Path, PathBuf};
use std::{fs, io};

pub(super) use dbf::INTEGER_WIDTH;

use self::shapes::{LARGEST_FILE, write_shapes};
use super::format::is_zipped_shapefile;
use super::writer::Incoming;
use super::{LayerSpec, Target, ogr, style};
use crate::error::{Error, Result};
use crate::output::{Existing, Staged};
use crate::report::Report;

/// Protects a table of the same name that belongs to no Shapefile.
pub(super) fn check(target: &Target) -> Result<()> {
    let Some(file) = target.destination.file() else {
        return Ok(());
    };
    let table = part(file, "dbf");
    target.destination.check_part(&table)?;
    if target.options.existing == Existing::Refuse && table.exists() && !part(file, "shx").exists()
    {
        let name = table.display();
        return Err(target.destination.error(format!(
            "'{name}' already exists: replace it with --overwrite"
        )));
    }
    Ok(())
}

pub(super) fn too_large(target: &Target) -> Error {
    Error::limit(format!(
        "'{}' would pass 2 GB, the limit of a Shapefile: write a GeoPackage (.gpkg) instead",
        target.path().display()
    ))
}

pub(super) fn write(
    target: &Target,
    staged: &mut Staged,
    spec: &LayerSpec,
    features: &mut Incoming,
    report: &dyn Report,
) -> Result<()> {
    let path = &staged.path().to_owned();
    if is_zipped_shapefile(path) {
        return ogr::write(target, path, spec, features, report);
    }
    let failed = |cause| target.destination.io_error(cause);
    let file = target.destination.file().unwrap_or(path);
    let keeps_prj = prj::is_shared_with_input(target, file, spec.crs.as_ref())?;
    let needs_new_names = spec
        .fields
        .iter()
        .any(|field| field.name.len() > dbf::LONGEST_NAME);
    if target.has_own_writer() && !needs_new_names {
        write_shapes(target, path, spec, features.by_ref(), LARGEST_FILE)?;
        fs::write(part(path, "cpg"), "UTF-8").map_err(failed)?;
        if let Some(crs) = &spec.crs {
            prj::write(&part(path, "prj"), crs, report).map_err(failed)?;
        }
    } else {
        ogr::write(target, path, spec, features, report)?;
        match_letter_case(path).map_err(failed)?;
    }

    let mut stale = target.format.companions().to_vec();
    if keeps_prj {
        stale.retain(|&extension| extension != "prj");
        let _ = fs::remove_file(part(path, "prj"));
    }
    for extension in stale {
        staged.supersede([extension, &extension.to_uppercase()].map(|x| file.with_extension(x)));
    }
    style::put_beside(staged, features.legend.qml(), report).map_err(failed)
}

/// One of the Shapefile's other files, in capitals if the `.SHP` is.
fn part(shp: &Path, extension: &str) -> PathBuf {
    match shp.extension().is_some_and(|it| it == "SHP") {
        true => shp.with_extension(extension.to_uppercase()),
        false => shp.with_extension(extension),
    }
}

/// GDAL writes `.shp` whatever the name asked for.
fn match_letter_case(path: &Path) -> io::Result<()> {
    for extension in ["shx", "dbf", "prj", "cpg", "qix"] {
        if path.with_extension(extension).exists() {
            fs::rename(path.with_extension(extension), part(path, extension))?;
        }
    }
    fs::rename(path.with_extension("shp"), path)
}
