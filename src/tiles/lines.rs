//! Joining the lines of tiles.

use geo_types::{Coord, LineString};

use super::Layout;
use super::layout::is_on_edge;
use super::seams::{Seams, Spot, spot};
use crate::feature::Isoline;
use crate::grid::Window;
use crate::trace::{Joiner, Key, Sieve, is_speck};

/// A tile's line, or a link between two of them that has no points.
struct Part {
    isoline: Option<Isoline>,
    is_first: bool,
    is_last: bool,
}

/// The end of a line on a seam.
struct LooseEnd {
    key: Key,
    is_start: bool,
}

pub(crate) struct LineMerger<'a> {
    layout: &'a Layout,
    raster: Window,
    sieve: Sieve,
    joiner: Joiner<Part>,
    /// Ends pair by their point and level.
    seams: Seams<(Spot, u64), LooseEnd>,
    keys: u64,
    finished: Vec<Isoline>,
}

impl<'a> LineMerger<'a> {
    pub fn new(layout: &'a Layout, raster: Window, min_area: f64) -> Self {
        let sieve = Sieve::new(min_area);
        Self {
            layout,
            raster,
            sieve,
            joiner: Joiner::default(),
            seams: Seams::new(),
            keys: 0,
            finished: Vec::new(),
        }
    }

    /// Takes one line of a tile, and gives it back if it is whole already.
    pub fn add(&mut self, tile: usize, isoline: Isoline) -> Option<Isoline> {
        let ends = [*isoline.line.0.first()?, *isoline.line.0.last()?];
        if isoline.is_closed() {
            return Some(isoline);
        }
        let across = ends.map(|end| self.layout.across(tile, end));
        self.sieve.mark_border(
            ends.into_iter()
                .zip(across)
                .filter(|(_, across)| across.is_none())
                .map(|(end, _)| end),
        );
        if across == [None, None] {
            return Some(isoline);
        }
        let (level, keys) = (isoline.level.to_bits(), [self.new_key(), self.new_key()]);
        self.join(
            keys,
            Part {
                isoline: Some(isoline),
                is_first: across[0].is_none(),
                is_last: across[1].is_none(),
            },
        );
        for index in 0..2 {
            let end = LooseEnd {
                key: keys[index],
                is_start: index == 0,
            };
            let pair = across[index].and_then(|across| {
                self.seams
                    .offer(tile, across, (spot(ends[index]), level), end)
            });
            if let Some([own, other]) = pair {
                let keys = if own.is_start {
                    [other.key, own.key]
                } else {
                    [own.key, other.key]
                };
                self.join(
                    keys,
                    Part {
                        isoline: None,
                        is_first: false,
                        is_last: false,
                    },
                );
            }
        }
        None
    }

    /// The lines that are whole once all of a tile has been added.
    pub fn close(&mut self, tile: usize) -> Vec<Isoline> {
        for LooseEnd { key, is_start } in self.seams.close(tile) {
            let keys = if is_start {
                [self.new_key(), key]
            } else {
                [key, self.new_key()]
            };
            self.join(
                keys,
                Part {
                    isoline: None,
                    is_first: is_start,
                    is_last: !is_start,
                },
            );
        }
        let mut lines = std::mem::take(&mut self.finished);
        lines.retain(|isoline| !self.is_dropped(&isoline.line));
        lines
    }

    fn new_key(&mut self) -> Key {
        self.keys += 1;
        Key::corner(self.keys)
    }

    fn join(&mut self, [start, end]: [Key; 2], part: Part) {
        let parts = self.joiner.add(start, end, part, |first, last| {
            first.is_first && last.is_last
        });
        let whole = parts
            .into_iter()
            .flatten()
            .filter_map(|part| part.isoline)
            .reduce(|mut whole, next| {
                whole.line.0.extend_from_slice(&next.line.0[1..]);
                whole
            });
        self.finished.extend(whole);
    }

    fn is_dropped(&self, line: &LineString) -> bool {
        match line.is_closed() {
            true => self.sieve.drops_ring(&line.0),
            false => is_finished_speck(&line.0, self.layout.whole, self.raster),
        }
    }
}

/// Whether an open line is a speck that no further tile can lengthen.
pub(super) fn is_finished_speck(line: &[Coord], merged: Window, raster: Window) -> bool {
    let may_go_on = |&end: &Coord| is_on_edge(merged, end) && !is_on_edge(raster, end);
    is_speck(line) && ![line[0], line[line.len() - 1]].iter().any(may_go_on)
}
