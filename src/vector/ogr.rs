//! Writing through any of GDAL's vector drivers.

use std::ffi::CString;
use std::path::Path;

use gdal::cpl::CslStringList;
use gdal::errors::GdalError;
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{FieldDefn, Layer, LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType};
use gdal::{Dataset, DriverManager, Metadata};

use super::messages::Messages;
use super::writer::Incoming;
use super::{FieldKind, LayerSpec, Shape, Target, Value, dbf, shapefile, wkb};
use crate::error::{Error, Result};
use crate::report::Report;

/// Why writing through GDAL stopped.
pub(super) enum Failure {
    Gdal(GdalError),
    Ours(Error),
}

impl From<GdalError> for Failure {
    fn from(error: GdalError) -> Self {
        Self::Gdal(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Ours(error)
    }
}

/// Writes a file of one layer.
pub(super) fn write(
    target: &Target,
    path: &Path,
    spec: &LayerSpec,
    features: &mut Incoming,
    report: &dyn Report,
) -> Result<()> {
    watched(target, path, report, || {
        let mut dataset = create(target, path)?;
        let srs = spec.crs.as_ref().map(|crs| crs.spatial_ref()).transpose()?;
        add_layer(&mut dataset, target, spec, srs.as_ref(), features)?;
        Ok(dataset.close()?)
    })
}

/// Runs `work`, which writes `path`. Anything that GDAL calls a failure meanwhile is an error.
pub(super) fn watched(
    target: &Target,
    path: &Path,
    report: &dyn Report,
    work: impl FnOnce() -> Result<(), Failure>,
) -> Result<()> {
    let messages = Messages::capture();
    let failure = match work() {
        Ok(()) => messages.failure(),
        Err(Failure::Gdal(error)) => Some(messages.explain(error)),
        Err(Failure::Ours(error)) => return Err(error),
    };
    let as_asked =
        |text: &str| text.replace(&*path.to_string_lossy(), &target.path().to_string_lossy());
    let warnings = messages.warnings();
    if let Some(cause) = failure {
        if warnings
            .iter()
            .chain([&cause])
            .any(|text| text.contains("2GB"))
        {
            return Err(shapefile::too_large(target));
        }
        // Drivers word a full disk in many ways, and the system in one.
        return Err(match probe_disk(path) {
            Err(cause) => target.destination.io_error(cause),
            Ok(()) => target.destination.error(as_asked(&cause)),
        });
    }
    warnings
        .iter()
        .for_each(|warning| report.warn(&as_asked(warning)));
    Ok(())
}

/// Whether a file, already given up, could have grown.
fn probe_disk(path: &Path) -> std::io::Result<()> {
    use std::io::Write;
    match std::fs::File::options()
        .append(true)
        .create(true)
        .open(path)
    {
        Ok(mut file) => file.write_all(&vec![0; 1 << 20]),
        Err(_) => Ok(()),
    }
}

pub(super) fn create(target: &Target, path: &Path) -> Result<Dataset, Failure> {
    let driver = DriverManager::get_driver_by_name(target.format.driver_name())?;
    let mut options = CslStringList::new();
    for option in &target.options.dataset_options {
        options.add_string(option)?;
    }
    let name = CString::new(path.as_os_str().as_encoded_bytes()).map_err(GdalError::from)?;
    // The `gdal` crate passes creation options only for rasters.
    // SAFETY: the name and the options outlive the call, and the new handle gets one owner.
    unsafe {
        let no_pixels = gdal_sys::GDALDataType::GDT_Unknown;
        let handle = gdal_sys::GDALCreate(
            driver.c_driver(),
            name.as_ptr(),
            0,
            0,
            0,
            no_pixels,
            options.as_ptr(),
        );
        match handle.is_null() {
            true => Err(GdalError::BadArgument("the file could not be created".into()).into()),
            false => Ok(Dataset::from_c_dataset(handle)),
        }
    }
}

/// Creates a layer and fills it, in one transaction where the format has them.
pub(super) fn add_layer(
    dataset: &mut Dataset,
    target: &Target,
    spec: &LayerSpec,
    srs: Option<&SpatialRef>,
    features: &mut Incoming,
) -> Result<(), Failure> {
    let mut fill = |dataset: &mut Dataset| {
        let layer = create_layer(dataset, target, spec, srs)?;
        write_features(&layer, target, spec, features)
    };
    if !matches!(target.format.driver_name(), "GPKG" | "SQLite") {
        return fill(dataset);
    }
    let mut transaction = dataset.start_transaction()?;
    fill(&mut transaction)?;
    Ok(transaction.commit()?)
}

/// Options without which a driver would lose something. The user's own, for any of `unless`, win.
fn default_options(driver: &str) -> Option<(&'static str, &'static [&'static str])> {
    match driver {
        "CSV" => Some(("GEOMETRY=AS_WKT", &["GEOMETRY"])),
        "ESRI Shapefile" => Some(("2GB_LIMIT=YES", &["2GB_LIMIT"])),
        "GeoJSON" => Some((
            "SIGNIFICANT_FIGURES=17",
            &["SIGNIFICANT_FIGURES", "COORDINATE_PRECISION"],
        )),
        "GeoJSONSeq" => Some((
            "COORDINATE_PRECISION=17",
            &["SIGNIFICANT_FIGURES", "COORDINATE_PRECISION"],
        )),
        _ => None,
    }
}

fn create_layer<'a>(
    dataset: &'a mut Dataset,
    target: &Target,
    spec: &LayerSpec,
    srs: Option<&SpatialRef>,
) -> Result<Layer<'a>, Failure> {
    let mut options: Vec<&str> = target
        .options
        .layer_options
        .iter()
        .map(String::as_str)
        .collect();
    let is_given = |key: &&str| {
        options
            .iter()
            .any(|option| option.to_uppercase().starts_with(&format!("{key}=")))
    };
    let default = default_options(target.format.driver_name())
        .filter(|(_, unless)| !unless.iter().any(is_given));
    options.extend(default.map(|(option, _)| option));

    let flat = match spec.shape {
        Shape::Point => OGRwkbGeometryType::wkbPoint,
        Shape::LineString => OGRwkbGeometryType::wkbLineString,
        Shape::Polygon => OGRwkbGeometryType::wkbPolygon,
        Shape::MultiPolygon => OGRwkbGeometryType::wkbMultiPolygon,
    };
    let mut layer = dataset.create_layer(LayerOptions {
        name: &spec.name,
        srs,
        ty: gdal::vector::geometry_type_set_modifier(flat, target.options.three_d, false),
        options: Some(&options),
    })?;
    // A drawing has fields of its own and takes no others.
    let takes_fields = !matches!(target.format.driver_name(), "DXF" | "DGN");
    for field in spec.fields.iter().filter(|_| takes_fields) {
        let kind = match field.kind {
            FieldKind::Integer => OGRFieldType::OFTInteger,
            FieldKind::Real => OGRFieldType::OFTReal,
            FieldKind::Time if target.format.driver_name() != "ESRI Shapefile" => {
                OGRFieldType::OFTDateTime
            }
            FieldKind::Text | FieldKind::Time => OGRFieldType::OFTString,
        };
        let definition = FieldDefn::new(&field.name, kind)?;
        if field.kind == FieldKind::Integer {
            definition.set_width(dbf::INTEGER_WIDTH.into());
        }
        definition.add_to_layer(&layer)?;
    }
    for (key, value) in spec.record.iter().filter(|_| target.keeps_records()) {
        layer.set_metadata_item(key, value, "")?;
    }
    Ok(layer)
}

fn write_features(
    layer: &Layer,
    target: &Target,
    spec: &LayerSpec,
    features: &mut Incoming,
) -> Result<(), Failure> {
    // Some drivers have fields of their own before ours, and some change our names.
    let names: Vec<String> = layer.defn().fields().map(|field| field.name()).collect();
    let is_drawing = matches!(target.format.driver_name(), "DXF" | "DGN");
    let indexes: Vec<usize> = (spec.fields.iter().enumerate())
        .filter(|_| !is_drawing)
        .map(|(position, field)| {
            let by_name = names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(&field.name));
            by_name.unwrap_or((names.len() + position).saturating_sub(spec.fields.len()))
        })
        .collect();

    let mut encoder = wkb::Encoder::default();
    for feature in features {
        let feature = feature?;
        let mut row = gdal::vector::Feature::new(layer.defn())?;
        let z = target.options.three_d.then_some(feature.z);
        let bytes = (encoder.encode(&feature.geometry, z)).ok_or_else(|| target.misfit(spec))?;
        drop(feature.geometry);
        row.set_geometry(gdal::vector::Geometry::from_wkb(bytes)?)?;
        for (&index, value) in indexes.iter().zip(&feature.values) {
            match value {
                Value::Null => row.set_field_null(index),
                Value::Integer(number) => row.set_field_integer(index, *number),
                Value::Real(number) => row.set_field_double(index, *number),
                Value::Text(text) => row.set_field_string(index, text),
            }?;
        }
        row.create(layer)?;
    }
    Ok(())
}
