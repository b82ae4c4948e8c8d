//! What must hold of any lines and bands, with GEOS judging the final coordinates.

use gdal::vector::ToGdal;
use geo::Area;
use geo_types::{Coord, LineString, MultiLineString, Polygon};
use rustc_hash::FxHashSet;

use crate::feature::{Isoband, Isoline, rings, signed_area};
use crate::georef::Placement;
use crate::grid::Window;
use crate::surface::Patch;

pub struct Referee {
    pub patch: Patch,
    pub window: Window,
    pub placement: Placement,
}

impl Referee {
    fn is_valid(&self, x: f64, y: f64) -> bool {
        let (col, row) = (x.floor() as i64, y.floor() as i64);
        self.window.contains(col, row) && self.patch.is_valid(col, row)
    }

    fn is_on_border(&self, Coord { x, y }: Coord) -> bool {
        let around = [(-1e-9, -1e-9), (1e-9, -1e-9), (-1e-9, 1e-9), (1e-9, 1e-9)]
            .map(|(dx, dy)| self.is_valid(x + dx, y + dy));
        around.contains(&true) && around.contains(&false)
    }

    fn in_world(&self, line: &LineString) -> LineString {
        let world: LineString = line
            .coords()
            .map(|&pixel| self.placement.to_world(pixel))
            .collect();
        assert!(
            world.lines().all(|edge| edge.start != edge.end),
            "a vertex is repeated in {line:?}"
        );
        world
    }

    /// Lines are simple, meet no other, and end only on the border.
    pub fn check_lines(&self, lines: &[Isoline]) {
        let mut ends = FxHashSet::default();
        for Isoline { line, .. } in lines.iter().filter(|isoline| !isoline.is_closed()) {
            for end in [line.0[0], line.0[line.0.len() - 1]] {
                assert!(self.is_on_border(end), "a line ends at {end:?}");
                assert!(ends.insert(bits(end)), "two lines end at {end:?}");
            }
        }
        let all = MultiLineString(
            lines
                .iter()
                .map(|isoline| self.in_world(&isoline.line))
                .collect(),
        )
        .to_gdal()
        .unwrap();
        // SAFETY: `all` owns the handle and outlives the call.
        let is_simple =
            lines.is_empty() || unsafe { gdal_sys::OGR_G_IsSimple(all.c_geometry()) != 0 };
        assert!(is_simple, "lines cross");
    }

    /// Polygons are valid, are bounded by exactly these lines and the border, and cover the data.
    pub fn check_bands(&self, bands: &[Isoband], lines: &[Isoline]) {
        let edges = lines.iter().flat_map(|isoline| isoline.line.lines());
        let mut unused: FxHashSet<_> = edges
            .flat_map(|edge| [[edge.start, edge.end], [edge.end, edge.start]])
            .map(|edge| edge.map(bits))
            .collect();
        for Isoband { polygon, .. } in bands {
            let world = Polygon::new(
                self.in_world(polygon.exterior()),
                polygon
                    .interiors()
                    .iter()
                    .map(|ring| self.in_world(ring))
                    .collect(),
            );
            assert!(
                world.to_gdal().unwrap().is_valid(),
                "a polygon is invalid: {polygon:?}"
            );
            assert!(
                signed_area(&polygon.exterior().0) > 0.0
                    && polygon
                        .interiors()
                        .iter()
                        .all(|hole| signed_area(&hole.0) < 0.0)
            );
            for edge in rings(polygon).flat_map(LineString::lines) {
                let is_line = unused.remove(&[bits(edge.start), bits(edge.end)]);
                assert!(
                    is_line || self.is_on_border((edge.start + edge.end) / 2.0),
                    "{edge:?} is neither line nor border"
                );
            }
        }
        assert!(unused.is_empty(), "a line lacks a band on one side");
        let area: f64 = bands.iter().map(|band| band.polygon.unsigned_area()).sum();
        let pixels = self
            .window
            .pixels()
            .filter(|&(col, row)| self.patch.is_valid(col, row))
            .count();
        assert!(
            (area - pixels as f64).abs() < 1e-9,
            "the area is {area}, not {pixels}"
        );
    }
}

fn bits(point: Coord) -> [u64; 2] {
    [(point.x + 0.0).to_bits(), (point.y + 0.0).to_bits()]
}
