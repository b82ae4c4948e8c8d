//! The lines and bands that contouring gives.

use geo_types::{Coord, LineString, Polygon, Rect};

use crate::error::Result;
use crate::lanes::{larger, smaller};

/// One whole contour line.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Isoline {
    /// The value of the surface along the line.
    pub level: f64,
    /// Whether this is an index contour, which maps draw thicker.
    pub major: bool,
    /// The line, with high ground on its right when x points right and y points up.
    pub line: LineString,
}

impl Isoline {
    /// Whether the line ends where it starts.
    pub fn is_closed(&self) -> bool {
        self.line.is_closed()
    }

    /// Whether the line is closed and the ground just inside it is lower.
    pub fn is_depression(&self) -> bool {
        self.is_closed() && signed_area(&self.line.0) > 0.0
    }
}

/// One connected region between two levels.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Isoband {
    /// The level below: values in the band are at least this.
    pub min_level: f64,
    /// The level above: values in the band are less than this. Beyond the last of a fixed list
    /// of levels it is the data's maximum, which the band includes.
    pub max_level: f64,
    /// The region. When x points right and y points up, its shell runs anticlockwise and its
    /// holes clockwise.
    pub polygon: Polygon,
}

/// The area inside a closed ring, positive if it runs anticlockwise.
pub(crate) fn signed_area(ring: &[Coord]) -> f64 {
    let Some(&origin) = ring.first() else {
        return 0.0;
    };
    let twice: f64 = (ring.windows(2))
        .map(|pair| (pair[0] - origin, pair[1] - origin))
        .map(|(a, b)| a.x * b.y - a.y * b.x)
        .sum();
    twice / 2.0
}

/// A polygon's shell, then its holes.
pub(crate) fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

/// The bounding box of at least one point.
pub(crate) fn bounds(points: &[Coord]) -> Rect {
    let (mut min, mut max) = (points[0], points[0]);
    for point in points {
        min = Coord {
            x: smaller(min.x, point.x),
            y: smaller(min.y, point.y),
        };
        max = Coord {
            x: larger(max.x, point.x),
            y: larger(max.y, point.y),
        };
    }
    Rect::new(min, max)
}

/// Where a segment crosses a horizontal line that it spans.
pub(crate) fn x_at(a: Coord, b: Coord, y: f64) -> f64 {
    a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x)
}

/// All the batches that `stream` hands on.
pub(crate) fn collect<T>(
    stream: impl FnOnce(&mut dyn FnMut(Vec<T>) -> Result<()>) -> Result<()>,
) -> Result<Vec<T>> {
    let mut all = Vec::new();
    stream(&mut |batch| {
        all.extend(batch);
        Ok(())
    })?;
    Ok(all)
}
