//! The values at the nodes of a regrid.

use geo_types::Coord;

use super::Regrid;
use crate::error::Result;
use crate::feature::bounds;
use crate::grid::Window;
use crate::parallel;
use crate::surface::{Patch, Scaling, Surface, dot};

/// The side of one task, in nodes.
const TASK: usize = 256;
/// The most source pixels to load at once.
const MAX_PATCH: usize = 1 << 17;

impl Regrid {
    /// In the source surface's own units, except that steepness is not squared.
    pub(super) fn sample(&self, source: &Surface) -> Result<Vec<f64>> {
        let whole = Window::whole(self.layout.size);
        let tiles = whole.tiles(TASK, TASK);
        let mut values = vec![f64::NAN; whole.area()];
        let work = |patch: &mut Patch, index| {
            let tile = tiles.get(index);
            let mut part = vec![f64::NAN; tile.area()];
            self.sample_part(source, patch, tile, &mut |col, row, value| {
                part[tile.index(col, row)] = value
            })?;
            Ok(part)
        };
        parallel::in_order(self.threads, tiles.count(), work, |index, part| {
            let tile = tiles.get(index);
            for (row, part) in tile.rows().zip(part.chunks(tile.width)) {
                values[whole.index(tile.col, row)..][..tile.width].copy_from_slice(part);
            }
            Ok(())
        })?;
        Ok(values)
    }

    fn sample_part(
        &self,
        source: &Surface,
        patch: &mut Patch,
        part: Window,
        put: &mut dyn FnMut(i64, i64, f64),
    ) -> Result<()> {
        let whole = Window::whole(self.layout.size);
        let nodes = part
            .rows()
            .flat_map(|row| part.cols().map(move |col| (col, row)));
        let nodes = nodes.map(|(col, row)| (col, row, self.positions[whole.index(col, row)]));
        let nodes = nodes.filter(|(.., position)| !position.x.is_nan());
        let held: Vec<Coord> = nodes
            .clone()
            .map(|(.., position)| self.held(position))
            .collect();
        if held.is_empty() {
            return Ok(());
        }
        let extent = bounds(&held);
        let span = |low: f64, high: f64| low.ceil() as i64 - 1..high.floor() as i64 + 1;
        let window = Window::spanning(
            span(extent.min().x, extent.max().x),
            span(extent.min().y, extent.max().y),
        );
        if window.area() > MAX_PATCH {
            let halves = part.tiles(
                part.width.next_power_of_two().div_ceil(2),
                part.height.next_power_of_two().div_ceil(2),
            );
            return halves
                .iter()
                .try_for_each(|half| self.sample_part(source, patch, half, put));
        }
        patch.load(source, window, Scaling::NONE)?;
        for ((col, row, position), held) in nodes.zip(held) {
            if let Some((value, gradient)) = patch.sample(held) {
                let value = value + dot(gradient, position - held);
                put(
                    col,
                    row,
                    if source.steepness.is_some() {
                        source.to_data(value)
                    } else {
                        value
                    },
                );
            }
        }
        Ok(())
    }

    /// The nearest position in the source. Beyond it the fringe follows the tangent plane.
    fn held(&self, position: Coord) -> Coord {
        let (low, high) = (self.domain.min(), self.domain.max());
        Coord {
            x: if self.column_turn.is_some() {
                position.x
            } else {
                position.x.clamp(low.x, high.x)
            },
            y: position.y.clamp(low.y, high.y),
        }
    }
}
