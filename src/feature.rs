//! The lines and bands that contouring gives.

use geo_types::{Coord, LineString, Polygon};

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
