//! One point for each feature on level ground, at the wrap or on a pole.

use std::collections::HashSet;

use geo_types::Coord;

use super::domain::{Domain, pixels_of};
use super::select::by_rank;
use super::{Extremum, Kind};
use crate::grid::Window;

/// Saddles closer than this, in pixels, are one saddle found from above and from below.
const SAME_POINT: f64 = 1e-3;

/// The surface's value at each pixel's centre.
pub(super) struct Centres<'a> {
    domain: &'a Domain,
    pixels: Window,
    values: Vec<f64>,
    /// The pixels of the plateaus that have been looked at.
    taken: Vec<bool>,
    tie: f64,
}

/// Connected pixels of one value. Their columns and rows run on past the wrap.
#[derive(Default)]
struct Plateau {
    pixels: Vec<[i32; 2]>,
    on_rim: bool,
    beside_higher: bool,
    beside_lower: bool,
}

impl<'a> Centres<'a> {
    pub fn new(domain: &'a Domain, tie: f64) -> Self {
        let pixels = pixels_of(domain.quarters);
        Self {
            domain,
            pixels,
            values: vec![f64::NAN; pixels.area()],
            taken: vec![false; pixels.area()],
            tie,
        }
    }

    pub fn fill(&mut self, window: Window, values: &[f64]) {
        for (row, values) in window.rows().zip(values.chunks(window.width)) {
            let first = self.pixels.index(window.col, row);
            self.values[first..][..window.width].copy_from_slice(values);
        }
    }

    /// Moves each feature on a plateau to its middle, and drops the doubles.
    pub fn settle(&mut self, found: &mut Vec<Extremum>) {
        found.sort_by(by_rank);
        let mut seen = HashSet::new();
        found.retain_mut(|feature| {
            let Some(position) = self.place(feature) else {
                return false;
            };
            feature.position = self.domain.canonical(position);
            let Coord { x, y } = feature.position / SAME_POINT;
            let (x, y) = (x.round() as i64, y.round() as i64);
            let mut near = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (x + dx, y + dy)));
            !near.any(|cell| seen.contains(&cell)) && seen.insert((x, y))
        });
    }

    fn index(&self, [col, row]: [i32; 2]) -> Option<usize> {
        let turn = |at: i32, wraps, size: usize| match wraps {
            true => i64::from(at).rem_euclid(size as i64),
            false => i64::from(at),
        };
        let col = turn(col, self.domain.wrap.x, self.pixels.width);
        let row = turn(row, self.domain.wrap.y, self.pixels.height);
        (self.pixels.contains(col, row)).then(|| self.pixels.index(col, row))
    }

    fn is_at(&self, pixel: [i32; 2], value: f64) -> bool {
        (self.index(pixel)).is_some_and(|index| (self.values[index] - value).abs() <= self.tie)
    }

    /// The pixel that bears a feature out, and its value: for a saddle, one beside it at its level;
    /// for a high or low, the top of a climb from pixel to pixel. If that is on the rim, the feature
    /// is only the surface's overshoot. `None` for a feature that lies wholly between pixels.
    fn witness(&self, feature: &Extremum) -> Option<([i32; 2], f64)> {
        let round = pixels_round(feature.position);
        let sign = match feature.kind {
            Kind::High => 1.0,
            Kind::Low => -1.0,
            Kind::Saddle => {
                let level = round
                    .into_iter()
                    .find(|&pixel| self.is_at(pixel, feature.value));
                return level.map(|pixel| (pixel, feature.value));
            }
        };
        let highest = |pixels: [[i32; 2]; 4]| {
            (pixels.into_iter())
                .filter_map(|pixel| Some((pixel, sign * self.values[self.index(pixel)?])))
                .filter(|(_, height)| !height.is_nan())
                .max_by(|a, b| a.1.total_cmp(&b.1))
        };
        let mut top = highest(round)?;
        while top.1 <= sign * feature.value + self.tie {
            match highest(beside(top.0)) {
                Some(next) if next.1 > top.1 + self.tie => top = next,
                _ => return Some((top.0, sign * top.1)),
            }
        }
        None
    }

    /// Where a feature is to be shown, if at all.
    fn place(&mut self, feature: &Extremum) -> Option<Coord> {
        let Some((seed, value)) = self.witness(feature) else {
            return Some(feature.position);
        };
        let plateau = self.take(seed, value)?;
        let is_floor_or_roof = !(plateau.beside_higher && plateau.beside_lower);
        let is_flat = plateau.pixels.len() > 1;
        if plateau.on_rim || feature.kind == Kind::Saddle && is_flat && is_floor_or_roof {
            return None;
        }
        if !is_flat || !self.is_at(seed, feature.value) {
            return Some(feature.position);
        }
        let centres = || plateau.pixels.iter().map(|&pixel| centre_of(pixel));
        let pole = centres().find_map(|centre| self.domain.pole_near(centre.y, 0.5));
        if let Some(y) = pole {
            return Some(Coord { x: 0.0, y });
        }
        let middle =
            centres().fold(Coord::zero(), |sum, centre| sum + centre) / plateau.pixels.len() as f64;
        if (pixels_round(middle).iter()).all(|&pixel| self.is_at(pixel, feature.value)) {
            return Some(middle);
        }
        let distance = |centre: &Coord| (centre.x - middle.x).hypot(centre.y - middle.y);
        centres().min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The plateau that a pixel is part of, unless another feature has taken it.
    fn take(&mut self, seed: [i32; 2], value: f64) -> Option<Plateau> {
        let first = self.index(seed).filter(|&index| !self.taken[index])?;
        self.taken[first] = true;
        let mut plateau = Plateau {
            pixels: vec![seed],
            ..Plateau::default()
        };
        let mut done = 0;
        while let Some(&pixel) = plateau.pixels.get(done) {
            done += 1;
            for next in beside(pixel) {
                let Some(index) = self.index(next) else {
                    plateau.on_rim |= self.domain.pole_near(centre_of(next).y, 0.0).is_none();
                    continue;
                };
                let rise = self.values[index] - value;
                plateau.on_rim |= rise.is_nan();
                plateau.beside_higher |= rise > self.tie;
                plateau.beside_lower |= rise < -self.tie;
                if rise.abs() <= self.tie && !std::mem::replace(&mut self.taken[index], true) {
                    plateau.pixels.push(next);
                }
            }
        }
        // A lone pixel is no plateau, and features to either side of it may share its value.
        self.taken[first] = done > 1;
        Some(plateau)
    }
}

fn beside([col, row]: [i32; 2]) -> [[i32; 2]; 4] {
    [
        [col - 1, row],
        [col + 1, row],
        [col, row - 1],
        [col, row + 1],
    ]
}

fn centre_of([col, row]: [i32; 2]) -> Coord {
    Coord {
        x: f64::from(col) + 0.5,
        y: f64::from(row) + 0.5,
    }
}

/// The pixels whose centres are the corners of the cell round a point. On a cell's side they repeat.
fn pixels_round(point: Coord) -> [[i32; 2]; 4] {
    let either = |at: f64| [(at - 0.5).floor() as i32, (at - 0.5).ceil() as i32];
    let ([left, right], [up, down]) = (either(point.x), either(point.y));
    [[left, up], [right, up], [left, down], [right, down]]
}
