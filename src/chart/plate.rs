//! The room kept clear for lettering, and the gaps that it makes in lines.

use std::collections::HashMap;

use geo_types::{Coord, Rect};

use super::svg::{Anchor, Text};
use crate::surface::{dot, right_of};

/// The side of the squares that plates are filed under.
const SQUARE: f64 = 48.0;

/// A rectangle at any angle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Plate {
    pub centre: Coord,
    /// The unit vector along its width.
    pub along: Coord,
    /// Half its width and half its height.
    pub reach: Coord,
}

impl Plate {
    /// Round a text, with a margin at its ends and one above and below.
    pub fn round(text: &Text, margin: Coord) -> Self {
        let (sin, cos) = text.angle.to_radians().sin_cos();
        let (along, half_width) = (Coord { x: cos, y: sin }, text.font.width(&text.words) / 2.0);
        let shift = match text.anchor {
            Anchor::Start => half_width,
            Anchor::Middle => 0.0,
            Anchor::End => -half_width,
        };
        Self {
            centre: text.position + along * shift,
            along,
            reach: Coord::from((half_width, text.font.height() / 2.0)) + margin,
        }
    }

    pub fn grown(self, margin: f64) -> Self {
        let reach = self.reach + Coord::from((margin, margin));
        Self { reach, ..self }
    }

    pub fn corners(&self) -> [Coord; 4] {
        let (x, y) = (
            self.along * self.reach.x,
            right_of(self.along) * self.reach.y,
        );
        [x + y, x - y, -x - y, y - x].map(|offset| self.centre + offset)
    }

    pub fn bounds(&self) -> Rect {
        let extent = Coord {
            x: self.extent_along((1.0, 0.0).into()),
            y: self.extent_along((0.0, 1.0).into()),
        };
        Rect::new(self.centre - extent, self.centre + extent)
    }

    /// How far it reaches from its centre in the direction of a unit vector.
    pub fn extent_along(&self, direction: Coord) -> f64 {
        let own = self.to_own(self.centre + direction);
        own.x.abs() * self.reach.x + own.y.abs() * self.reach.y
    }

    fn to_own(self, point: Coord) -> Coord {
        let offset = point - self.centre;
        (dot(offset, self.along), dot(offset, right_of(self.along))).into()
    }

    pub fn contains(&self, point: Coord) -> bool {
        let own = self.to_own(point);
        own.x.abs() <= self.reach.x && own.y.abs() <= self.reach.y
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let axes = [self.along, other.along].map(|along| [along, right_of(along)]);
        axes.as_flattened().iter().all(|&axis| {
            let apart = dot(other.centre - self.centre, axis).abs();
            apart < self.extent_along(axis) + other.extent_along(axis)
        })
    }

    /// The shares of the way along a segment between which it is covered.
    pub fn covers(&self, from: Coord, to: Coord) -> Option<[f64; 2]> {
        let (start, end) = (self.to_own(from), self.to_own(to));
        let (mut enter, mut leave) = (0f64, 1f64);
        for (start, end, reach) in [
            (start.x, end.x, self.reach.x),
            (start.y, end.y, self.reach.y),
        ] {
            let [a, b] = [-reach, reach].map(|side| (side - start) / (end - start));
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        (enter < leave).then_some([enter, leave])
    }
}

/// The plates placed so far.
#[derive(Debug, Default)]
pub(super) struct Plates(HashMap<[i32; 2], Vec<Plate>>);

/// The squares of a lattice that a rectangle touches.
pub(super) fn squares(bounds: Rect, side: f64) -> impl Iterator<Item = [i32; 2]> {
    let square = |point: Coord| [point.x, point.y].map(|at| (at / side).floor() as i32);
    let ([left, top], [right, bottom]) = (square(bounds.min()), square(bounds.max()));
    (top..=bottom).flat_map(move |row| (left..=right).map(move |col| [col, row]))
}

impl Plates {
    pub fn add(&mut self, plate: Plate) {
        for square in squares(plate.bounds(), SQUARE) {
            self.0.entry(square).or_default().push(plate);
        }
    }

    fn near(&self, bounds: Rect) -> impl Iterator<Item = &Plate> {
        (squares(bounds, SQUARE).filter_map(|square| self.0.get(&square))).flatten()
    }

    pub fn overlap(&self, plate: &Plate) -> bool {
        self.near(plate.bounds()).any(|other| other.overlaps(plate))
    }

    /// The pieces of a line that no plate covers.
    pub fn cut(&self, line: &[Coord]) -> Vec<Vec<Coord>> {
        let mut pieces = vec![line.first().into_iter().copied().collect::<Vec<_>>()];
        for pair in line.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let plates = self.near(Rect::new(from, to));
            let mut gaps: Vec<_> = plates.filter_map(|plate| plate.covers(from, to)).collect();
            gaps.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let mut done = 0.0;
            for [enter, leave] in gaps {
                if let Some(piece) = pieces.last_mut().filter(|_| enter > done) {
                    piece.push(from + (to - from) * enter);
                }
                if leave > done {
                    pieces.push(vec![from + (to - from) * leave]);
                    done = leave;
                }
            }
            if let Some(piece) = pieces.last_mut().filter(|_| done < 1.0) {
                piece.push(to);
            }
        }
        pieces.retain(|piece| piece.len() > 1);
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plate(x: f64, y: f64, along: (f64, f64)) -> Plate {
        Plate {
            centre: (x, y).into(),
            along: along.into(),
            reach: (8.0, 2.0).into(),
        }
    }

    #[test]
    fn plates_cut_gaps_across_vertices() {
        let mut plates = Plates::default();
        plates.add(plate(32.0, 0.0, (1.0, 0.0)));
        plates.add(plate(48.0, 1.0, (0.0, 1.0)));
        let line = [0.0, 32.0, 64.0].map(|x| Coord { x, y: 0.0 });
        let pieces = plates.cut(&line);
        let xs: Vec<_> = pieces
            .iter()
            .map(|piece| [piece[0].x, piece[1].x])
            .collect();
        assert_eq!(xs, [[0.0, 24.0], [40.0, 46.0], [50.0, 64.0]]);
    }

    #[test]
    fn slanted_plates_side_by_side_do_not_overlap() {
        let first = plate(0.0, 0.0, (0.6, 0.8));
        assert!(!first.overlaps(&plate(4.0, -3.0, (0.6, 0.8))));
        assert!(first.overlaps(&plate(4.0, -3.0, (1.0, 0.0))));
    }
}
