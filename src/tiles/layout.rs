//! How tiles lie beside each other.

use geo_types::Coord;

use super::spell_window;
use crate::error::{Error, Result};
use crate::grid::Window;

/// Tiles that fill a rectangle, from the top down. In that order a ring is complete no later than
/// any ring round it.
pub(crate) struct Layout {
    pub whole: Window,
    windows: Vec<Window>,
    /// The tiles that touch each one.
    neighbours: Vec<Vec<usize>>,
}

impl Layout {
    /// Takes at least one tile, each with a name for errors, sorted by row and then by column.
    pub fn new(tiles: &[(String, Window)]) -> Result<Self> {
        let windows: Vec<Window> = tiles.iter().map(|tile| tile.1).collect();
        let mut neighbours = vec![Vec::new(); tiles.len()];
        for (index, (name, window)) in tiles.iter().enumerate() {
            let within_reach = tiles
                .iter()
                .enumerate()
                .skip(index + 1)
                .take_while(|(_, tile)| tile.1.row <= window.rows().end);
            for (other, (other_name, other_window)) in within_reach {
                let shared = window.intersection(*other_window);
                if shared.area() > 0 {
                    let shared = spell_window(shared);
                    return Err(Error::input(format!(
                        "'{name}' and '{other_name}' overlap in the window {shared}: leave one out"
                    )));
                }
                if window.grown(1).intersection(*other_window).area() > 0 {
                    neighbours[index].push(other);
                    neighbours[other].push(index);
                }
            }
        }
        let whole = windows.iter().fold(windows[0], |all, window| {
            Window::spanning(
                all.col.min(window.col)..all.cols().end.max(window.cols().end),
                all.row.min(window.row)..all.rows().end.max(window.rows().end),
            )
        });
        match first_gap(&windows, whole) {
            Some(gap) => Err(Error::input(format!(
                "a tile is missing: trace it with --window {}",
                spell_window(gap)
            ))),
            None => Ok(Self {
                whole,
                windows,
                neighbours,
            }),
        }
    }

    /// The other tile whose edge passes through a point on this one's edge, away from any corner.
    pub fn across(&self, tile: usize, point: Coord) -> Option<usize> {
        if !is_on_edge(self.windows[tile], point) {
            return None;
        }
        self.neighbours[tile]
            .iter()
            .copied()
            .find(|&other| is_on_edge(self.windows[other], point))
    }
}

pub(super) fn is_on_edge(window: Window, Coord { x, y }: Coord) -> bool {
    let (left, right) = (window.col as f64, window.cols().end as f64);
    let (top, bottom) = (window.row as f64, window.rows().end as f64);
    ((x == left || x == right) && (top..=bottom).contains(&y))
        || ((y == top || y == bottom) && (left..=right).contains(&x))
}

/// The first rectangle that no window covers, given that none overlap.
fn first_gap(windows: &[Window], whole: Window) -> Option<Window> {
    if windows.iter().map(|window| window.area()).sum::<usize>() == whole.area() {
        return None;
    }
    // A gap's first pixel is at the left or just right of a window, at the top or just below one.
    let mut rows: Vec<i64> = windows
        .iter()
        .map(|window| window.rows().end)
        .chain([whole.row])
        .collect();
    rows.sort_unstable();
    rows.dedup();
    rows.into_iter().find_map(|row| {
        let mut in_row: Vec<_> = windows
            .iter()
            .filter(|window| window.rows().contains(&row))
            .map(|window| window.cols())
            .collect();
        in_row.sort_by_key(|cols| cols.start);
        let starts = [whole.col]
            .into_iter()
            .chain(in_row.iter().map(|cols| cols.end));
        let ends = in_row
            .iter()
            .map(|cols| cols.start)
            .chain([whole.cols().end]);
        let cols = starts
            .zip(ends)
            .map(|(start, end)| start..end)
            .find(|cols| !cols.is_empty())?;
        let below = Window::spanning(cols.clone(), row..whole.rows().end);
        let blocking = windows
            .iter()
            .filter(|window| window.intersection(below).area() > 0);
        Some(Window::spanning(
            cols,
            row..blocking
                .map(|window| window.row)
                .min()
                .unwrap_or(whole.rows().end),
        ))
    })
}
