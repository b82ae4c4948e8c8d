//! Shapefile, with its `.prj`, `.cpg` and QGIS style.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use gdal::spatial_ref::SpatialRef;
use geo_types::{Coord, Geometry, LineString};
use shapefile::record::EsriShape;
use shapefile::{NO_DATA, PolygonRing, ShapeType, ShapeWriter};

use super::format::is_zipped_shapefile;

use super::writer::Incoming;
use super::{Feature, LayerSpec, Shape, Target, dbf, ogr, style};
use crate::error::{Error, Result};
use crate::georef::Crs;
use crate::output::{Existing, Staged, is_same_file};
use crate::raster::messages;
use crate::report::Report;

/// Many readers hold a position in the file in a signed 32-bit number.
const LARGEST_FILE: u64 = i32::MAX as u64;
const HEADER_SIZE: u64 = 100;
/// A record's number, length and shape type.
const RECORD_HEADER_SIZE: u64 = 12;
const SHAPE_TYPE_POSITION: u64 = 32;
const BUFFER: usize = 1 << 18;

/// Rasters and tables that take their CRS from a `.prj` of the same name, as a Shapefile does.
const NEEDS_PRJ: [&str; 12] = [
    "asc", "txt", "grd", "bil", "bsq", "bip", "flt", "hdr", "sdat", "csv", "dem", "ers",
];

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
    let keeps_prj = shares_prj_with_input(target, file, spec.crs.as_ref())?;
    let needs_new_names = spec
        .fields
        .iter()
        .any(|field| field.name.len() > dbf::LONGEST_NAME);
    if target.has_own_writer() && !needs_new_names {
        write_shapes(target, path, spec, features.by_ref(), LARGEST_FILE)?;
        fs::write(part(path, "cpg"), "UTF-8").map_err(failed)?;
        if let Some(crs) = &spec.crs {
            write_prj(&part(path, "prj"), crs, report).map_err(failed)?;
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

/// `dem.asc` and `dem.shp` share `dem.prj`. It stays if it suits both; otherwise the input would move.
fn shares_prj_with_input(target: &Target, file: &Path, crs: Option<&Crs>) -> Result<bool> {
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
    let (suits_both, _) = messages::capture(|| {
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
fn write_prj(path: &Path, crs: &Crs, report: &dyn Report) -> io::Result<()> {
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
    match messages::capture(|| in_esri_dialect().or_else(with_proj_string)).0 {
        Some(wkt) => fs::write(path, wkt),
        None => Err(io::Error::other(
            "a Shapefile cannot record this CRS: write a GeoPackage",
        )),
    }
}

fn write_shapes(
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
        let size = fs::metadata(&path).unwrap().len();
        write(size).unwrap();
        let refusal = write(size - 1).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Limit);
        assert!(refusal.to_string().contains("GeoPackage"));
    }
}
