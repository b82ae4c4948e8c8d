//! Joining the bands of tiles.
//!
//! Rings are cut at each step along a seam. Where the neighbour has the same step the other way,
//! both fall away and the rings run on into each other; where it has none, the step is border.

use std::collections::BTreeMap;

use geo_types::Coord;

use super::Layout;
use super::lines::is_finished_speck;
use super::seams::{Seams, Spot, spot};
use crate::bands::{Nester, along_border, split_at_repeats};
use crate::feature::{Isoband, rings};
use crate::grid::Window;
use crate::trace::{Joiner, Key, Sieve, is_speck};

/// Part of a ring along a seam, within one pixel's side.
struct Step {
    band: usize,
    start: Coord,
    keys: [Key; 2],
}

pub(crate) struct BandMerger<'a> {
    layout: &'a Layout,
    raster: Window,
    sieve: Sieve,
    /// The limits of each band met so far, and the other way round.
    limits: Vec<(f64, f64)>,
    numbers: BTreeMap<[u64; 2], usize>,
    /// Each part is its vertices but the last.
    joiner: Joiner<Vec<Coord>>,
    seams: Seams<([Spot; 2], usize), Step>,
    keys: u64,
    /// Rings that have been joined, and rings that needed no joining.
    joined: Vec<(usize, Vec<Coord>)>,
    intact: Vec<(usize, Vec<Coord>)>,
    nester: Nester,
}

impl<'a> BandMerger<'a> {
    pub fn new(layout: &'a Layout, raster: Window, min_area: f64) -> Self {
        Self {
            layout,
            raster,
            sieve: Sieve::new(min_area),
            limits: Vec::new(),
            numbers: BTreeMap::new(),
            joiner: Joiner::default(),
            seams: Seams::new(),
            keys: 0,
            joined: Vec::new(),
            intact: Vec::new(),
            nester: Nester::default(),
        }
    }

    /// Takes one polygon of a tile, and gives it back if it is whole already.
    pub fn add(&mut self, tile: usize, isoband: Isoband) -> Option<Isoband> {
        let (polygon, layout) = (&isoband.polygon, self.layout);
        let middles = rings(polygon)
            .flat_map(|ring| border_edges(&ring.0))
            .flat_map(unit_steps)
            .map(|[a, b]| (a + b) / 2.0);
        self.sieve
            .mark_border(middles.filter(|&middle| layout.across(tile, middle).is_none()));
        let is_on_seam = |[a, b]: [Coord; 2]| layout.across(tile, (a + b) / 2.0).is_some();
        if !border_edges(&polygon.exterior().0)
            .flat_map(unit_steps)
            .any(is_on_seam)
        {
            return Some(isoband);
        }

        let limits = (isoband.min_level, isoband.max_level);
        let band = *self
            .numbers
            .entry([limits.0.to_bits(), limits.1.to_bits()])
            .or_insert_with(|| {
                self.limits.push(limits);
                self.limits.len() - 1
            });
        let (shell, holes) = isoband.polygon.into_inner();
        self.intact
            .extend(holes.into_iter().map(|hole| (band, hole.0)));
        self.cut_shell(tile, band, &shell.0);
        None
    }

    fn cut_shell(&mut self, tile: usize, band: usize, shell: &[Coord]) {
        let first = self.new_key();
        let (mut key, mut part) = (first, Vec::new());
        for edge in shell.windows(2).map(|pair| [pair[0], pair[1]]) {
            if !is_border(edge) {
                part.push(edge[0]);
                continue;
            }
            for [start, end] in unit_steps(edge) {
                let Some(across) = self.layout.across(tile, (start + end) / 2.0) else {
                    part.push(start);
                    continue;
                };
                let keys = [self.new_key(), self.new_key()];
                self.join(band, [key, keys[0]], std::mem::take(&mut part));
                key = keys[1];
                let place = if across > tile {
                    [spot(start), spot(end)]
                } else {
                    [spot(end), spot(start)]
                };
                if let Some([own, other]) =
                    self.seams
                        .offer(tile, across, (place, band), Step { band, start, keys })
                {
                    self.join(band, [own.keys[0], other.keys[1]], Vec::new());
                    self.join(band, [other.keys[0], own.keys[1]], Vec::new());
                }
            }
        }
        self.join(band, [key, first], part);
    }

    /// The polygons that are whole once all of a tile has been added.
    pub fn close(&mut self, tile: usize) -> Vec<Isoband> {
        for Step { band, start, keys } in self.seams.close(tile) {
            self.join(band, keys, vec![start]);
        }
        let mut rings = std::mem::take(&mut self.intact);
        for (band, ring) in std::mem::take(&mut self.joined) {
            rings.extend(self.settle(ring).into_iter().map(|ring| (band, ring)));
        }
        let isoband = |(band, polygon): (usize, _)| Isoband {
            min_level: self.limits[band].0,
            max_level: self.limits[band].1,
            polygon,
        };
        self.nester.add(rings).into_iter().map(isoband).collect()
    }

    fn new_key(&mut self) -> Key {
        self.keys += 1;
        Key::corner(self.keys)
    }

    fn join(&mut self, band: usize, [start, end]: [Key; 2], part: Vec<Coord>) {
        if let Some(parts) = self.joiner.add(start, end, part, |_, _| false) {
            let ring: Vec<Coord> = parts.into_iter().flatten().collect();
            self.joined
                .extend((!ring.is_empty()).then_some((band, ring)));
        }
    }

    /// Closes a ring, and drops from it what a single run would have.
    fn settle(&self, mut ring: Vec<Coord>) -> Vec<Vec<Coord>> {
        let count = ring.len();
        let Some(start) = (0..count).find(|&i| is_border([ring[i], ring[(i + 1) % count]])) else {
            ring.push(ring[0]);
            return if self.sieve.drops_ring(&ring) {
                Vec::new()
            } else {
                vec![ring]
            };
        };
        ring.rotate_left(start);
        ring.push(ring[0]);
        let (mut settled, mut has_line) = (Vec::with_capacity(count), false);
        // Each run is a line from border to border, or a single vertex of the border.
        for run in ring.chunk_by(|&a, &b| !is_border([a, b])) {
            if run.len() > 1 && is_finished_speck(run, self.layout.whole, self.raster) {
                settled.extend(along_border(run[0], run[run.len() - 1]));
            } else {
                settled.extend_from_slice(run);
                has_line |= run.len() > 1;
            }
        }
        settled.pop();
        if !has_line && is_speck(&settled) {
            return Vec::new();
        }
        let settled = without_straight_vertices(&settled);
        let is_corner = |point: &Coord| point.x.fract() == 0.0 && point.y.fract() == 0.0;
        let corners: Vec<usize> = (0..settled.len())
            .filter(|&i| is_corner(&settled[i]))
            .collect();
        split_at_repeats(settled, corners)
    }
}

fn is_border([a, b]: [Coord; 2]) -> bool {
    let on_lattice = |a: f64, b: f64| a == b && (2.0 * a).fract() == 0.0;
    on_lattice(a.x, b.x) || on_lattice(a.y, b.y)
}

fn border_edges(ring: &[Coord]) -> impl Iterator<Item = [Coord; 2]> {
    ring.windows(2)
        .map(|pair| [pair[0], pair[1]])
        .filter(|&edge| is_border(edge))
}

/// An edge of the border, cut at every corner of a pixel.
fn unit_steps([mut start, end]: [Coord; 2]) -> impl Iterator<Item = [Coord; 2]> {
    let toward = |from: f64, to: f64| {
        if to > from {
            to.min(from.floor() + 1.0)
        } else {
            to.max(from.ceil() - 1.0)
        }
    };
    std::iter::from_fn(move || {
        let next = (start != end).then(|| Coord {
            x: toward(start.x, end.x),
            y: toward(start.y, end.y),
        })?;
        Some([std::mem::replace(&mut start, next), next])
    })
}

/// An unclosed ring without the vertices at which the border runs straight on.
fn without_straight_vertices(ring: &[Coord]) -> Vec<Coord> {
    let at = |index: usize| ring[index % ring.len()];
    let is_straight = |[a, b, c]: [Coord; 3]| {
        is_border([a, b])
            && is_border([b, c])
            && ((a.x == b.x && b.x == c.x) || (a.y == b.y && b.y == c.y))
    };
    (ring.len()..2 * ring.len())
        .filter(|&i| !is_straight([at(i - 1), at(i), at(i + 1)]))
        .map(at)
        .collect()
}
