//! Keeps the parts of a feature that lie in a region.
//!
//! Between two nodes a piece of one boundary is wholly inside the other or wholly outside, and the
//! order of the edges round its first node tells which.

use std::collections::HashMap;

use geo::BoundingRect;
use geo_types::{Coord, LineString, Polygon};

use super::assemble::assemble;
use super::noding::{Noded, Stretch, node, stretches};
use super::plane::{Key, enclosed, first_clockwise, key};
use super::region::Region;
use crate::error::Result;
use crate::feature::rings;

impl Region {
    /// The parts of a line inside the region or on its boundary, in the line's direction.
    pub fn cut_line(&self, line: LineString) -> Vec<LineString> {
        let mut stops = Vec::new();
        let Some(noded) = node(&line.0, self, &mut stops) else {
            let inside = line.0.first().is_some_and(|&start| self.contains(start));
            return Vec::from_iter(inside.then_some(line));
        };
        let boundary = Stars::of_stretches(&stretches(stops), self);
        let mut parts: Vec<LineString> = Vec::new();
        let mut kept = Vec::new();
        for piece in pieces(&noded) {
            let keep = boundary.side_of(piece) != Side::Outside;
            match (keep, parts.last_mut()) {
                (false, _) => {}
                (true, Some(part)) if kept.last() == Some(&true) => part.0.extend(&piece[1..]),
                (true, _) => parts.push(LineString(piece.to_vec())),
            }
            kept.push(keep);
        }
        if !kept.contains(&false) {
            return vec![line];
        }
        if line.is_closed() && kept[0] && kept[kept.len() - 1] {
            let first = parts.remove(0);
            if let Some(last) = parts.last_mut() {
                last.0.extend(&first.0[1..]);
            }
        }
        parts
    }

    /// The parts of a valid polygon, which winds as a band does, inside the region.
    pub fn cut_polygon(&self, polygon: Polygon) -> Result<Vec<Polygon>> {
        let Some(extent) = polygon.bounding_rect() else {
            return Ok(Vec::new());
        };
        if self.edges_near(extent).next().is_none() {
            let inside = self.contains(polygon.exterior()[0]);
            return Ok(Vec::from_iter(inside.then_some(polygon)));
        }
        let mut stops = Vec::new();
        let noded: Vec<_> = rings(&polygon)
            .map(|ring| node(&ring.0, self, &mut stops))
            .collect();
        let stretches = stretches(stops);
        let islands = self.islands_in(&polygon, &stretches);
        if stretches.is_empty() && islands.is_empty() {
            let inside = self.contains(polygon.exterior()[0]);
            return Ok(Vec::from_iter(inside.then_some(polygon)));
        }

        let boundary = Stars::of_stretches(&stretches, self);
        let mut outline = Stars::default();
        let mut chains: Vec<&[Coord]> = islands;
        for (ring, noded) in rings(&polygon).zip(&noded) {
            let Some(noded) = noded else {
                chains.extend(self.contains(ring[0]).then_some(&ring.0[..]));
                continue;
            };
            for piece in pieces(noded) {
                outline.add(piece.iter().copied());
                chains.extend(
                    matches!(boundary.side_of(piece), Side::Inside | Side::Along).then_some(piece),
                );
            }
        }
        let inside = stretches.iter().filter(|stretch| {
            let start: Vec<_> = stretch.points(self).take(2).collect();
            start[0] != start[1] && outline.side_of(&start) == Side::Inside
        });
        let borders: Vec<Vec<_>> = inside
            .map(|stretch| stretch.points(self).collect())
            .collect();
        chains.extend(borders.iter().map(Vec::as_slice));
        assemble(&chains)
    }

    /// The region's rings that lie inside the polygon and do not meet it.
    fn islands_in(&self, polygon: &Polygon, stretches: &[Stretch]) -> Vec<&[Coord]> {
        let within = polygon
            .bounding_rect()
            .into_iter()
            .flat_map(|extent| self.rings_within(extent));
        let mut probes: Vec<_> = within
            .filter(|ring| stretches.binary_search_by_key(ring, Stretch::ring).is_err())
            .map(|ring| (self.rings[ring][0], &self.rings[ring].0[..]))
            .collect();
        probes.sort_by(|a, b| a.0.y.total_cmp(&b.0.y));
        enclosed(rings(polygon), &probes).copied().collect()
    }
}

/// The path, cut at its nodes.
fn pieces(Noded { points, nodes }: &Noded) -> impl Iterator<Item = &[Coord]> {
    let starts = [0].into_iter().chain(nodes.iter().copied());
    let ends = nodes.iter().copied().chain([points.len() - 1]);
    (starts.zip(ends).filter(|(start, end)| start < end)).map(|(start, end)| &points[start..=end])
}

/// Where a piece lies against an area.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Side {
    Inside,
    Outside,
    /// On its boundary, in the same direction.
    Along,
    Against,
}

/// For each node, the far end of each edge of an area's boundary, and whether it leaves the node.
#[derive(Default)]
struct Stars(HashMap<Key, Vec<(Coord, bool)>>);

impl Stars {
    fn of_stretches(stretches: &[Stretch], region: &Region) -> Self {
        let mut stars = Self::default();
        for stretch in stretches {
            let points = || stretch.points(region);
            stars.add_end(points(), true);
            stars.add_end(points().rev(), false);
        }
        stars
    }

    fn add(&mut self, points: impl DoubleEndedIterator<Item = Coord> + Clone) {
        self.add_end(points.clone(), true);
        self.add_end(points.rev(), false);
    }

    fn add_end(&mut self, mut points: impl Iterator<Item = Coord>, leaves: bool) {
        let Some(node) = points.next() else { return };
        let Some(far) = points.find(|&point| point != node) else {
            return;
        };
        let star = self.0.entry(key(node)).or_default();
        // A boundary that bends back along itself bounds nothing there.
        match star.iter().position(|&ray| ray == (far, !leaves)) {
            Some(twin) => _ = star.swap_remove(twin),
            None => star.push((far, leaves)),
        }
    }

    /// A piece of two or more points, which starts or ends at a node.
    fn side_of(&self, piece: &[Coord]) -> Side {
        let last = piece.len() - 1;
        let ends = [
            (piece[0], piece[1], true),
            (piece[last], piece[last - 1], false),
        ];
        let side = ends.into_iter().find_map(|(node, far, leaves)| {
            let star = self.0.get(&key(node))?;
            Some(match star.iter().find(|ray| ray.0 == far) {
                Some(&(_, theirs)) if theirs == leaves => Side::Along,
                Some(_) => Side::Against,
                // The inside is on the left of an edge that leaves.
                None if first_clockwise(node, far, star.iter().copied())? => Side::Inside,
                None => Side::Outside,
            })
        });
        side.unwrap_or(Side::Outside)
    }
}
