//! One Sibson-Thomson element on its own, in units of its side.

use geo_types::Coord;

use crate::grid::Window;
use crate::surface::{CORNERS, Quarter, dot, origin};

/// The element's error is at most this times h³·M, with h half its side and M the largest third derivative.
const ERROR_FACTOR: f64 = 16.0 / 81.0;

/// The estimate of M falls a little short of the truth, as Thomson also found, and a cell takes on
/// some error from a larger neighbour.
pub(super) const MARGIN: f64 = 1.25;

/// A value and a gradient.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Node {
    pub value: f64,
    pub gradient: Coord,
}

/// The nodes in the order of [`CORNERS`], with gradients per side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Element(pub [Node; 4]);

impl Element {
    /// A corner's tangent plane at a point.
    fn plane(&self, corner: usize, point: Coord) -> f64 {
        let at = Coord {
            x: CORNERS[corner].0 as f64,
            y: CORNERS[corner].1 as f64,
        };
        self.0[corner].value + dot(self.0[corner].gradient, point - at)
    }

    /// The surface at a point of the unit square.
    pub fn at(&self, point: Coord) -> Node {
        let (x, y) = (i64::from(point.x > 0.5), i64::from(point.y > 0.5));
        let coefficient = |x: i64, y: i64| {
            let corner = [[0, 1], [3, 2]][usize::from(y > 0)][usize::from(x > 0)];
            self.plane(corner, origin(x, y) + Coord { x: 0.25, y: 0.25 })
        };
        let quarter = Quarter::seamed(
            [y - 1, y, y + 1].map(|y| [x - 1, x, x + 1].map(|x| coefficient(x, y))),
        );
        let quadratic = quarter.triangle_at(origin(x, y), point).quadratic();
        Node {
            value: quadratic.value_at(point),
            gradient: quadratic.gradient_at(point),
        }
    }

    /// Thomson's estimate of h³·M, from how far the corners' tangent planes disagree half way between them.
    pub fn third_order(&self) -> f64 {
        let gap = |a: usize, b: usize| {
            let middle = origin(CORNERS[a].0 + CORNERS[b].0, CORNERS[a].1 + CORNERS[b].1);
            self.plane(a, middle) - self.plane(b, middle)
        };
        let (south, north, west, east) = (gap(0, 1), gap(3, 2), gap(0, 3), gap(1, 2));
        let (rising, falling) = (gap(0, 2), gap(1, 3));
        let mixed = |twice: f64, change: f64| (twice.abs() + 3.0 * change.abs()) / 4.0;
        let pure = [south, north, west, east].map(|gap| 1.5 * gap.abs());
        let mixed = [
            mixed(rising + falling - west - east, north - south),
            mixed(rising - falling - south - north, east - west),
        ];
        pure.into_iter().chain(mixed).fold(0.0, f64::max)
    }

    /// An estimate of the greatest error in value.
    pub fn error(&self) -> f64 {
        MARGIN * ERROR_FACTOR * self.third_order()
    }

    /// Thomson's measure of flatness for a cell of this size: of the nine corners of its quarters,
    /// the least mean slope of two neighbours. It is zero if any triangle is flat.
    pub fn least_slope(&self, size: Coord) -> f64 {
        let slope = |x: i64, y: i64| {
            let gradient = self.at(origin(x, y)).gradient;
            (gradient.x / size.x).hypot(gradient.y / size.y)
        };
        let pairs = Window::whole((2, 3))
            .pixels()
            .flat_map(|(i, j)| [slope(i, j) + slope(i + 1, j), slope(j, i) + slope(j, i + 1)]);
        pairs.fold(f64::INFINITY, f64::min) / 2.0
    }
}
