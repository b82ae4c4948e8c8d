//! Where lines have been drawn, for finding what is near a point.

use geo_types::{Coord, Rect};

use super::plate::squares;
use super::track::Track;

/// The side of a cell. Each remembers one point of one line.
const CELL: f64 = 1.5;

/// A point of a line.
#[derive(Debug, Clone, Copy)]
pub(super) struct Dot {
    position: [f32; 2],
    /// The number that the line was drawn under.
    pub owner: u32,
    /// How far along the line it is.
    pub distance: f32,
}

pub(super) struct Ink {
    width: usize,
    cells: Vec<Option<Dot>>,
}

impl Dot {
    pub fn position(&self) -> Coord {
        self.position.map(f64::from).into()
    }
}

impl Ink {
    /// Blank, from the page's origin to this corner.
    pub fn new(corner: Coord) -> Self {
        let [width, height] = [corner.x, corner.y].map(|side| (side / CELL) as usize + 1);
        Self {
            width,
            cells: vec![None; width * height],
        }
    }

    fn index(&self, [col, row]: [i32; 2]) -> Option<usize> {
        let (col, row) = (usize::try_from(col).ok()?, usize::try_from(row).ok()?);
        Some(row * self.width + col).filter(|&index| col < self.width && index < self.cells.len())
    }

    pub fn draw(&mut self, track: &Track, owner: u32) {
        for distance in track.stations(CELL) {
            let Coord { x, y } = track.at(distance);
            if let Some(index) = self.index([x, y].map(|at| (at / CELL).floor() as i32)) {
                self.cells[index] = Some(Dot {
                    position: [x as f32, y as f32],
                    owner,
                    distance: distance as f32,
                });
            }
        }
    }

    /// The dots in a rectangle, and some just outside it.
    pub fn near(&self, bounds: Rect) -> impl Iterator<Item = Dot> {
        squares(bounds, CELL).filter_map(|cell| self.cells[self.index(cell)?])
    }
}
