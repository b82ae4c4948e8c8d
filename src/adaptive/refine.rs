//! Splitting cells until their estimated error meets a goal.

use geo_types::Coord;

use super::ErrorGoal;
use super::element::{Element, Node};
use super::tree::{Place, Tier, Tree};
use crate::error::{Error, Result};
use crate::grid::Window;
use crate::surface::CORNERS;

/// Tracing visits the whole area at the size of the smallest cells, so their count is limited.
pub(super) const MAX_CELLS: usize = 1 << 24;

/// `evaluate` takes a position in units of the largest cells, whose `size` is in the function's
/// own units, and gives the gradient per unit of position. Each position is evaluated once.
pub(super) fn refine(
    start: (usize, usize),
    size: Coord,
    goal: ErrorGoal,
    evaluate: &mut dyn FnMut(Coord) -> Result<Node>,
) -> Result<Tree> {
    let mut tree = Tree {
        start,
        tiers: Vec::new(),
    };
    let mut cells: Vec<Place> = Window::whole(start).pixels().collect();
    // The function's own nodes. The surface's differ where they must follow a larger neighbour,
    // and would then make the error seem larger than any split can mend.
    let mut truth = Tier::default();
    loop {
        let side = 0.5f64.powi(tree.tiers.len() as i32);
        let (coarser, mut tier) = (std::mem::take(&mut truth), Tier::default());
        for &(col, row) in &cells {
            for place in CORNERS.map(|(right, down)| (col + right, row + down)) {
                if truth.nodes.contains_key(&place) {
                    continue;
                }
                let own = match inherited(&coarser, place) {
                    Some(node) => node,
                    None => scaled(
                        evaluate(
                            Coord {
                                x: place.0 as f64,
                                y: place.1 as f64,
                            } * side,
                        )?,
                        side,
                    ),
                };
                truth.nodes.insert(place, own);
                tier.nodes.insert(
                    place,
                    constrained(&tree, (col / 2, row / 2), place).unwrap_or(own),
                );
            }
        }
        cells.retain(|&cell| !goal.is_met(&truth.element(cell), size * side));
        tier.split.extend(&cells);
        tree.tiers.push(tier);
        if cells.is_empty() {
            return Ok(tree);
        }
        if 4 * tree.finest().0 * tree.finest().1 > MAX_CELLS {
            let (across, down) = tree.finest();
            return Err(Error::limit(format!(
                "cells of 1/{across} by 1/{down} of the area still miss the goal, and the limit is {MAX_CELLS} such cells: \
                 loosen the goal, or check that the function is smooth and its gradient right"
            )));
        }
        cells = cells
            .iter()
            .flat_map(|&(col, row)| CORNERS.map(|(right, down)| (2 * col + right, 2 * row + down)))
            .collect();
    }
}

fn scaled(node: Node, side: f64) -> Node {
    Node {
        gradient: node.gradient * side,
        ..node
    }
}

/// The node of the coarser tier at the same position, if there is one.
fn inherited(coarser: &Tier, (col, row): Place) -> Option<Node> {
    let node = coarser
        .nodes
        .get(&(col / 2, row / 2))
        .filter(|_| col % 2 == 0 && row % 2 == 0)?;
    Some(scaled(*node, 0.5))
}

/// What a node of the next tier must be for the surface to stay C1: what it was before, or on the
/// side of a cell that is not split, that cell's own value and gradient.
fn constrained(tree: &Tree, parent: Place, (col, row): Place) -> Option<Node> {
    let coarser = tree.tiers.last()?;
    let area = Window::whole(tree.finest());
    let touching = Window::spanning(
        (col - 1) >> 1..(col >> 1) + 1,
        (row - 1) >> 1..(row >> 1) + 1,
    );
    let is_hanging = touching
        .intersection(area)
        .pixels()
        .any(|cell| !coarser.split.contains(&cell));
    let within = Coord {
        x: (col - 2 * parent.0) as f64,
        y: (row - 2 * parent.1) as f64,
    } / 2.0;
    inherited(coarser, (col, row))
        .or_else(|| is_hanging.then(|| scaled(coarser.element(parent).at(within), 0.5)))
}

impl ErrorGoal {
    fn is_met(self, element: &Element, size: Coord) -> bool {
        match self {
            Self::Vertical(error) => element.error() <= error,
            Self::Horizontal { distance, flat } => {
                element.error() <= distance * (element.least_slope(size) + flat)
            }
        }
    }
}
