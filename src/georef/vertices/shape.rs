//! What lines and bands each do on their route.

use geo_types::LineString;

use super::cut;
use super::seam::Seam;
use crate::clip::{Region, dissolve, join};
use crate::error::Result;
use crate::feature::{Isoband, Isoline, rings};
use crate::georef::turn::Turn;

pub(in crate::georef) trait Shape: Sized + Send {
    fn paths(&self) -> impl Iterator<Item = &LineString>;

    fn each_path_mut(&mut self, change: impl FnMut(&mut LineString));

    fn cut_by(self, region: &Region) -> Result<Vec<Self>>;

    /// Cuts it where x jumps from one end of the turn to the other.
    fn cut_at(self, turn: Turn) -> Result<Vec<Self>>;

    /// Readies the shapes on a seam while they are still in pixels.
    fn prepare_weld(shapes: &mut Vec<Self>, seam: &Seam);

    /// Joins the placed shapes that meet, and are of one level or band.
    fn weld(shapes: Vec<Self>) -> Result<Vec<Self>>;
}

impl Shape for Isoline {
    fn paths(&self) -> impl Iterator<Item = &LineString> {
        std::iter::once(&self.line)
    }

    fn each_path_mut(&mut self, mut change: impl FnMut(&mut LineString)) {
        change(&mut self.line);
    }

    fn cut_by(self, region: &Region) -> Result<Vec<Self>> {
        Ok(isolines(self.level, self.major, region.cut_line(self.line)))
    }

    fn cut_at(self, turn: Turn) -> Result<Vec<Self>> {
        Ok(isolines(self.level, self.major, cut::line(self.line, turn)))
    }

    fn prepare_weld(shapes: &mut Vec<Self>, seam: &Seam) {
        seam.part_at_poles(shapes);
    }

    fn weld(mut shapes: Vec<Self>) -> Result<Vec<Self>> {
        shapes.retain(|shape| shape.line.0.len() > 1);
        shapes.sort_by(|a, b| a.level.total_cmp(&b.level));
        let welded = shapes.chunk_by(|a, b| a.level == b.level).flat_map(|same| {
            let lines = same.iter().map(|shape| shape.line.clone()).collect();
            isolines(same[0].level, same[0].major, join(lines))
        });
        Ok(welded.collect())
    }
}

fn isolines(level: f64, major: bool, lines: Vec<LineString>) -> Vec<Isoline> {
    lines
        .into_iter()
        .map(|line| Isoline { level, major, line })
        .collect()
}

impl Shape for Isoband {
    fn paths(&self) -> impl Iterator<Item = &LineString> {
        rings(&self.polygon)
    }

    fn each_path_mut(&mut self, mut change: impl FnMut(&mut LineString)) {
        self.polygon.exterior_mut(&mut change);
        self.polygon
            .interiors_mut(|holes| holes.iter_mut().for_each(change));
    }

    fn cut_by(self, region: &Region) -> Result<Vec<Self>> {
        Ok(isobands(levels(&self), region.cut_polygon(self.polygon)?))
    }

    fn cut_at(self, turn: Turn) -> Result<Vec<Self>> {
        Ok(isobands(levels(&self), cut::polygon(self.polygon, turn)?))
    }

    fn prepare_weld(shapes: &mut Vec<Self>, seam: &Seam) {
        seam.match_sides(shapes);
    }

    fn weld(mut shapes: Vec<Self>) -> Result<Vec<Self>> {
        shapes.sort_by(|a, b| {
            a.min_level
                .total_cmp(&b.min_level)
                .then(a.max_level.total_cmp(&b.max_level))
        });
        let mut welded = Vec::new();
        for same in shapes.chunk_by(|a, b| levels(a) == levels(b)) {
            let polygons: Vec<_> = same.iter().map(|shape| shape.polygon.clone()).collect();
            welded.extend(isobands(levels(&same[0]), dissolve(&polygons)?));
        }
        Ok(welded)
    }
}

fn levels(band: &Isoband) -> (f64, f64) {
    (band.min_level, band.max_level)
}

fn isobands((min_level, max_level): (f64, f64), polygons: Vec<geo_types::Polygon>) -> Vec<Isoband> {
    polygons
        .into_iter()
        .map(|polygon| Isoband {
            min_level,
            max_level,
            polygon,
        })
        .collect()
}
