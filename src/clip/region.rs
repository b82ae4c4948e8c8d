//! The area to keep, indexed for cutting.

use geo::BoundingRect;
use geo_types::{Coord, Line, LineString, Polygon, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::contact::slack;
use super::plane::crosses_ray;
use crate::feature::{bounds, rings};

type Index<T> = RTree<GeomWithData<Rectangle<[f64; 2]>, T>>;

/// The edge that leaves a vertex of one of a region's rings.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub ring: usize,
    pub vertex: usize,
}

/// See [`Region::cut_line`] and [`Region::cut_polygon`].
pub(crate) struct Region {
    pub(super) rings: Vec<LineString>,
    pub(super) slack: f64,
    edges: Index<Edge>,
    extents: Index<usize>,
}

impl Region {
    /// From valid polygons that wind as bands do and meet only at vertices, such as
    /// [`super::union`] gives. What will be cut lies within `reach`.
    pub fn new(polygons: &[Polygon], reach: Rect) -> Self {
        let rings: Vec<LineString> = polygons.iter().flat_map(rings).cloned().collect();
        let areas = rings
            .iter()
            .filter_map(LineString::bounding_rect)
            .chain([reach]);
        let corners: Vec<_> = areas.flat_map(|area| [area.min(), area.max()]).collect();
        let boxed = |a: Coord, b: Coord| Rectangle::from_corners(a.into(), b.into());
        let edges = rings.iter().enumerate().flat_map(|(ring, points)| {
            points.lines().enumerate().map(move |(vertex, line)| {
                GeomWithData::new(boxed(line.start, line.end), Edge { ring, vertex })
            })
        });
        let extents = rings.iter().enumerate().filter_map(|(ring, points)| {
            points
                .bounding_rect()
                .map(|extent| GeomWithData::new(boxed(extent.min(), extent.max()), ring))
        });
        Self {
            edges: RTree::bulk_load(edges.collect()),
            extents: RTree::bulk_load(extents.collect()),
            slack: slack(bounds(&corners)),
            rings,
        }
    }

    /// A point on the boundary may count either way.
    pub fn contains(&self, point: Coord) -> bool {
        let ray = AABB::from_corners(point.into(), [f64::MAX, point.y]);
        let near = self.edges.locate_in_envelope_intersecting(&ray);
        let lines = near.map(|edge| self.line(edge.data));
        lines
            .filter(|line| crosses_ray(point, line.start, line.end))
            .count()
            % 2
            == 1
    }

    pub(super) fn line(&self, edge: Edge) -> Line {
        let ring = &self.rings[edge.ring];
        Line::new(ring[edge.vertex], ring[edge.vertex + 1])
    }

    /// Every edge that could touch something within the box.
    pub(super) fn edges_near(&self, within: Rect) -> impl Iterator<Item = Edge> {
        let margin = Coord { x: 2.0, y: 2.0 } * self.slack;
        let grown = AABB::from_corners(
            (within.min() - margin).into(),
            (within.max() + margin).into(),
        );
        self.edges
            .locate_in_envelope_intersecting(&grown)
            .map(|edge| edge.data)
    }

    /// The rings that lie wholly within the box.
    pub(super) fn rings_within(&self, within: Rect) -> impl Iterator<Item = usize> {
        let within = AABB::from_corners(within.min().into(), within.max().into());
        self.extents
            .locate_in_envelope(&within)
            .map(|ring| ring.data)
    }
}
