//! Layers and features, apart from any format.

use std::collections::BTreeMap;

use geo_types::Geometry;

use super::Style;
use crate::georef::Crs;

/// Everything about a layer but its features.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct LayerSpec {
    pub name: String,
    pub shape: Shape,
    pub fields: Vec<Field>,
    pub crs: Option<Crs>,
    pub style: Option<Style>,
    /// Kept with the layer as GDAL metadata, in a GeoPackage only.
    pub record: BTreeMap<String, String>,
}

/// The kind of geometry in a layer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Point,
    LineString,
    Polygon,
    MultiPolygon,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    pub name: String,
    pub kind: FieldKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FieldKind {
    Integer,
    Real,
    Text,
    /// Text in ISO 8601, stored as a time where the format has a type for it.
    Time,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Null,
    Integer(i32),
    Real(f64),
    Text(String),
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Feature {
    /// Shells run anticlockwise and holes clockwise.
    pub geometry: Geometry,
    /// The height of every vertex, if heights are asked for.
    pub z: f64,
    /// In the order of the layer's fields.
    pub values: Vec<Value>,
}

impl LayerSpec {
    /// A layer with no style and no record.
    pub fn new(name: &str, shape: Shape, fields: &[(&str, FieldKind)], crs: Option<Crs>) -> Self {
        Self {
            name: name.to_owned(),
            shape,
            fields: fields
                .iter()
                .map(|&(name, kind)| Field::new(name, kind))
                .collect(),
            crs,
            style: None,
            record: BTreeMap::new(),
        }
    }
}

impl Field {
    pub fn new(name: &str, kind: FieldKind) -> Self {
        let name = name.to_owned();
        Self { name, kind }
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Integer(flag.into())
    }
}
