//! A map that is affine on each triangle of a lattice.
//!
//! A projection bends straight segments, and two lines that run close would cross if only their
//! vertices were moved. With a vertex added wherever a path passes from one triangle to the next,
//! the moved path is exactly the image of the old one. The map is one-to-one, so whatever did not
//! cross still does not, and no feature needs to know of another.

use geo_types::{Coord, Line};

use crate::georef::lerp;
use crate::georef::turn::{Turn, near};

pub(super) struct Mesh {
    /// The lattice lines, in pixels, ascending.
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    /// The image of each point of the lattice, row by row.
    pub nodes: Vec<Coord>,
    pub is_mirror: bool,
    /// Whether cells bend along their diagonal, which runs from their first node to their last.
    pub is_twisted: bool,
    /// Whether the first and the last row of nodes are each one point.
    pub collapsed: [bool; 2],
    /// The turn that x must be brought into, if the mesh crosses its cut.
    pub cut: Option<Turn>,
    /// Distances below these are rounding: in pixels, and in the output's units.
    pub pixel_rounding: f64,
    pub rounding: f64,
}

/// A cell, by its first column and row of nodes.
pub(super) type Cell = (usize, usize);

impl Mesh {
    pub fn apply(&self, path: &[Coord]) -> Vec<Coord> {
        let mut placed: Vec<Coord> = Vec::with_capacity(path.len() + path.len() / 4);
        let mut add = |image: Coord| {
            if placed.last() != Some(&image) {
                placed.push(image);
            }
        };
        let mut between = Vec::new();
        let mut last: Option<(Coord, Cell, Coord)> = None;
        for &point in path {
            let cell = self.locate(point, last.map_or((0, 0), |(_, cell, _)| cell));
            let shares = self.shares(cell, point);
            if let Some((before, its_cell, its_shares)) = last
                && (its_cell != cell || self.bend_between(cell, its_shares, shares).is_some())
            {
                self.bends(Line::new(before, point), cell, &mut between);
                for &bend in &between {
                    let cell = self.locate(bend, cell);
                    add(self.image(cell, self.shares(cell, bend)));
                }
            }
            add(self.image(cell, shares));
            last = Some((point, cell, shares));
        }
        placed
    }

    /// The points where a segment passes from one triangle to the next. They are the same, to the
    /// bit, for either direction.
    fn bends(&self, segment: Line, nearby: Cell, bends: &mut Vec<Coord>) {
        let is_forward = segment.start.x_y() <= segment.end.x_y();
        let Line { start, end } = if is_forward {
            segment
        } else {
            Line::new(segment.end, segment.start)
        };
        let step = end - start;
        let progress = |point: &Coord| (point.x - start.x) * step.x + (point.y - start.y) * step.y;
        bends.clear();
        let on_column = |&x: &f64| Coord {
            x,
            y: start.y + step.y * ((x - start.x) / step.x),
        };
        let on_row = |&y: &f64| Coord {
            x: start.x + step.x * ((y - start.y) / step.y),
            y,
        };
        bends.extend(
            strictly_between(&self.xs, start.x, end.x)
                .iter()
                .map(on_column),
        );
        bends.extend(
            strictly_between(&self.ys, start.y, end.y)
                .iter()
                .map(on_row),
        );
        bends.sort_by(|a, b| progress(a).total_cmp(&progress(b)));
        if self.is_twisted {
            let (count, mut from) = (bends.len(), start);
            for index in 0..=count {
                let to = if index < count { bends[index] } else { end };
                let cell = self.locate((from + to) / 2.0, nearby);
                let share = self.bend_between(cell, self.shares(cell, from), self.shares(cell, to));
                bends.extend(share.map(|share| lerp(from, to, share)));
                from = to;
            }
            bends.sort_by(|a, b| progress(a).total_cmp(&progress(b)));
        }
        // A vertex within rounding of the last could land behind it.
        let is_apart =
            |a: Coord, b: Coord| (a.x - b.x).abs().max((a.y - b.y).abs()) > self.pixel_rounding;
        let mut last = start;
        bends.retain(|&bend| {
            let keep = is_apart(bend, last) && is_apart(bend, end);
            if keep {
                last = bend;
            }
            keep
        });
        if !is_forward {
            bends.reverse();
        }
    }

    /// How far along a segment within a cell it crosses the diagonal, if that is a bend.
    #[inline]
    fn bend_between(&self, cell: Cell, from: Coord, to: Coord) -> Option<f64> {
        let (before, after) = (from.x - from.y, to.x - to.y);
        (self.is_twisted && before * after < 0.0 && !self.is_fan(cell))
            .then(|| before / (before - after))
    }

    /// Whether one side of the cell is a single point.
    #[inline]
    pub fn is_fan(&self, (_, row): Cell) -> bool {
        (self.collapsed[0] && row == 0) || (self.collapsed[1] && row + 2 == self.ys.len())
    }

    #[inline]
    fn locate(&self, point: Coord, guess: Cell) -> Cell {
        let along = |lines: &[f64], position: f64, guess: usize| match lines[guess] <= position
            && position < lines[guess + 1]
        {
            true => guess,
            false => lines[1..lines.len() - 1].partition_point(|&line| line <= position),
        };
        (
            along(&self.xs, point.x, guess.0),
            along(&self.ys, point.y, guess.1),
        )
    }

    /// How far across and down a cell a point lies.
    #[inline]
    fn shares(&self, (col, row): Cell, point: Coord) -> Coord {
        Coord {
            x: (point.x - self.xs[col]) / (self.xs[col + 1] - self.xs[col]),
            y: (point.y - self.ys[row]) / (self.ys[row + 1] - self.ys[row]),
        }
    }

    /// The images of a cell's corners, row by row, all in one turn.
    #[inline]
    pub fn corners(&self, (col, row): Cell) -> [Coord; 4] {
        let first = row * self.xs.len() + col;
        let corners = [
            first,
            first + 1,
            first + self.xs.len(),
            first + self.xs.len() + 1,
        ]
        .map(|index| self.nodes[index]);
        corners.map(|corner| near(self.cut, corner, corners[0]))
    }

    /// On a cell's side it depends on that side's two nodes alone, and is exact at a node.
    #[inline]
    fn image(&self, cell: Cell, Coord { x: across, y: down }: Coord) -> Coord {
        let [a, b, c, d] = self.corners(cell);
        let mut image = if across == 1.0 || down == 1.0 || self.is_fan(cell) {
            lerp(lerp(a, b, across), lerp(c, d, across), down)
        } else if across >= down {
            a + (b - a) * across + (d - b) * down
        } else {
            a + (c - a) * down + (d - c) * across
        };
        if let Some(turn) = self.cut {
            image.x = turn.within(image.x);
            if (image.x - turn.west).min(turn.east - image.x) <= self.rounding {
                image.x = turn.west;
            }
        }
        image
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let (cols, rows) = (self.xs.len() - 1, self.ys.len() - 1);
        (0..rows).flat_map(move |row| (0..cols).map(move |col| (col, row)))
    }

    /// Twice the signed areas of the images of a cell's triangles.
    pub fn triangle_areas(&self, cell: Cell) -> [f64; 2] {
        let [a, b, c, d] = self.corners(cell);
        [(b - a, d - b), (d - c, c - a)].map(|(across, down)| across.x * down.y - across.y * down.x)
    }

    pub fn pixel_size(&self) -> f64 {
        let twice: f64 = self
            .cells()
            .flat_map(|cell| self.triangle_areas(cell))
            .sum();
        let span = |lines: &[f64]| lines[lines.len() - 1] - lines[0];
        (twice.abs() / (2.0 * span(&self.xs) * span(&self.ys))).sqrt()
    }
}

fn strictly_between(lines: &[f64], a: f64, b: f64) -> &[f64] {
    let above = &lines[lines.partition_point(|&line| line <= a.min(b))..];
    &above[..above.iter().take_while(|&&line| line < a.max(b)).count()]
}
