//! Cells that split in four, seen as a field on the grid of the smallest of them.
//!
//! Four half-size elements reproduce an element exactly, so the one tracer serves for every size.

use geo_types::Coord;
use rustc_hash::{FxHashMap, FxHashSet};

use super::element::{Element, Node};
use crate::error::Result;
use crate::grid::{Field, Window};
use crate::surface::CORNERS;

/// A column and a row, among the cells or the nodes of one depth.
pub(super) type Place = (i64, i64);

/// The cells of one size.
#[derive(Default)]
pub(super) struct Tier {
    /// With gradients per side of a cell.
    pub nodes: FxHashMap<Place, Node>,
    pub split: FxHashSet<Place>,
}

impl Tier {
    pub fn element(&self, (col, row): Place) -> Element {
        Element(CORNERS.map(|(right, down)| self.nodes[&(col + right, row + down)]))
    }
}

pub(super) struct Tree {
    /// The columns and rows of the largest cells.
    pub start: (usize, usize),
    /// From the largest cells to the smallest.
    pub tiers: Vec<Tier>,
}

impl Tree {
    /// The columns and rows of cells of the smallest size that would fill the area.
    pub fn finest(&self) -> (usize, usize) {
        let depth = self.tiers.len() - 1;
        (self.start.0 << depth, self.start.1 << depth)
    }

    /// The surface at a point of the area, both in units of the smallest cells.
    pub fn at(&self, point: Coord) -> Node {
        let mut depth = 0;
        loop {
            let side = (1u64 << (self.tiers.len() - 1 - depth)) as f64;
            let within =
                |at: f64, count: usize| ((at / side) as i64).min((count << depth) as i64 - 1);
            let cell = (within(point.x, self.start.0), within(point.y, self.start.1));
            if !self.tiers[depth].split.contains(&cell) {
                let node = self.tiers[depth].element(cell).at(point / side
                    - Coord {
                        x: cell.0 as f64,
                        y: cell.1 as f64,
                    });
                return Node {
                    gradient: node.gradient / side,
                    ..node
                };
            }
            depth += 1;
        }
    }

    fn nodes(&self, window: Window) -> impl Iterator<Item = Node> {
        window.pixels().map(|(col, row)| {
            self.at(Coord {
                x: col as f64,
                y: row as f64,
            })
        })
    }
}

impl Field for Tree {
    fn size(&self) -> (usize, usize) {
        (self.finest().0 + 1, self.finest().1 + 1)
    }

    fn read(&self, window: Window, values: &mut [f64]) -> Result<()> {
        values
            .iter_mut()
            .zip(self.nodes(window))
            .for_each(|(value, node)| *value = node.value);
        Ok(())
    }

    fn read_slopes(&self, window: Window, slopes: &mut [[f64; 2]]) -> Result<()> {
        slopes
            .iter_mut()
            .zip(self.nodes(window))
            .for_each(|(slopes, node)| *slopes = node.gradient.into());
        Ok(())
    }

    fn has_slopes(&self) -> bool {
        true
    }
}
