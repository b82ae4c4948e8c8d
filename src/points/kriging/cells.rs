//! Overlapping cells that each predict from their own neighbours, and fade into one another.

use std::f64::consts::TAU;

use geo::Intersects;
use geo_types::{Coord, Rect};

use crate::points::nearest::Nearest;
use crate::points::sloped::Sloped;

/// A cell's weight falls from 1 to 0 between this share of its size inside its edge and outside it.
const FADE: f64 = 0.25;

/// A cell is halved while its weight reaches more samples than this.
const MOST_REACHED: usize = 56;

/// A cell predicts from all the samples it reaches and this many round its centre.
const NEIGHBOURS: usize = 80;

/// It also takes the samples nearest to so many spots on circles of these sizes, in diagonals.
/// Beside a survey line or a cluster its neighbours alone would all lie to one side.
const SPOTS: usize = 8;
const CIRCLES: [f64; 2] = [1.5, 4.0];

#[derive(Debug, Clone, Copy)]
pub(super) struct Cell(pub Rect);

impl Cell {
    /// Cells that tile an area.
    pub fn tiling(area: Rect, nearest: &Nearest) -> Vec<Self> {
        let (mut pending, mut cells) = (vec![area], Vec::new());
        while let Some(area) = pending.pop() {
            if nearest
                .within(Self(area).reach())
                .nth(MOST_REACHED)
                .is_none()
            {
                cells.push(Self(area));
            } else if area.width() > area.height() {
                pending.extend(area.split_x());
            } else {
                pending.extend(area.split_y());
            }
        }
        cells
    }

    /// Where the weight is above zero.
    pub fn reach(self) -> Rect {
        let margin = (self.0.max() - self.0.min()) * FADE;
        Rect::new(self.0.min() - margin, self.0.max() + margin)
    }

    pub fn holds(self, position: Coord) -> bool {
        self.0.intersects(&position)
    }

    /// The samples that the cell predicts from.
    pub fn members(self, nearest: &Nearest) -> Vec<usize> {
        let (centre, diagonal) = (self.0.center(), self.0.width().hypot(self.0.height()));
        let mut members: Vec<usize> = nearest.within(self.reach()).collect();
        members.extend(nearest.to(centre).take(NEIGHBOURS).map(|found| found.0));
        for (size, k) in CIRCLES
            .into_iter()
            .flat_map(|size| (0..SPOTS).map(move |k| (size, k)))
        {
            let way = Coord::from((TAU * k as f64 / SPOTS as f64).sin_cos());
            members.extend(nearest.closest(centre + way * (size * diagonal)));
        }
        members.sort_unstable();
        members.dedup();
        members
    }

    pub fn weight(self, position: Coord) -> Sloped {
        let offset = position - self.0.center();
        let fade = |offset: f64, size: f64, axis: Coord| {
            let t = ((0.5 + FADE - offset.abs() / size) / (2.0 * FADE)).clamp(0.0, 1.0);
            let slope = -offset.signum() * 6.0 * t * (1.0 - t) / (2.0 * FADE * size);
            Sloped::new(t * t * (3.0 - 2.0 * t), axis * slope)
        };
        fade(offset.x, self.0.width(), (1.0, 0.0).into())
            * fade(offset.y, self.0.height(), (0.0, 1.0).into())
    }
}
