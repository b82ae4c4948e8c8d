//! Finding tiles, checking that they belong together, and reading their features back into pixels.

use std::path::{Path, PathBuf};

use geo_types::{Geometry, LineString};

use crate::error::{Error, Result};
use crate::feature::{Isoband, Isoline};
use crate::georef::{Crs, Placement};
use crate::pipeline::Product;
use crate::pipeline::tile::NOT_AS_TRACED;
use crate::report::Report;
use crate::tiles::Record;
use crate::vector::{Feature, LayerSpec, Reader, Shape, Value};

/// A tile as it is stored.
pub(super) struct Tile {
    pub path: PathBuf,
    pub layer: usize,
    pub product: Product,
    pub crs: Option<Crs>,
    pub record: Record,
    pub transform: [f64; 6],
}

/// The paths, with each folder or pattern replaced by its GeoPackages other than the output.
pub(super) fn tile_files(paths: &[PathBuf], output: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, output) = (Vec::new(), output.canonicalize().ok());
    for path in paths {
        if !path.is_dir() {
            let pattern = path
                .to_str()
                .filter(|_| !path.exists())
                .and_then(|text| glob::glob(text).ok());
            let mut matches = pattern
                .into_iter()
                .flatten()
                .flatten()
                .filter(|file| file.canonicalize().ok() != output)
                .peekable();
            files.extend(matches.peek().is_none().then(|| path.clone()));
            files.extend(matches);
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

pub(super) fn refusal(path: &Path, cause: &str) -> Error {
    Error::input(format!("cannot merge '{}': {cause}", path.display()))
}

impl Tile {
    pub fn open(path: PathBuf) -> Result<Self> {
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
            let transform = record
                .transform
                .ok_or_else(|| refusal(&path, NOT_AS_TRACED))?;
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

    pub fn check_matches(&self, other: &Self, report: &dyn Report) -> Result<()> {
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

    pub fn isoline(&self, feature: Feature) -> Option<Isoline> {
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

    pub fn isoband(&self, feature: Feature) -> Option<Isoband> {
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
