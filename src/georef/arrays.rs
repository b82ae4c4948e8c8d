//! Positions on a grid that is placed by the longitude and latitude of every pixel.
//!
//! Directions from the globe's centre are interpolated, so poles and the antimeridian are not special.

use geo_types::Coord;
use nalgebra::{Matrix3, Vector3};

/// Newton's method restarts from the nearest of this many pixels a side if the middle one fails.
const STARTS: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Arrays<'a> {
    width: usize,
    longitudes: &'a [f64],
    latitudes: &'a [f64],
}

impl<'a> Arrays<'a> {
    pub fn new(width: usize, longitudes: &'a [f64], latitudes: &'a [f64]) -> Self {
        Self {
            width,
            longitudes,
            latitudes,
        }
    }

    pub fn to_world(self, pixel: Coord) -> Coord {
        let [toward, ..] = self.frame(pixel);
        Coord {
            x: toward.y.atan2(toward.x).to_degrees(),
            y: toward.z.atan2(toward.xy().norm()).to_degrees(),
        }
    }

    pub fn to_pixel(self, world: Coord) -> Option<Coord> {
        let wanted = direction(world.x, world.y);
        let at = |across: f64, down: f64| Coord {
            x: across * self.width as f64,
            y: down * self.height() as f64,
        };
        self.solve(wanted, at(0.5, 0.5)).or_else(|| {
            let share = |step: usize| (step as f64 + 0.5) / STARTS as f64;
            let starts = (0..STARTS * STARTS).map(|i| at(share(i % STARTS), share(i / STARTS)));
            let nearness =
                |start: Coord| self.node(start.x as usize, start.y as usize).dot(&wanted);
            let (_, nearest) = starts
                .map(|start| (nearness(start), start))
                .max_by(|a, b| a.0.total_cmp(&b.0))?;
            self.solve(wanted, nearest)
        })
    }

    fn solve(self, wanted: Vector3<f64>, mut pixel: Coord) -> Option<Coord> {
        let (width, height) = (self.width as f64, self.height() as f64);
        for _ in 0..20 {
            // toward + across·dx + down·dy = wanted·length
            let [toward, across, down] = self.frame(pixel);
            let step = Matrix3::from_columns(&[-across, -down, wanted]).try_inverse()? * toward;
            if step.z <= 0.0 || step.z.is_nan() {
                return None;
            }
            // Far outside the grid the extrapolation means nothing.
            let next = Coord {
                x: (pixel.x + step.x).clamp(-8.0, width + 8.0),
                y: (pixel.y + step.y).clamp(-8.0, height + 8.0),
            };
            if step.xy().norm() < 1e-7 {
                return Some(next);
            }
            if (next.x - pixel.x).hypot(next.y - pixel.y) < 1e-3 * step.xy().norm() {
                return None;
            }
            pixel = next;
        }
        None
    }

    /// The bilinear direction at a position, and its change per column and per row.
    fn frame(self, pixel: Coord) -> [Vector3<f64>; 3] {
        let cell = |position: f64, count: usize| {
            let first = ((position - 0.5) as usize).min(count.saturating_sub(2));
            (first, position - 0.5 - first as f64)
        };
        let ((col, u), (row, v)) = (cell(pixel.x, self.width), cell(pixel.y, self.height()));
        let [a, b, c, d] =
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(i, j)| self.node(col + i, row + j));
        let (upper, lower) = (a.lerp(&b, u), c.lerp(&d, u));
        [
            upper.lerp(&lower, v),
            (b - a).lerp(&(d - c), v),
            lower - upper,
        ]
    }

    fn node(self, col: usize, row: usize) -> Vector3<f64> {
        let index = row.min(self.height() - 1) * self.width + col.min(self.width - 1);
        direction(self.longitudes[index], self.latitudes[index])
    }

    fn height(self) -> usize {
        self.longitudes.len() / self.width
    }
}

fn direction(longitude: f64, latitude: f64) -> Vector3<f64> {
    let (y, x) = longitude.to_radians().sin_cos();
    let (z, radius) = latitude.to_radians().sin_cos();
    Vector3::new(x * radius, y * radius, z)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crosses_the_antimeridian_and_comes_back() {
        let arrays = Arrays {
            width: 3,
            longitudes: &[178.0, 179.5, -179.0, 178.2, 179.7, -178.8],
            latitudes: &[61.0, 61.1, 61.2, 60.0, 60.1, 60.2],
        };
        let between = arrays.to_world(Coord { x: 2.0, y: 0.5 });
        assert!((between.x + 179.75).abs() < 0.01 && (between.y - 61.15).abs() < 0.01);
        for pixel in [(0.0, 0.0), (2.2, 1.3), (3.0, 2.0)].map(Coord::from) {
            let miss = arrays.to_pixel(arrays.to_world(pixel)).unwrap() - pixel;
            assert!(miss.x.hypot(miss.y) < 1e-7);
        }
        assert_eq!(arrays.to_pixel(Coord { x: 0.0, y: -60.0 }), None);
    }
}
