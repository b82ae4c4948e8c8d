//! Gives a feature and a region's boundary a common vertex, a node, wherever they meet.
//!
//! It is the boundary that bends, by no more than rounding, to pass through a feature's vertex.

use geo_types::{Coord, Line};

use super::contact::{Touch, crossing, progress, touch};
use super::region::{Edge, Region};
use crate::feature::bounds;

/// Segments that share one look in the index.
const RUN: usize = 32;

/// A node as the region's boundary sees it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    edge: Edge,
    /// Orders the stops on an edge. Minus infinity if the node stands in for the edge's start.
    progress: f64,
    point: Coord,
}

/// A stretch of the region's boundary from one node to the next.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stretch {
    from: Stop,
    to: Stop,
    /// Whether it passes the point where its ring closes.
    wraps: bool,
}

impl Stretch {
    pub fn ring(&self) -> usize {
        self.from.edge.ring
    }

    pub fn points(self, region: &Region) -> impl DoubleEndedIterator<Item = Coord> {
        let ring = &region.rings[self.ring()].0;
        let count = ring.len() - 1;
        let end = self.to.edge.vertex
            + usize::from(self.to.progress > f64::NEG_INFINITY)
            + if self.wraps { count } else { 0 };
        let between = (self.from.edge.vertex + 1..end).map(move |vertex| ring[vertex % count]);
        [self.from.point]
            .into_iter()
            .chain(between)
            .chain([self.to.point])
    }
}

/// The rings that have stops, cut at each.
pub(super) fn stretches(mut stops: Vec<Stop>) -> Vec<Stretch> {
    stops.sort_by(|a, b| {
        (a.edge.cmp(&b.edge))
            .then(a.progress.total_cmp(&b.progress))
            .then(a.point.x.total_cmp(&b.point.x))
            .then(a.point.y.total_cmp(&b.point.y))
    });
    stops.dedup_by(|a, b| a.edge == b.edge && a.point == b.point);
    let rings = stops.chunk_by(|a, b| a.edge.ring == b.edge.ring);
    rings
        .flat_map(|stops| {
            (0..stops.len()).map(|index| Stretch {
                from: stops[index],
                to: stops[(index + 1) % stops.len()],
                wraps: index + 1 == stops.len(),
            })
        })
        .collect()
}

/// A line or ring with its nodes among its vertices.
pub(super) struct Noded {
    pub points: Vec<Coord>,
    /// Which of the points are nodes, ascending. There is at least one.
    pub nodes: Vec<usize>,
}

/// Adds the path's nodes to `stops`. `None` if it nowhere meets the boundary.
pub(super) fn node(path: &[Coord], region: &Region, stops: &mut Vec<Stop>) -> Option<Noded> {
    // Each node with the vertex that it is, or that it follows.
    let mut found: Vec<(usize, Coord)> = Vec::new();
    let mut edges = Vec::new();
    for first in (0..path.len().saturating_sub(1)).step_by(RUN) {
        let run = &path[first..path.len().min(first + RUN + 1)];
        edges.clear();
        edges.extend(region.edges_near(bounds(run)));
        for &edge in &edges {
            let boundary = region.line(edge);
            for (vertex, ends) in (first..).zip(run.windows(2)) {
                let segment = Line::new(ends[0], ends[1]);
                meet(segment, boundary, region.slack, |point, progress| {
                    found.push((vertex + usize::from(point == segment.end), point));
                    stops.push(Stop {
                        edge,
                        progress,
                        point,
                    });
                });
            }
        }
    }
    (!found.is_empty()).then(|| insert(path, found))
}

/// Calls `node` with each node of two segments, and its progress along the boundary. One at the
/// boundary's end is left to the next edge.
fn meet(segment: Line, boundary: Line, slack: f64, mut node: impl FnMut(Coord, f64)) {
    let apart = |axis: fn(Coord) -> f64| {
        let [a, b, c, d] = [segment.start, segment.end, boundary.start, boundary.end].map(axis);
        a.min(b) > c.max(d) + 2.0 * slack || a.max(b) < c.min(d) - 2.0 * slack
    };
    if apart(|point| point.x) || apart(|point| point.y) {
        return;
    }
    let mut touched = touch(boundary.end, segment, slack).is_some();
    for vertex in [segment.start, segment.end] {
        match touch(vertex, boundary, slack) {
            Some(Touch::Start) => node(vertex, f64::NEG_INFINITY),
            Some(Touch::Between) => node(vertex, progress(boundary, vertex)),
            Some(Touch::End) | None => continue,
        }
        touched = true;
    }
    if touch(boundary.start, segment, slack) == Some(Touch::Between) {
        node(boundary.start, f64::NEG_INFINITY);
    } else if !touched && let Some(point) = crossing(segment, boundary) {
        node(point, progress(boundary, point));
    }
}

/// Puts each node after the vertex that it is listed with, unless it is that vertex.
pub(super) fn insert(path: &[Coord], mut found: Vec<(usize, Coord)>) -> Noded {
    let distance = |&(vertex, point): &(usize, Coord)| {
        (point.x - path[vertex].x).abs() + (point.y - path[vertex].y).abs()
    };
    found.sort_by(|a, b| a.0.cmp(&b.0).then(distance(a).total_cmp(&distance(b))));
    found.dedup();
    let mut points = Vec::with_capacity(path.len() + found.len());
    let mut nodes = Vec::with_capacity(found.len());
    let mut copied = 0;
    for (vertex, point) in found {
        points.extend_from_slice(&path[copied..vertex + 1]);
        copied = vertex + 1;
        if points.last() != Some(&point) {
            points.push(point);
        }
        nodes.push(points.len() - 1);
    }
    points.extend_from_slice(&path[copied..]);
    Noded { points, nodes }
}
