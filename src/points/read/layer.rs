//! Points from any vector layer that GDAL reads.

use gdal::Dataset;
use gdal::vector::{
    Feature, FieldValue, Geometry, Layer, LayerAccess, OGRwkbGeometryType as Kind,
    geometry_type_flatten, geometry_type_has_z,
};

use super::columns::{Column, Columns};
use super::number::{self, Mark};
use super::rows::HEAD;
use super::{Found, Wanted};
use crate::error::{Error, Result};
use crate::georef::Crs;
use crate::points::samples::Sample;

pub(super) fn read(dataset: &Dataset, wanted: Wanted) -> Result<Found> {
    let mut layer = choose_layer(dataset, wanted.layer)?;
    let all = columns_of(&mut layer);
    let columns = Columns {
        all: &all,
        asked: wanted.columns,
    };
    let first = (layer.features()).find_map(|feature| Some(feature.geometry()?.geometry_type()));
    let (mut found, fields) = match first.filter(|_| wanted.columns[..2] == [None, None]) {
        Some(kind) => {
            let from_z =
                geometry_type_has_z(kind) && wanted.columns[2].is_none() && has_heights(&mut layer);
            let z = (!from_z).then(|| columns.values(&[])).transpose()?;
            let found = Found {
                crs: Crs::declared(layer.spatial_ref())?,
                quantity: z.map(|z| all[z].name.clone()),
                sources: z.map_or("their Z coordinates".into(), |z| columns.label(z)),
                ..Found::default()
            };
            (found, [None, None, z])
        }
        None => {
            let chosen = columns.choose(wanted.geographic)?;
            (Found::from_columns(columns, chosen), chosen.map(Some))
        }
    };
    for (feature, row) in layer.features().zip(1_u64..) {
        let fault = |cause: String| Error::input(format!("feature {row}{cause}"));
        let read = |field| {
            field_number(&feature, field).map_err(|cell| {
                let (column, cell) = (columns.label(field), cell.escape_debug());
                fault(format!(
                    ", {column}: '{cell}' is not a number: correct it, or leave it empty"
                ))
            })
        };
        let [x, y, value] = fields.map(|field| field.map(read).transpose());
        match (x?.zip(y?), value?, feature.geometry()) {
            (Some((x, y)), Some(value), _) => found.samples.push(Sample::new(x, y, value)),
            (_, value, Some(geometry)) if !geometry.is_empty() => {
                add_points(geometry, value, &mut found.samples).ok_or_else(|| {
                    let kind = geometry.geometry_name();
                    fault(format!(
                        " is a {kind}, not a point: extract its vertices first"
                    ))
                })?;
            }
            _ => found
                .samples
                .push(Sample::new(f64::NAN, f64::NAN, f64::NAN)),
        }
    }
    Ok(found)
}

/// Text fields count as numbers if their first rows are.
fn columns_of(layer: &mut Layer) -> Vec<Column> {
    let column = |name| Column {
        name,
        has_numbers: false,
    };
    let mut all: Vec<Column> = layer
        .defn()
        .fields()
        .map(|field| column(field.name()))
        .collect();
    for feature in layer.features().take(HEAD) {
        for (field, column) in all.iter_mut().enumerate() {
            column.has_numbers |= field_number(&feature, field).is_ok_and(f64::is_finite);
        }
    }
    all
}

fn choose_layer<'a>(dataset: &'a Dataset, name: Option<&str>) -> Result<Layer<'a>> {
    let mut layers: Vec<Layer> = dataset.layers().collect();
    let names: Vec<String> = layers.iter().map(LayerAccess::name).collect();
    let is_points = |layer: &Layer| {
        let kind = geometry_type_flatten(layer.defn().geometry_type());
        [Kind::wkbPoint, Kind::wkbMultiPoint, Kind::wkbUnknown].contains(&kind)
            && layer.try_feature_count() != Some(0)
    };
    let has_geometry = |layer: &Layer| layer.defn().geometry_type() != Kind::wkbNone;
    match name {
        Some(name) => layers.retain(|layer| layer.name().eq_ignore_ascii_case(name)),
        None if layers.iter().any(is_points) => layers.retain(is_points),
        None if layers.iter().any(has_geometry) => layers.retain(has_geometry),
        None => {}
    }
    layers.pop().filter(|_| layers.is_empty()).ok_or_else(|| {
        let names = names.join(", ");
        Error::input(format!(
            "choose a layer of points with --src-layer: the layers are {names}"
        ))
    })
}

/// Many programs give every point a Z of 0.
fn has_heights(layer: &mut Layer) -> bool {
    layer.features().any(|feature| {
        let mut samples = Vec::new();
        feature
            .geometry()
            .and_then(|geometry| add_points(geometry, None, &mut samples));
        samples.iter().any(|sample| sample.value.abs() > 0.0)
    })
}

/// Fails with the field's text.
fn field_number(feature: &Feature, field: usize) -> Result<f64, String> {
    match feature.field(field).map_err(|cause| cause.to_string())? {
        None => Ok(f64::NAN),
        Some(FieldValue::RealValue(number)) => Ok(number),
        Some(FieldValue::IntegerValue(number)) => Ok(number.into()),
        Some(FieldValue::Integer64Value(number)) => Ok(number as f64),
        Some(_) => {
            let text = feature
                .field_as_string(field)
                .ok()
                .flatten()
                .unwrap_or_default();
            match [Mark::Point, Mark::Comma].map(|mark| number::parse(text.trim(), mark)) {
                [Some(number), _] if !text.contains(',') => Ok(number),
                [Some(number), None] | [None, Some(number)] => Ok(number),
                _ => Err(text),
            }
        }
    }
}

/// Without a value, Z is taken. `None` if the geometry is not made of points.
fn add_points(geometry: &Geometry, value: Option<f64>, samples: &mut Vec<Sample>) -> Option<()> {
    let kind = geometry.geometry_type();
    match geometry_type_flatten(kind) {
        Kind::wkbPoint if geometry.is_empty() => {}
        Kind::wkbPoint => {
            let (x, y, z) = geometry.get_point(0);
            let z = if geometry_type_has_z(kind) {
                z
            } else {
                f64::NAN
            };
            samples.push(Sample::new(x, y, value.unwrap_or(z)));
        }
        Kind::wkbMultiPoint | Kind::wkbGeometryCollection => {
            for part in 0..geometry.geometry_count() {
                add_points(&geometry.get_geometry(part), value, samples)?;
            }
        }
        _ => return None,
    }
    Some(())
}
