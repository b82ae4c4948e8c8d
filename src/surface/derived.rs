//! Fields that are made from the gradients at a grid's nodes.

use std::sync::Arc;

use geo_types::Coord;

use super::{Gradients, Metric, Nodes, Scaling, dot};
use crate::error::Result;
use crate::grid::{Field, Window, Wrap};

/// The steepness at each pixel's centre.
pub(crate) struct NodeSteepness {
    pub source: Arc<dyn Field>,
    pub gradients: Gradients,
    pub metric: Metric,
}

impl Field for NodeSteepness {
    fn size(&self) -> (usize, usize) {
        self.source.size()
    }

    fn wrap(&self) -> Wrap {
        self.source.wrap()
    }

    fn read(&self, window: Window, values: &mut [f64]) -> Result<()> {
        let mut nodes = Nodes::default();
        nodes.load(&*self.source, self.gradients, window, Scaling::NONE)?;
        for ((col, row), value) in window.pixels().zip(values) {
            let centre = Coord {
                x: col as f64 + 0.5,
                y: row as f64 + 0.5,
            };
            let gradient = (self.metric)(centre, nodes.slopes(col, row).into());
            let steepness = dot(gradient, gradient).sqrt().min(f64::MAX);
            *value = if nodes.value(col, row).is_nan() {
                f64::NAN
            } else {
                steepness
            };
        }
        Ok(())
    }
}

/// Every so many nodes of a grid, from the first, with the gradients that the full grid gives them.
///
/// Where the last of them would leave part of the grid uncovered, one more is added on the tangent
/// plane of the grid's own last node.
pub(crate) struct Stepped {
    pub source: Arc<dyn Field>,
    pub gradients: Gradients,
    /// It divides the length of a wrapped axis.
    pub step: usize,
}

impl Stepped {
    /// Calls `take` with the value and slopes of each node of the window, row by row.
    fn for_each(&self, window: Window, mut take: impl FnMut(f64, [f64; 2])) -> Result<()> {
        let (step, (width, height)) = (self.step as i64, self.source.size());
        let nearest = |index: i64, size: usize| (index * step).min(size as i64 - 1);
        let cols = nearest(window.col, width)..nearest(window.cols().end - 1, width) + 1;
        let mut nodes = Nodes::default();
        for row in window.rows() {
            let source_row = nearest(row, height);
            let strip = Window::spanning(cols.clone(), source_row..source_row + 1);
            nodes.load(&*self.source, self.gradients, strip, Scaling::NONE)?;
            for col in window.cols() {
                let source_col = nearest(col, width);
                let slopes = nodes.slopes(source_col, source_row);
                let beyond = Coord {
                    x: (col * step - source_col) as f64,
                    y: (row * step - source_row) as f64,
                };
                let (own, rise) = (
                    nodes.value(source_col, source_row),
                    dot(slopes.into(), beyond),
                );
                take(
                    if (own + rise).is_finite() {
                        own + rise
                    } else {
                        own
                    },
                    slopes.map(|slope| slope * step as f64),
                );
            }
        }
        Ok(())
    }

    /// The size of the stepped grid.
    pub fn size_for((width, height): (usize, usize), wrap: Wrap, step: usize) -> (usize, usize) {
        let covering = |size: usize, wraps: bool| {
            if wraps {
                size / step
            } else {
                (2 * size + step - 1).div_ceil(2 * step)
            }
        };
        (covering(width, wrap.x), covering(height, wrap.y))
    }
}

impl Field for Stepped {
    fn size(&self) -> (usize, usize) {
        Self::size_for(self.source.size(), self.wrap(), self.step)
    }

    fn wrap(&self) -> Wrap {
        self.source.wrap()
    }

    fn read(&self, window: Window, values: &mut [f64]) -> Result<()> {
        let mut values = values.iter_mut();
        self.for_each(window, |value, _| {
            values.next().into_iter().for_each(|out| *out = value)
        })
    }

    fn read_slopes(&self, window: Window, slopes: &mut [[f64; 2]]) -> Result<()> {
        let mut all = slopes.iter_mut();
        self.for_each(window, |_, slopes| {
            all.next().into_iter().for_each(|out| *out = slopes)
        })
    }

    fn has_slopes(&self) -> bool {
        true
    }
}
