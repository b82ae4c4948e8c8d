//! The part of some polygons that lies in a convex figure, for integrating over.

use geo::Orient;
use geo::orient::Direction;
use geo_types::{Coord, Polygon, Rect};

use crate::feature::signed_area;
use crate::surface::{dot, right_of};

/// A rectangle is wholly in or out if no more than this share of it is otherwise.
const NEGLIGIBLE: f64 = 1e-12;

/// Closed rings: shells anticlockwise and holes clockwise. Cutting may leave sides that run out and
/// back, which add nothing to an integral.
#[derive(Debug, Clone)]
pub(super) struct Region(Vec<Vec<Coord>>);

/// How much of a rectangle a region covers.
pub(super) enum Cover {
    Nothing,
    Part(Region),
    Whole,
}

impl Region {
    /// The polygons must not overlap.
    pub fn new(polygons: &[Polygon]) -> Self {
        let rings = |polygon: &Polygon| {
            let (shell, holes) = polygon.orient(Direction::Default).into_inner();
            std::iter::once(shell).chain(holes).map(|ring| ring.0)
        };
        Self(polygons.iter().flat_map(rings).collect())
    }

    /// Triangles that add up to the part inside a convex figure, counting clockwise ones as negative.
    pub fn triangles_in(&self, corners: &[Coord]) -> Vec<[Coord; 3]> {
        let inside = self.inside(corners);
        let fans = (inside.0.iter()).flat_map(|ring| {
            ring[1..ring.len() - 1]
                .windows(2)
                .map(|side| [ring[0], side[0], side[1]])
        });
        fans.collect()
    }

    /// Sutherland and Hodgman's cut, by corners that run anticlockwise.
    fn inside(&self, corners: &[Coord]) -> Self {
        let sides = || corners.iter().zip(corners.iter().cycle().skip(1));
        let cut = |ring: &Vec<Coord>| {
            let ring = sides().fold(ring.clone(), |ring, (&from, &to)| left_of(&ring, from, to));
            (ring.len() > 3).then_some(ring)
        };
        Self(self.0.iter().filter_map(cut).collect())
    }
}

impl Cover {
    pub fn within(&self, area: Rect) -> Self {
        let region = match self {
            Self::Nothing => return Self::Nothing,
            Self::Whole => return Self::Whole,
            Self::Part(region) => region,
        };
        let (low, high) = (area.min(), area.max());
        let part = region.inside(&[low, (high.x, low.y).into(), high, (low.x, high.y).into()]);
        let covered: f64 = part.0.iter().map(|ring| signed_area(ring)).sum();
        match covered / (area.width() * area.height()) {
            share if share >= 1.0 - NEGLIGIBLE => Self::Whole,
            share if share > NEGLIGIBLE => Self::Part(part),
            _ => Self::Nothing,
        }
    }
}

fn left_of(ring: &[Coord], from: Coord, to: Coord) -> Vec<Coord> {
    let depth = |point: Coord| dot(right_of(from - to), point - from);
    let mut kept = Vec::new();
    for side in ring.windows(2) {
        let (start, end) = (depth(side[0]), depth(side[1]));
        if start >= 0.0 {
            kept.push(side[0]);
        }
        if start * end < 0.0 {
            kept.push(side[0] + (side[1] - side[0]) * (start / (start - end)));
        }
    }
    kept.extend(kept.first().copied());
    kept
}
