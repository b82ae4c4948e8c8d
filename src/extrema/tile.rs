//! One tile of the surface as a graph with the same connected parts above every level.
//!
//! Its points are the corners of the quadratic triangles, the crests of their sides and the
//! stationary points inside them. Above any level, a quadratic's region is one or two convex
//! pieces or what they leave, so straight paths between those points miss no connection.

use geo_types::Coord;

use super::domain::Domain;
use super::flood::{Gauge, Spot};
use super::slopes::{Id, Slopes};
use crate::grid::Window;
use crate::surface::{CORNERS, Patch, Quarter, Triangle, dot, origin};

/// Which points of a tile lie outside the cells that have four valid pixels, or on their edge.
/// The surface there is extrapolated, so a stationary point would be an invention.
pub(super) struct Rim {
    around: Window,
    /// For each quarter of `around`. Empty if all are inner.
    outer: Vec<bool>,
}

impl Rim {
    pub fn new(patch: &Patch, tile: Window, domain: &Domain) -> Self {
        let around = tile.grown(1);
        let mut outer = Vec::with_capacity(around.area());
        for y in around.rows() {
            let beyond_pole = |y: f64| domain.pole_near(y, -0.1).is_some();
            let rows = [(y - 1) >> 1, (y + 1) >> 1];
            let rows = rows.map(|row| (!beyond_pole(row as f64 + 0.5)).then_some(row));
            let exempt = beyond_pole(y as f64 / 2.0 + 0.25);
            outer.extend(around.cols().map(|x| {
                let valid = |&row: &i64| {
                    patch.is_valid((x - 1) >> 1, row) && patch.is_valid((x + 1) >> 1, row)
                };
                !(exempt || domain.holds(x, y) && rows.iter().flatten().all(valid))
            }));
        }
        if !outer.contains(&true) {
            outer.clear();
        }
        Self { around, outer }
    }

    #[inline(always)]
    fn holds(&self, point: Coord) -> bool {
        !self.outer.is_empty() && self.touches_outer(point)
    }

    fn touches_outer(&self, point: Coord) -> bool {
        let touching = |at: f64| [(2.0 * at).ceil() as i64 - 1, (2.0 * at).floor() as i64];
        let is_outer = |x, y| self.outer[self.around.index(x, y)];
        (touching(point.y).into_iter())
            .any(|y| touching(point.x).into_iter().any(|x| is_outer(x, y)))
    }
}

/// How the surface runs along a straight path.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Run {
    Unseen,
    /// It is highest at this point between the ends.
    Crest(Id),
    /// It falls from the start to this share of the way, and rises after.
    Trough(f32),
}

/// The graph of one tile. It can be used again, and keeps its memory.
#[derive(Default)]
pub(super) struct TileGraph {
    pub slopes: Slopes,
    /// The corners of the tile's quarters.
    lattice: Window,
    corners: Vec<Id>,
    /// The side from each corner along its row, and along its column.
    sides: Vec<[Run; 2]>,
}

impl TileGraph {
    pub fn start<'a>(&'a mut self, tile: Window, rim: &'a Rim, gauge: &'a Gauge) -> Builder<'a> {
        self.lattice = Window {
            width: tile.width + 1,
            height: tile.height + 1,
            ..tile
        };
        self.slopes.clear();
        self.corners.clear();
        self.corners.resize(self.lattice.area(), Id::MAX);
        self.sides.clear();
        self.sides.resize(self.lattice.area(), [Run::Unseen; 2]);
        Builder {
            graph: self,
            rim,
            gauge,
        }
    }

    /// The points on the edge of the tile.
    pub fn edge(&self) -> Vec<Id> {
        let (cols, rows) = (self.lattice.cols(), self.lattice.rows());
        let across = [rows.start, rows.end - 1].map(|y| cols.clone().map(move |x| (x, y, 0)));
        let down = [cols.start, cols.end - 1].map(|x| rows.clone().map(move |y| (x, y, 1)));
        let mut points = Vec::new();
        for (x, y, axis) in (across.into_iter().flatten()).chain(down.into_iter().flatten()) {
            let index = self.lattice.index(x, y);
            points.extend(Some(self.corners[index]).filter(|&id| id != Id::MAX));
            points.extend(self.sides[index][axis].crest());
        }
        points
    }
}

impl Run {
    fn crest(self) -> Option<Id> {
        match self {
            Self::Crest(id) => Some(id),
            _ => None,
        }
    }
}

/// Adds quarters to a [`TileGraph`].
pub(super) struct Builder<'a> {
    graph: &'a mut TileGraph,
    rim: &'a Rim,
    gauge: &'a Gauge<'a>,
}

/// For each side of a quarter: its corners in the direction of the axis, and the axis.
const SIDES: [([usize; 2], usize); 4] = [([0, 1], 0), ([1, 2], 1), ([3, 2], 0), ([0, 3], 1)];

impl Builder<'_> {
    /// Quarters must come row by row. `top_side` is as [`top_side`] gives it.
    #[inline(always)]
    pub fn add(&mut self, x: i64, y: i64, quarter: &Quarter, top_side: Option<usize>) {
        let (first, width) = (self.graph.lattice.index(x, y), self.graph.lattice.width);
        let indices = [first, first + 1, first + width + 1, first + width];
        let mut corners = [0; 4];
        for k in 0..4 {
            if self.graph.corners[indices[k]] == Id::MAX {
                let position = origin(x + CORNERS[k].0, y + CORNERS[k].1);
                self.graph.corners[indices[k]] = self.point(position, quarter.corners[k]);
            }
            corners[k] = self.graph.corners[indices[k]];
        }
        let mut sides = [Run::Unseen; 4];
        for (k, ([from, to], axis)) in SIDES.into_iter().enumerate() {
            sides[k] = self.graph.sides[indices[from]][axis];
            if matches!(sides[k], Run::Unseen) {
                let heights = [quarter.corners[from], quarter.sides[k], quarter.corners[to]];
                sides[k] = self.side([corners[from], corners[to]], heights);
                self.graph.sides[indices[from]][axis] = sides[k];
            }
        }
        let Some(top) = top_side else {
            return self.triangles(origin(x, y), quarter, corners, sides);
        };
        // Every point climbs straight across to the top side, and then along it.
        if let Run::Crest(crest) = sides[(top + 2) % 4] {
            let (ends, axis) = SIDES[top];
            let offset = self.graph.slopes.position(crest) - origin(x, y);
            let share = 2.0 * [offset.x, offset.y][axis] as f32;
            let target = match sides[top] {
                Run::Crest(target) => target,
                Run::Trough(lowest) if share < lowest => corners[ends[0]],
                _ => corners[ends[1]],
            };
            self.graph.slopes.climb(crest, target);
        }
    }

    #[inline(always)]
    fn spot(&self, position: Coord, height: f64) -> Spot {
        self.gauge.spot(position, height, self.rim.holds(position))
    }

    #[inline(always)]
    fn point(&mut self, position: Coord, height: f64) -> Id {
        let spot = self.spot(position, height);
        self.graph.slopes.add(spot)
    }

    /// Where a straight path with these Bézier values turns: the share of the way, and the spot.
    fn turn(&self, ends: [Id; 2], [start, middle, end]: [f64; 3]) -> (f64, Spot) {
        // Kept off the ends, so that rounding cannot give a crest the key of a corner.
        let share =
            ((start - middle) / ((start - middle) + (end - middle))).clamp(1e-6, 1.0 - 1e-6);
        let [from, to] = ends.map(|id| self.graph.slopes.position(id));
        let height =
            start + share * (2.0 * (middle - start) + share * ((start - middle) + (end - middle)));
        (share, self.spot(from + (to - from) * share, height))
    }

    /// Joins two points by a straight path.
    #[inline(always)]
    fn path(&mut self, ends: [Id; 2], heights: [f64; 3]) -> Run {
        let [start, middle, end] = heights;
        if middle < start && middle < end {
            let (share, lowest) = self.turn(ends, heights);
            self.graph.slopes.sag(ends[0], ends[1], lowest);
            return Run::Trough(share as f32);
        }
        self.graph.slopes.climb(ends[0], ends[1]);
        Run::Trough(if start < end { 0.0 } else { 2.0 })
    }

    /// As [`Builder::path`], with a new point at its crest.
    #[inline(always)]
    fn side(&mut self, ends: [Id; 2], heights: [f64; 3]) -> Run {
        if !(heights[1] > heights[0] && heights[1] > heights[2]) {
            return self.path(ends, heights);
        }
        let (_, highest) = self.turn(ends, heights);
        let crest = self.graph.slopes.add(highest);
        for end in ends {
            self.graph.slopes.climb(end, crest);
        }
        Run::Crest(crest)
    }

    fn triangles(&mut self, origin: Coord, quarter: &Quarter, corners: [Id; 4], sides: [Run; 4]) {
        let centre = self.point(origin + Coord { x: 0.25, y: 0.25 }, quarter.centre);
        let spokes = [0, 1, 2, 3].map(|k| {
            let heights = [quarter.corners[k], quarter.spokes[k], quarter.centre];
            self.side([corners[k], centre], heights)
        });
        for k in 0..4 {
            let next = (k + 1) % 4;
            self.triangle(
                quarter.triangle(origin, k),
                [corners[k], corners[next], centre],
                [sides[k], spokes[next], spokes[k]].map(Run::crest),
            );
        }
    }

    fn triangle(&mut self, triangle: Triangle, corners: [Id; 3], crests: [Option<Id>; 3]) {
        // Brought to between 0 and 1, so that no product overflows or vanishes.
        let (low, high) = triangle.bounds();
        let span = high - low;
        if !span.is_normal() {
            return;
        }
        let unit = |heights: [f64; 3]| heights.map(|height| (height - low) / span);
        let quadratic = Triangle {
            values: unit(triangle.values),
            middles: unit(triangle.middles),
            ..triangle
        }
        .quadratic();
        let height_at = |point| low + span * quadratic.value_at(point);
        let join = |builder: &mut Self, ends: [Id; 2]| {
            let [from, to] = ends.map(|id| builder.graph.slopes.position(id));
            let rise = span * dot(quadratic.gradient_at(from), to - from) / 2.0;
            let start = height_at(from);
            builder.path(ends, [start, start + rise, height_at(to)]);
        };
        for k in 0..3 {
            let Some(crest) = crests[k] else { continue };
            join(self, [crest, corners[(k + 2) % 3]]);
            if let Some(other) = crests[(k + 1) % 3] {
                join(self, [crest, other]);
            }
        }
        let is_pit = quadratic.determinant() > 0.0 && quadratic.xx > 0.0;
        let inside = |point: &Coord| triangle.weights(*point).iter().all(|&weight| weight > 0.0);
        if let Some(point) = quadratic
            .stationary_point()
            .filter(|p| !is_pit && inside(p))
        {
            let id = self.point(point, height_at(point));
            for other in corners.into_iter().chain(crests.into_iter().flatten()) {
                self.graph.slopes.climb(id, other);
            }
        }
    }
}

/// The side of a quarter toward which the surface nowhere falls, if there is one. Most have one.
#[inline(always)]
pub(super) fn top_side(quarter: &Quarter) -> Option<usize> {
    let Quarter {
        corners,
        sides,
        spokes,
        centre,
    } = *quarter;
    let mean = |a: f64, b: f64| (a + b) * 0.5;
    for (top, [a, b, c, d]) in [(1, [0, 1, 2, 3]), (2, [1, 2, 3, 0])] {
        // The steps of the Bézier net from side `d` toward side `b`, which bound the slope.
        let steps = [
            sides[a] - corners[a],
            corners[b] - sides[a],
            sides[c] - corners[d],
            corners[c] - sides[c],
            spokes[b] - spokes[a],
            spokes[c] - spokes[d],
            centre - mean(spokes[a], spokes[d]),
            mean(spokes[b], spokes[c]) - centre,
            spokes[a] - mean(corners[a], sides[d]),
            spokes[d] - mean(corners[d], sides[d]),
            mean(corners[b], sides[b]) - spokes[b],
            mean(corners[c], sides[b]) - spokes[c],
        ];
        if steps.iter().fold(true, |all, &step| all & (step >= 0.0)) {
            return Some(top);
        }
        if steps.iter().fold(true, |all, &step| all & (step <= 0.0)) {
            return Some((top + 2) % 4);
        }
    }
    None
}

#[inline(always)]
pub(super) fn upside_down(quarter: &Quarter) -> Quarter {
    let negated = |[a, b, c, d]: [f64; 4]| [-a, -b, -c, -d];
    Quarter {
        corners: negated(quarter.corners),
        sides: negated(quarter.sides),
        spokes: negated(quarter.spokes),
        centre: -quarter.centre,
    }
}
