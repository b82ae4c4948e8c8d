//! The `.shp` and `.shx`, with a row of the table for each shape.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use geo_types::{Coord, Geometry, LineString};
use shapefile::record::EsriShape;
use shapefile::{NO_DATA, PolygonRing, ShapeType, ShapeWriter};

use super::{dbf, part, too_large};
use crate::error::Result;
use crate::vector::{Feature, LayerSpec, Shape, Target};

/// Many readers hold a position in the file in a signed 32-bit number.
pub(super) const LARGEST_FILE: u64 = i32::MAX as u64;
const HEADER_SIZE: u64 = 100;
/// A record's number, length and shape type.
const RECORD_HEADER_SIZE: u64 = 12;
const SHAPE_TYPE_POSITION: u64 = 32;
const BUFFER: usize = 1 << 18;

/// Refuses to make any file longer than `limit`.
pub(super) fn write_shapes(
    target: &Target,
    path: &Path,
    spec: &LayerSpec,
    features: impl Iterator<Item = Result<Feature>>,
    limit: u64,
) -> Result<()> {
    let failed = |cause| target.destination.io_error(cause);
    let create = |path: &Path| {
        File::create(path)
            .map(|file| BufWriter::with_capacity(BUFFER, file))
            .map_err(failed)
    };
    let mut table = dbf::Table::new(create(&part(path, "dbf"))?, &spec.fields).map_err(failed)?;
    let mut shapes = Shapes {
        writer: ShapeWriter::with_shx(create(path)?, create(&part(path, "shx"))?),
        size: HEADER_SIZE,
        limit,
        target,
    };
    let mut table_size = 0;
    for feature in features {
        let feature = feature?;
        table_size += u64::from(table.row_size());
        if table_size > limit {
            return Err(too_large(target));
        }
        shapes.write_geometry(
            feature.geometry,
            target.options.three_d.then_some(feature.z),
            spec,
        )?;
        table.write_row(&feature.values).map_err(failed)?;
    }
    shapes
        .writer
        .finalize()
        .map_err(|cause| failed(io_error(cause)))?;
    table.finish().map_err(failed)?;
    if shapes.size == HEADER_SIZE {
        declare_type(path, spec.shape, target.options.three_d).map_err(failed)?;
    }
    Ok(())
}

/// The `shapefile` crate takes a file's type from its first shape, so an empty one has none.
fn declare_type(path: &Path, shape: Shape, three_d: bool) -> io::Result<()> {
    let [flat, raised] = match shape {
        Shape::Point => [ShapeType::Point, ShapeType::PointZ],
        Shape::LineString => [ShapeType::Polyline, ShapeType::PolylineZ],
        Shape::Polygon | Shape::MultiPolygon => [ShapeType::Polygon, ShapeType::PolygonZ],
    };
    for path in [path, &part(path, "shx")] {
        let mut file = File::options().write(true).open(path)?;
        file.seek(SeekFrom::Start(SHAPE_TYPE_POSITION))?;
        file.write_all(&(if three_d { raised } else { flat } as i32).to_le_bytes())?;
    }
    Ok(())
}

struct Shapes<'a> {
    writer: ShapeWriter<BufWriter<File>>,
    size: u64,
    limit: u64,
    target: &'a Target,
}

impl Shapes<'_> {
    fn write_geometry(
        &mut self,
        geometry: Geometry,
        z: Option<f64>,
        spec: &LayerSpec,
    ) -> Result<()> {
        let flat = |at: Coord| shapefile::Point::new(at.x, at.y);
        let raised = |at: Coord| shapefile::PointZ::new(at.x, at.y, z.unwrap_or_default(), NO_DATA);
        let polygons = match geometry {
            Geometry::Point(point) if z.is_some() => return self.write(&raised(point.0)),
            Geometry::Point(point) => return self.write(&flat(point.0)),
            Geometry::LineString(line) if line.0.len() >= 2 => {
                return match z {
                    Some(_) => self.write(&shapefile::PolylineZ::new(points(line, raised))),
                    None => self.write(&shapefile::Polyline::new(points(line, flat))),
                };
            }
            Geometry::Polygon(polygon) => vec![polygon],
            Geometry::MultiPolygon(polygons) => polygons.0,
            _ => Vec::new(),
        };
        if polygons
            .first()
            .is_none_or(|polygon| polygon.exterior().0.is_empty())
        {
            return Err(self.target.misfit(spec));
        }
        match z {
            Some(_) => self.write(&shapefile::PolygonZ::with_rings(rings(polygons, raised))),
            None => self.write(&shapefile::Polygon::with_rings(rings(polygons, flat))),
        }
    }

    fn write(&mut self, shape: &impl EsriShape) -> Result<()> {
        self.size += RECORD_HEADER_SIZE + shape.size_in_bytes() as u64;
        if self.size > self.limit {
            return Err(too_large(self.target));
        }
        (self.writer.write_shape(shape))
            .map_err(|cause| self.target.destination.io_error(io_error(cause)))
    }
}

fn points<P>(line: LineString, point: impl Fn(Coord) -> P) -> Vec<P> {
    line.0.into_iter().map(point).collect()
}

/// The crate turns shells clockwise and holes anticlockwise, as the format asks.
fn rings<P>(
    polygons: Vec<geo_types::Polygon>,
    point: impl Fn(Coord) -> P + Copy,
) -> Vec<PolygonRing<P>> {
    let mut rings = Vec::new();
    for (shell, holes) in polygons.into_iter().map(geo_types::Polygon::into_inner) {
        rings.push(PolygonRing::Outer(points(shell, point)));
        rings.extend(
            holes
                .into_iter()
                .map(|hole| PolygonRing::Inner(points(hole, point))),
        );
    }
    rings
}

fn io_error(error: shapefile::Error) -> io::Error {
    match error {
        shapefile::Error::IoError(cause) => cause,
        other => io::Error::other(other.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn the_limit_is_on_the_exact_size() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.shp");
        let target = Target::new(&path, &Default::default(), &[]).unwrap();
        let feature = Feature {
            geometry: LineString::from(vec![(0.0, 0.0), (1.0, 1.0)]).into(),
            z: 0.0,
            values: Vec::new(),
        };
        let write = |limit| {
            let features = std::iter::repeat_n(Ok(feature.clone()), 5);
            write_shapes(&target, &path, &LayerSpec::isolines(None), features, limit)
        };
        write(LARGEST_FILE).unwrap();
        let size = std::fs::metadata(&path).unwrap().len();
        write(size).unwrap();
        let refusal = write(size - 1).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Limit);
        assert!(refusal.to_string().contains("GeoPackage"));
    }
}
