//! Reading tiles one after another, and writing them as one layer.

use std::path::{Path, PathBuf};

use geo_types::{Geometry, LineString};

use super::{Job, Product, input};
use crate::error::{Error, Result};
use crate::feature::{Isoband, Isoline};
use crate::georef::{Crs, Georef, MapOptions, Placement, Sink};
use crate::grid::Window;
use crate::report::Report;
use crate::tiles::{BandMerger, Layout, LineMerger, Record, spell_window};
use crate::vector::{
    Feature, LayerSpec, OutputOptions, Reader, Shape, Target, Value, WrittenLayer,
};

/// Whole features are handed on in batches of this many.
const BATCH: usize = 256;

struct Tile {
    path: PathBuf,
    layer: usize,
    product: Product,
    crs: Option<Crs>,
    record: Record,
    transform: [f64; 6],
}

/// Joins tiles, or the tiles in folders, into whole lines or bands.
pub(crate) fn merge(
    paths: &[PathBuf],
    output: &Path,
    map: &MapOptions,
    options: &OutputOptions,
    threads: usize,
    report: &dyn Report,
) -> Result<(Product, Vec<WrittenLayer>)> {
    let paths = tile_files(paths, output)?;
    let inputs: Vec<&Path> = paths
        .iter()
        .chain(&map.clip)
        .map(PathBuf::as_path)
        .collect();
    let target = Target::new(output, options, &inputs)?;
    let mut tiles: Vec<Tile> = paths.into_iter().map(Tile::open).collect::<Result<_>>()?;
    tiles.sort_by_key(|tile| (tile.record.window.row, tile.record.window.col));
    let first = tiles
        .first()
        .ok_or_else(|| Error::usage("give at least one tile"))?;
    tiles
        .iter()
        .try_for_each(|tile| first.check_matches(tile, report))?;
    let layout = Layout::new(
        &tiles
            .iter()
            .map(|tile| (tile.path.display().to_string(), tile.record.window))
            .collect::<Vec<_>>(),
    )?;

    let (record, raster) = (&first.record, Window::whole(first.record.size));
    if layout.whole != raster {
        let (window, (width, height)) = (spell_window(layout.whole), record.size);
        report.warn(&format!("the tiles cover the window {window}, which is only part of their raster of {width} by {height} pixels"));
    }
    let mut job = Job {
        map: map.clone(),
        threads,
        ..Job::new(output)
    };
    job.detail.tolerance = record.number("tolerance").unwrap_or(job.detail.tolerance);
    job.detail.check()?;
    let is_as_traced = map.to_crs.is_none() && map.bbox.is_none() && map.clip.is_none();
    // A block stays a tile, to be merged again. So does the whole, unless its longitudes may change.
    let stays_tile = is_as_traced
        && target.keeps_records()
        && (layout.whole != raster || !first.crs.as_ref().is_some_and(Crs::is_geographic));
    (job.map.tile, job.map.keep_longitudes, job.map.default_wgs84) =
        (Some(layout.whole), stays_tile, target.wants_lon_lat());
    let georef = Georef {
        placement: Placement::Affine(first.transform),
        crs: first.crs.clone(),
    };
    let plan = input::plan(&job, &georef, record.size, record.wrap, None, report)?;

    let mut spec = first.product.spec(plan.crs().cloned());
    if stays_tile {
        spec.record = Record {
            window: layout.whole,
            ..record.clone()
        }
        .to_entries();
    }
    let min_area = record.number("min-area").unwrap_or(0.0);
    let mut writer = target.create(report)?;
    writer.layer(spec, |sink| match first.product {
        Product::Lines => {
            let merger = LineMerger::new(&layout, raster, min_area);
            let merge = |sink: Sink<Isoline>| {
                stream(
                    &tiles,
                    Tile::isoline,
                    merger,
                    LineMerger::add,
                    LineMerger::close,
                    report,
                    sink,
                )
            };
            plan.lines(merge, &mut |batch| {
                sink(batch.into_iter().map(Feature::from).collect())
            })
        }
        Product::Bands => {
            let merger = BandMerger::new(&layout, raster, min_area);
            let merge = |sink: Sink<Isoband>| {
                stream(
                    &tiles,
                    Tile::isoband,
                    merger,
                    BandMerger::add,
                    BandMerger::close,
                    report,
                    sink,
                )
            };
            plan.bands(merge, &mut |batch| {
                sink(batch.into_iter().map(Feature::from).collect())
            })
        }
    })?;
    Ok((first.product, writer.finish()?))
}

fn stream<Merger, T>(
    tiles: &[Tile],
    convert: fn(&Tile, Feature) -> Option<T>,
    mut merger: Merger,
    add: fn(&mut Merger, usize, T) -> Option<T>,
    close: fn(&mut Merger, usize) -> Vec<T>,
    report: &dyn Report,
    sink: Sink<T>,
) -> Result<()> {
    for (index, tile) in tiles.iter().enumerate() {
        let mut whole = Vec::new();
        Reader::open(&tile.path)?.for_each(tile.layer, |feature| {
            let feature = convert(tile, feature).ok_or_else(|| {
                refusal(
                    &tile.path,
                    "its features have been changed since it was traced",
                )
            })?;
            whole.extend(add(&mut merger, index, feature));
            if whole.len() < BATCH {
                Ok(())
            } else {
                sink(std::mem::take(&mut whole))
            }
        })?;
        whole.extend(close(&mut merger, index));
        sink(whole)?;
        report.progress("merging", (index + 1) as f64 / tiles.len() as f64);
    }
    Ok(())
}

/// The paths, with each folder replaced by the GeoPackages in it other than the output.
fn tile_files(paths: &[PathBuf], output: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, output) = (Vec::new(), output.canonicalize().ok());
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries = path
            .read_dir()
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut found: Vec<PathBuf> = entries.map_err(|cause| refusal(path, &cause.to_string()))?;
        found.retain(|file| {
            file.extension()
                .is_some_and(|x| x.eq_ignore_ascii_case("gpkg"))
                && file.canonicalize().ok() != output
        });
        if found.is_empty() {
            return Err(refusal(path, "the folder has no .gpkg file"));
        }
        found.sort();
        files.extend(found);
    }
    Ok(files)
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::input(format!("cannot merge '{}': {cause}", path.display()))
}

impl Tile {
    fn open(path: PathBuf) -> Result<Self> {
        let mut found = Vec::new();
        for (
            layer,
            LayerSpec {
                shape, crs, record, ..
            },
        ) in Reader::open(&path)?.layers()?.into_iter().enumerate()
        {
            let Some(record) =
                Record::from_entries(&record).map_err(|cause| refusal(&path, &cause))?
            else {
                continue;
            };
            let transform = record.transform.ok_or_else(|| {
                refusal(&path, "it was reprojected or clipped, or its grid is uneven: give --to-crs, --bbox and --clip to merge instead")
            })?;
            let product = if shape == Shape::LineString {
                Product::Lines
            } else {
                Product::Bands
            };
            found.push(Self {
                path: path.clone(),
                layer,
                product,
                crs,
                record,
                transform,
            });
        }
        match (found.pop(), found.is_empty()) {
            (Some(tile), true) => Ok(tile),
            (Some(_), false) => Err(refusal(
                &path,
                "it holds several tiles: write each to a file of its own",
            )),
            (None, _) => Err(refusal(
                &path,
                "it is not a tile: make tiles with --window, as GeoPackages",
            )),
        }
    }

    fn check_matches(&self, other: &Self, report: &dyn Report) -> Result<()> {
        let (name, other_name) = (self.path.display(), other.path.display());
        let same_crs = match (&self.crs, &other.crs) {
            (Some(own), Some(other)) => own.is_same(other),
            (own, other) => own.is_none() && other.is_none(),
        };
        if self.product != other.product {
            return Err(refusal(
                &other.path,
                &format!("of it and '{name}', one holds lines and the other bands"),
            ));
        }
        if !same_crs {
            return Err(refusal(
                &other.path,
                &format!("its CRS is not that of '{name}'"),
            ));
        }
        if let Some([own, others]) = self.record.difference(&other.record) {
            return Err(refusal(
                &other.path,
                &format!("it was made with {others}, and '{name}' with {own}"),
            ));
        }
        if self.record.source != other.record.source {
            let (source, other_source) = (&self.record.source, &other.record.source);
            report.warn(&format!("'{name}' is from '{source}' and '{other_name}' from '{other_source}': they match only if the data is the same"));
        }
        Ok(())
    }

    /// Undoes the placement. `None` if the line is not within the tile.
    fn to_pixels(&self, line: &mut LineString) -> Option<()> {
        let (placement, t, window) = (
            Placement::Affine(self.transform),
            self.transform,
            self.record.window,
        );
        for point in &mut line.0 {
            *point = Record::snap(placement.to_pixel(*point)?);
            let is_inside = (window.col as f64..=window.cols().end as f64).contains(&point.x)
                && (window.row as f64..=window.rows().end as f64).contains(&point.y);
            is_inside.then_some(())?;
        }
        if t[1] * t[5] < t[2] * t[4] {
            line.0.reverse();
        }
        Some(())
    }

    fn isoline(&self, feature: Feature) -> Option<Isoline> {
        let (Geometry::LineString(mut line), [Value::Real(level), _, major, _]) =
            (feature.geometry, &feature.values[..])
        else {
            return None;
        };
        self.to_pixels(&mut line)?;
        Some(Isoline {
            level: *level,
            major: *major == Value::Integer(1),
            line,
        })
    }

    fn isoband(&self, feature: Feature) -> Option<Isoband> {
        let (Geometry::Polygon(polygon), &[Value::Real(min_level), Value::Real(max_level)]) =
            (feature.geometry, &feature.values[..])
        else {
            return None;
        };
        let (mut shell, mut holes) = polygon.into_inner();
        holes
            .iter_mut()
            .chain([&mut shell])
            .try_for_each(|ring| self.to_pixels(ring))?;
        Some(Isoband {
            min_level,
            max_level,
            polygon: geo_types::Polygon::new(shell, holes),
        })
    }
}
