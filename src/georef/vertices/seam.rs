//! Borders of the traced pixels that are no border on the map.

use geo_types::{Coord, LineString};

use super::Shape;
use crate::feature::{Isoband, Isoline};

/// How far short of a pole lines stop when several run into it, in pixels.
const CLEARANCE: f64 = 1e-4;

#[derive(Debug, Default)]
pub(in crate::georef) struct Seam {
    /// The first and last column's x, if the map brings them together.
    pub(super) columns: Option<[f64; 2]>,
    /// The y of each row that the map draws into one point.
    pub(super) rows: Vec<f64>,
}

impl Seam {
    pub(super) fn touches(&self, shape: &impl Shape) -> bool {
        let is_on = |point: &Coord| self.rows.contains(&point.y) || self.is_side(point.x);
        (self.columns.is_some() || !self.rows.is_empty())
            && shape.paths().flat_map(LineString::coords).any(is_on)
    }

    fn is_side(&self, x: f64) -> bool {
        self.columns.is_some_and(|sides| sides.contains(&x))
    }

    /// Gives edges along the two sides the same vertices, which differ where nodata meets the seam.
    pub(super) fn match_sides(&self, bands: &mut [Isoband]) {
        let points = bands
            .iter()
            .flat_map(Shape::paths)
            .flat_map(LineString::coords);
        let mut ys: Vec<f64> = points
            .filter(|point| self.is_side(point.x))
            .map(|point| point.y)
            .collect();
        ys.sort_by(f64::total_cmp);
        ys.dedup();
        for band in bands {
            band.each_path_mut(|ring| {
                let mut points = Vec::with_capacity(ring.0.len());
                for edge in ring.lines() {
                    points.push(edge.start);
                    if edge.dx() == 0.0 && self.is_side(edge.start.x) {
                        let (low, high) =
                            (edge.start.y.min(edge.end.y), edge.start.y.max(edge.end.y));
                        let above = ys[ys.partition_point(|&y| y <= low)..].iter();
                        let first = points.len();
                        points.extend(
                            above
                                .take_while(|&&y| y < high)
                                .map(|&y| Coord { y, ..edge.start }),
                        );
                        if edge.dy() < 0.0 {
                            points[first..].reverse();
                        }
                    }
                }
                points.extend(ring.0.last());
                ring.0 = points;
            });
        }
    }

    /// One line may pass through a pole. More would meet there, as those of a wind component do,
    /// so they stop just short.
    pub(super) fn part_at_poles(&self, lines: &mut [Isoline]) {
        for &row in &self.rows {
            let ends = lines
                .iter()
                .flat_map(|Isoline { line, .. }| line.0.first().into_iter().chain(line.0.last()));
            if ends.filter(|end| end.y == row).count() <= 2 {
                continue;
            }
            for Isoline {
                line: LineString(points),
                ..
            } in &mut *lines
            {
                let last = points.len() - 1;
                for (end, next) in [(0, 1), (last, last - 1)] {
                    if points[end].y == row {
                        let step = points[next] - points[end];
                        points[end] = points[end] + step * (CLEARANCE / step.y.abs()).min(0.25);
                    }
                }
            }
        }
    }
}
