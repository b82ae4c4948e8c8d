//! Contouring a function that is costly to evaluate, on a grid that is fine only where it must be.
//! The method is that of Thomson (1984), chapter 6.

mod element;
mod refine;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::Arc;

use geo_types::{Coord, Rect};

use crate::contours::Grid;
use crate::error::{Error, Result};
use element::Node;
use refine::{MAX_CELLS, refine};
use tree::Tree;

/// When a cell of an [`AdaptiveGrid`] is small enough. The error is estimated from the cell's
/// corners, so a feature that falls between the starting nodes can be missed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum ErrorGoal {
    /// The surface is within this of the function.
    Vertical(f64),
    /// The contours are near the function's own, which takes smaller cells where it is flat.
    Horizontal {
        /// How near, in the units of x and y.
        distance: f64,
        /// A slope that is added to the function's, so that splitting ends where it has none.
        flat: f64,
    },
}

/// A function sampled on cells of several sizes. Its surface has a continuous gradient throughout.
///
/// ```
/// use isoseam::geo_types::Rect;
/// use isoseam::{AdaptiveGrid, ErrorGoal, Options};
///
/// let bell = |x: f64, y: f64| {
///     let value = (-x * x - y * y).exp();
///     (value, [-2.0 * x * value, -2.0 * y * value])
/// };
/// let area = Rect::new((-3.0, -3.0), (3.0, 3.0));
/// let sampled = AdaptiveGrid::new(area, (6, 6), ErrorGoal::Vertical(1e-3), bell)?;
/// let lines = sampled.grid().isolines(&Options::new().levels([0.5]))?;
/// assert_eq!(lines.len(), 1);
/// # Ok::<(), isoseam::Error>(())
/// ```
#[derive(Clone)]
pub struct AdaptiveGrid {
    tree: Arc<Tree>,
    area: Rect,
    evaluations: usize,
}

impl std::fmt::Debug for AdaptiveGrid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("AdaptiveGrid")
            .field("area", &self.area)
            .field("cells", &self.cells())
            .finish()
    }
}

impl AdaptiveGrid {
    /// Starts from this many columns and rows of cells over `area`, and splits them until each
    /// meets the goal. `function` takes x and y, and gives the value and its gradient.
    ///
    /// # Errors
    ///
    /// If an argument is out of range, if the function gives something that is not finite, or if
    /// the goal needs cells so small that over 2²⁴ of them would fill the area.
    pub fn new(
        area: Rect,
        (columns, rows): (usize, usize),
        goal: ErrorGoal,
        mut function: impl FnMut(f64, f64) -> (f64, [f64; 2]),
    ) -> Result<Self> {
        let size = Coord {
            x: area.width() / columns as f64,
            y: area.height() / rows as f64,
        };
        if !(size.x * size.y).is_normal() || columns.saturating_mul(rows) > MAX_CELLS {
            return Err(Error::usage(format!(
                "an adaptive grid needs a finite area, and from 1 to {MAX_CELLS} cells to start from"
            )));
        }
        let is_positive = match goal {
            ErrorGoal::Vertical(error) => error > 0.0,
            ErrorGoal::Horizontal { distance, flat } => distance > 0.0 && flat > 0.0,
        };
        if !is_positive {
            return Err(Error::usage(format!(
                "the numbers of a goal must be above 0, unlike those of {goal:?}"
            )));
        }
        let mut evaluations = 0;
        let tree = refine((columns, rows), size, goal, &mut |at| {
            let (x, y) = (area.min().x + at.x * size.x, area.min().y + at.y * size.y);
            let (value, [x_slope, y_slope]) = function(x, y);
            evaluations += 1;
            match [value, x_slope, y_slope]
                .iter()
                .all(|number| number.is_finite())
            {
                true => Ok(Node {
                    value,
                    gradient: Coord {
                        x: x_slope * size.x,
                        y: y_slope * size.y,
                    },
                }),
                false => Err(Error::input(format!(
                    "the function or its gradient is not finite at ({x}, {y})"
                ))),
            }
        })?;
        Ok(Self {
            tree: Arc::new(tree),
            area,
            evaluations,
        })
    }

    /// The surface as a grid to contour, placed over exactly the area. Its pixels, which
    /// tolerances are measured in, are the size of the smallest cells.
    pub fn grid(&self) -> Grid {
        let (size, corner) = (self.smallest_cell(), self.area.min());
        let transform = [
            corner.x - size.x / 2.0,
            size.x,
            0.0,
            corner.y - size.y / 2.0,
            0.0,
            size.y,
        ];
        Grid::between_nodes(self.tree.clone(), transform)
    }

    /// The surface's value and gradient. `None` outside the area.
    pub fn sample(&self, x: f64, y: f64) -> Option<(f64, [f64; 2])> {
        let (size, min, max) = (self.smallest_cell(), self.area.min(), self.area.max());
        ((min.x..=max.x).contains(&x) && (min.y..=max.y).contains(&y)).then(|| {
            let node = self.tree.at(Coord {
                x: (x - min.x) / size.x,
                y: (y - min.y) / size.y,
            });
            (
                node.value,
                [node.gradient.x / size.x, node.gradient.y / size.y],
            )
        })
    }

    /// How many times the function was called.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// How many cells, of all sizes, cover the area.
    pub fn cells(&self) -> usize {
        let splits: usize = self.tree.tiers.iter().map(|tier| tier.split.len()).sum();
        self.tree.start.0 * self.tree.start.1 + 3 * splits
    }

    fn smallest_cell(&self) -> Coord {
        let (columns, rows) = self.tree.finest();
        Coord {
            x: self.area.width() / columns as f64,
            y: self.area.height() / rows as f64,
        }
    }
}
