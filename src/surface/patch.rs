//! The surface over one window, ready to evaluate.
//!
//! Quarters are numbered like pixels of half the size: quarter (2·col, 2·row) is the first of
//! pixel (col, row).

use geo_types::Coord;

use super::nodes::{Nodes, Scaling};
use super::quarter::CORNERS;
use super::{Method, Quarter, Surface, Triangle, linear};
use crate::error::Result;
use crate::grid::Window;
use crate::lanes::vectorized;

/// The furthest that a run of coefficients may reach past the last.
const OVERRUN: usize = 128;

/// A patch can be loaded again and again, and reuses its memory. Its window may reach past the grid.
#[derive(Default)]
pub(crate) struct Patch {
    window: Window,
    nodes: Nodes,
    /// The quarters that `coefficients` covers: those of the window and of one pixel round it.
    quarters: Window,
    /// Each pixel's tangent plane at the centre of each of its quarters.
    coefficients: Vec<f64>,
    has_missing: bool,
    method: Method,
    steepness: Option<super::Metric>,
}

impl Patch {
    pub fn load(&mut self, surface: &Surface, window: Window, scaling: Scaling) -> Result<()> {
        let pixels = window.grown(1);
        (self.window, self.method) = (window, surface.method);
        self.steepness.clone_from(&surface.steepness);
        self.nodes
            .load(&*surface.field, surface.gradients, pixels, scaling)?;
        self.quarters = quarters_of(pixels);
        self.coefficients
            .resize(self.quarters.area() + OVERRUN, 0.0);
        // Nothing of an earlier window may show, or a result could depend on which thread made it.
        self.coefficients[self.quarters.area()..].fill(0.0);
        self.has_missing = vectorized!(fill_coefficients(
            &self.nodes,
            pixels,
            &mut self.coefficients
        ));
        if self.has_missing {
            self.fill_ghosts();
        }
        Ok(())
    }

    /// Gives each missing quarter the mean of the planes of the valid pixels that touch it.
    fn fill_ghosts(&mut self) {
        let needed = quarters_of(self.window).grown(1);
        for (x, y) in needed.pixels() {
            let index = self.quarters.index(x, y);
            if self.coefficients[index].is_nan() {
                let (col, row) = (x >> 1, y >> 1);
                let (next_col, next_row) = (col + 2 * (x & 1) - 1, row + 2 * (y & 1) - 1);
                let touching = [(next_col, row), (col, next_row), (next_col, next_row)];
                let (x, y) = (x as f64 * 0.5 + 0.25, y as f64 * 0.5 + 0.25);
                self.coefficients[index] = self.nodes.mean_plane(&touching, x, y);
            }
        }
    }

    /// The values and gradients at the pixel centres of the window and of one pixel round it.
    #[cfg(test)]
    pub fn nodes(&self) -> &Nodes {
        &self.nodes
    }

    /// Whether a pixel of the window, or one beside it, has a value.
    #[inline]
    pub fn is_valid(&self, col: i64, row: i64) -> bool {
        !self.nodes.value(col, row).is_nan()
    }

    /// Whether any pixel of the window, or one beside it, is missing.
    pub fn has_missing(&self) -> bool {
        self.has_missing
    }

    /// The coefficients of `count` quarters along a row.
    #[inline]
    pub fn coefficients(&self, x: i64, y: i64, count: usize) -> &[f64] {
        &self.coefficients[self.quarters.index(x, y)..][..count]
    }

    /// `N` coefficients from a quarter on. Those past the end of its row mean nothing.
    #[inline(always)]
    pub fn run_of_coefficients<const N: usize>(&self, x: i64, y: i64) -> &[f64; N] {
        const { assert!(N <= OVERRUN) };
        &self.coefficients(x, y, N).as_chunks().0[0]
    }

    /// Whether the surface is the seamed quadratic itself, whose gradient is continuous.
    pub fn is_smooth(&self) -> bool {
        self.method == Method::Seamed && self.steepness.is_none()
    }

    pub fn is_steepness(&self) -> bool {
        self.steepness.is_some()
    }

    /// The Bézier values of a quarter of a valid pixel.
    pub fn quarter(&self, x: i64, y: i64) -> Quarter {
        if self.method != Method::Seamed {
            return linear::quarter(&self.nodes, self.method, x, y);
        }
        let around = [y - 1, y, y + 1].map(|y| {
            let row = self.coefficients(x - 1, y, 3);
            [row[0], row[1], row[2]]
        });
        let Some(metric) = &self.steepness else {
            return Quarter::seamed(around);
        };
        let corners = CORNERS.map(|(right, down)| {
            let at = |dx: i64, dy: i64| around[(down + dy) as usize][(right + dx) as usize];
            let gradient = Coord {
                x: (at(1, 0) - at(0, 0)) + (at(1, 1) - at(0, 1)),
                y: (at(0, 1) - at(0, 0)) + (at(1, 1) - at(1, 0)),
            };
            metric(origin(x + right, y + down), gradient)
        });
        let gradient = Coord {
            x: around[1][2] - around[1][0],
            y: around[2][1] - around[0][1],
        };
        Quarter::squared_length(
            corners,
            metric(origin(x, y) + Coord { x: 0.25, y: 0.25 }, gradient),
        )
    }

    /// The sixteen triangles of a valid pixel.
    #[cfg(test)]
    pub fn triangles(&self, col: i64, row: i64) -> impl Iterator<Item = Triangle> {
        CORNERS.into_iter().flat_map(move |(right, down)| {
            let (x, y) = (2 * col + right, 2 * row + down);
            let quarter = self.quarter(x, y);
            (0..4).map(move |k| quarter.triangle(origin(x, y), k))
        })
    }

    /// The triangle that holds a point. `None` outside the valid pixels of the window; their
    /// edges count as inside.
    pub fn triangle_at(&self, point: Coord) -> Option<Triangle> {
        let either = |position: f64| {
            [
                (2.0 * position).floor() as i64,
                (2.0 * position).ceil().max(-1e18) as i64 - 1,
            ]
        };
        let (x, y) = (either(point.y).into_iter())
            .flat_map(|y| either(point.x).map(|x| (x, y)))
            .find(|(x, y)| self.window.contains(x >> 1, y >> 1) && self.is_valid(x >> 1, y >> 1))
            .filter(|_| !(point.x + point.y).is_nan())?;
        Some(self.quarter(x, y).triangle_at(origin(x, y), point))
    }

    /// The surface's value and its gradient per column and row, where [`Patch::triangle_at`] finds
    /// one. Both are in the surface's own units: see [`Surface::to_data`].
    pub fn sample(&self, point: Coord) -> Option<(f64, Coord)> {
        let quadratic = self.triangle_at(point)?.quadratic();
        Some((quadratic.value_at(point), quadratic.gradient_at(point)))
    }
}

/// The quarters of a window of pixels.
pub(crate) fn quarters_of(pixels: Window) -> Window {
    Window {
        col: 2 * pixels.col,
        row: 2 * pixels.row,
        width: 2 * pixels.width,
        height: 2 * pixels.height,
    }
}

/// The first corner of a quarter, in pixels.
#[inline(always)]
pub(crate) fn origin(x: i64, y: i64) -> Coord {
    Coord {
        x: x as f64 * 0.5,
        y: y as f64 * 0.5,
    }
}

/// Returns whether any pixel is missing.
#[inline(always)]
fn fill_coefficients(nodes: &Nodes, pixels: Window, coefficients: &mut [f64]) -> bool {
    let (width, mut any_missing) = (pixels.width, false);
    for (row, both) in pixels.rows().zip(coefficients.chunks_exact_mut(4 * width)) {
        let first = nodes.padded.index(pixels.col, row);
        let values = &nodes.values[first..][..width];
        let (x_slopes, y_slopes) = (
            &nodes.x_slopes[first..][..width],
            &nodes.y_slopes[first..][..width],
        );
        let (upper, lower) = both.as_chunks_mut::<2>().0.split_at_mut(width);
        let lower = &mut lower[..width];
        for i in 0..width {
            let (across, down) = (x_slopes[i] * 0.25, y_slopes[i] * 0.25);
            upper[i] = [(values[i] - across) - down, (values[i] + across) - down];
            lower[i] = [(values[i] - across) + down, (values[i] + across) + down];
            any_missing |= values[i].is_nan();
        }
    }
    any_missing
}
