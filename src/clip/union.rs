//! Turns any polygons into a valid region.

use geo::orient::Direction;
use geo::{BooleanOps, BoundingRect, Orient, Winding, bool_ops::FillRule};
use geo_types::{Coord, LineString, MultiPolygon, Polygon, Rect};

use super::assemble::assemble;
use super::contact::{Touch, crossing, slack, touch};
use super::noding::insert;
use super::region::Region;
use crate::feature::{rings, signed_area};

/// The overlay rounds to a lattice whose step is at most this share of the polygons' extent.
const LATTICE: f64 = 1.0 / (1u64 << 29) as f64;

/// The area inside any of the polygons, whose coordinates must be finite. They may overlap, cross
/// themselves and wind either way.
pub(crate) fn union(polygons: &[Polygon]) -> Vec<Polygon> {
    let points = || polygons.iter().flat_map(rings).flat_map(LineString::coords);
    let Some(extent) = LineString::from_iter(points().copied()).bounding_rect() else {
        return Vec::new();
    };
    // The lattice must be coarser than what counts as touching. Its step follows the extent of the
    // operands, which a second one of no area can widen.
    let side = (extent.width().max(extent.height())).max(64.0 * slack(extent) / LATTICE);
    let step = LATTICE * side;
    let spacer = LineString(vec![extent.min(), extent.min() + Coord { x: side, y: 0.0 }]);
    let oriented: MultiPolygon = (polygons
        .iter()
        .filter(|polygon| polygon.exterior().0.len() > 3))
    .map(|polygon| polygon.orient(Direction::Default))
    .collect();
    let overlay =
        oriented.union_with_fill_rule(&Polygon::new(spacer, Vec::new()), FillRule::NonZero);

    // Rounding opens cracks between neighbours whose common border has different vertices.
    let is_crack = |ring: &LineString| {
        let length: f64 = ring.lines().map(|edge| edge.dx().hypot(edge.dy())).sum();
        signed_area(&ring.0).abs() < length * step
    };
    let rounded: Vec<Polygon> = (overlay.orient(Direction::Default).into_iter())
        .map(|polygon| {
            let (shell, mut holes) = polygon.into_inner();
            holes.retain(|hole| !is_crack(hole));
            Polygon::new(shell, holes)
        })
        .collect();

    // The given coordinates come back where they can, so an edge along a raster's border stays on it.
    let sorted = |axis: fn(&Coord) -> f64| {
        let mut all: Vec<f64> = points().map(axis).collect();
        all.sort_by(f64::total_cmp);
        all
    };
    let (xs, ys) = (sorted(|point| point.x), sorted(|point| point.y));
    let restore = |ring: &LineString| {
        let mut points: Vec<_> = (ring.coords())
            .map(|point| Coord {
                x: nearest(&xs, point.x, step),
                y: nearest(&ys, point.y, step),
            })
            .collect();
        points.dedup();
        Some(LineString(points)).filter(|restored| restored.winding_order() == ring.winding_order())
    };
    let restored: Option<Vec<Polygon>> = (rounded.iter())
        .map(|polygon| {
            let holes: Option<_> = polygon.interiors().iter().map(restore).collect();
            Some(Polygon::new(restore(polygon.exterior())?, holes?))
        })
        .collect();
    (restored
        .as_deref()
        .and_then(|restored| noded(restored, extent))
        .or_else(|| noded(&rounded, extent)))
    .unwrap_or(rounded)
}

/// The nearest of the sorted values if it is within reach, otherwise `value`.
fn nearest(sorted: &[f64], value: f64, reach: f64) -> f64 {
    let after = sorted.partition_point(|&given| given < value);
    let around = sorted[after.saturating_sub(1)..].iter().take(2).copied();
    let best = around.min_by(|a, b| (a - value).abs().total_cmp(&(b - value).abs()));
    best.filter(|best| (best - value).abs() <= reach)
        .unwrap_or(value)
}

/// The same area with a vertex on both rings wherever two touch. `None` if edges cross.
fn noded(polygons: &[Polygon], extent: Rect) -> Option<Vec<Polygon>> {
    let region = Region::new(polygons, extent);
    let mut rings = Vec::new();
    for ring in &region.rings {
        let mut found = Vec::new();
        for (vertex, own) in ring.lines().enumerate() {
            for edge in region.edges_near(own.bounding_rect()) {
                let other = region.line(edge);
                let pairs = [
                    (other.start, own),
                    (other.end, own),
                    (own.start, other),
                    (own.end, other),
                ];
                let touches = pairs.map(|(point, line)| touch(point, line, region.slack));
                if touches[0] == Some(Touch::Between) {
                    found.push((vertex, other.start));
                } else if touches == [None; 4] && crossing(own, other).is_some() {
                    return None;
                }
            }
        }
        rings.push(insert(&ring.0, found).points);
    }
    assemble(&rings.iter().map(Vec::as_slice).collect::<Vec<_>>()).ok()
}
