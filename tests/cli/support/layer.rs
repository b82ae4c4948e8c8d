//! An output layer read back through GDAL, with GEOS as the referee of its geometry.

use std::collections::HashMap;
use std::path::Path;

use gdal::Dataset;
use gdal::vector::{FieldValue, LayerAccess, ToGdal};
use geo::{Area, Winding};
use geo_types::{Geometry, LineString, MultiLineString, Polygon};

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Layer {
    pub geometries: Vec<Geometry>,
    pub fields: HashMap<String, Vec<Option<FieldValue>>>,
}

impl Layer {
    /// The first layer of a file.
    pub fn read(path: impl AsRef<Path>) -> Self {
        Self::of(Dataset::open(path).unwrap().layer(0).unwrap())
    }

    pub fn read_named(path: impl AsRef<Path>, name: &str) -> Self {
        Self::of(Dataset::open(path).unwrap().layer_by_name(name).unwrap())
    }

    fn of(mut source: gdal::vector::Layer) -> Self {
        let mut layer = Self::default();
        layer.fields.extend(
            source
                .defn()
                .fields()
                .map(|field| (field.name(), Vec::new())),
        );
        for feature in source.features() {
            let mut geometry = feature.geometry().unwrap().clone();
            geometry.flatten_to_2d();
            layer.geometries.push(geometry.to_geo().unwrap());
            for (name, value) in feature.fields() {
                layer.fields.get_mut(&name).unwrap().push(value);
            }
        }
        layer
    }

    pub fn count(&self) -> usize {
        self.geometries.len()
    }

    pub fn numbers(&self, field: &str) -> Vec<f64> {
        let number = |value: &Option<FieldValue>| match value {
            Some(FieldValue::RealValue(x)) => *x,
            Some(FieldValue::IntegerValue(x)) => f64::from(*x),
            Some(FieldValue::Integer64Value(x)) => *x as f64,
            other => panic!("{field} holds {other:?}"),
        };
        self.fields
            .get(field)
            .into_iter()
            .flatten()
            .map(number)
            .collect()
    }

    /// The different values of a field, ascending.
    pub fn distinct(&self, field: &str) -> Vec<f64> {
        let mut values = self.numbers(field);
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    }

    pub fn lines(&self) -> Vec<LineString> {
        self.geometries
            .iter()
            .map(|geometry| geometry.clone().try_into().unwrap())
            .collect()
    }

    pub fn polygons(&self) -> Vec<Polygon> {
        self.geometries
            .iter()
            .map(|geometry| geometry.clone().try_into().unwrap())
            .collect()
    }

    pub fn area(&self) -> f64 {
        self.geometries.iter().map(Area::unsigned_area).sum()
    }

    /// Lines are simple, meet no other except end to end, and carry the right flags.
    #[track_caller]
    pub fn assert_sound_lines(&self) {
        let lines = self.lines();
        assert_simple(&lines);
        let flags = |flag: fn(&LineString) -> bool| {
            lines
                .iter()
                .map(|line| f64::from(flag(line)))
                .collect::<Vec<_>>()
        };
        assert_eq!(self.numbers("closed"), flags(|line| line.is_closed()));
        assert_eq!(
            self.numbers("depression"),
            flags(|line| line.is_closed() && line.is_ccw())
        );
    }

    /// Polygons are valid, and their edges meet only at shared vertices or as exact pairs.
    #[track_caller]
    pub fn assert_sound_bands(&self) {
        let mut edges = HashMap::new();
        for mut polygon in self.polygons() {
            assert!(
                polygon.to_gdal().unwrap().is_valid(),
                "invalid: {polygon:?}"
            );
            polygon.exterior_mut(|ring| ring.make_ccw_winding());
            polygon.interiors_mut(|rings| rings.iter_mut().for_each(Winding::make_cw_winding));
            for edge in std::iter::once(polygon.exterior())
                .chain(polygon.interiors())
                .flat_map(LineString::lines)
            {
                let key =
                    [edge.start, edge.end].map(|end| [end.x, end.y].map(|x| (x + 0.0).to_bits()));
                assert!(
                    edges.insert(key, edge).is_none(),
                    "two polygons lie on one side of {edge:?}"
                );
            }
        }
        let once = edges
            .iter()
            .filter(|&(&[a, b], _)| a < b || !edges.contains_key(&[b, a]));
        assert_simple(
            &once
                .map(|(_, edge)| LineString::from(edge))
                .collect::<Vec<_>>(),
        );
    }
}

#[track_caller]
fn assert_simple(lines: &[LineString]) {
    let repeats = lines
        .iter()
        .flat_map(LineString::lines)
        .find(|edge| edge.start == edge.end);
    assert_eq!(repeats, None, "a vertex is repeated");
    let all = MultiLineString(lines.to_vec()).to_gdal().unwrap();
    // SAFETY: `all` owns the handle and outlives the call.
    let simple = lines.is_empty() || unsafe { gdal_sys::OGR_G_IsSimple(all.c_geometry()) != 0 };
    assert!(simple, "lines cross or touch");
}
