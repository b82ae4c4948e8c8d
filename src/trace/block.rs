//! One block of the surface, laid out for walking across.

use geo_types::Coord;
use multiversion::multiversion;

use super::cull::{self, Plane};
use super::steps::{self, Door, SLOTS, STRIDE};
use super::{End, EndKind};
use crate::grid::Window;
use crate::surface::{Patch, Quarter, Triangle, origin};

/// What lies in a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ground {
    /// A valid quarter of this block.
    Inside,
    /// Something else, which gives a line that reaches it this kind of end.
    Beyond(EndKind),
}

pub(super) struct Block {
    /// The block's quarters.
    pub area: Window,
    /// The quarters that are traced in all, whose first one numbers the places.
    extent: Window,
    /// As long as a `u16` can count, so that indexing needs no check.
    values: Box<[f64; 1 << 16]>,
    pub ground: Plane<Ground>,
    /// Whether a ring could close within a quarter's own row: the surface is not monotone there.
    pub critical: Plane<bool>,
    /// For a unit gradient, how far a chord may stray from its curve without meeting another
    /// part of the same level or the border.
    pub leeway: Plane<f64>,
    pub has_border: bool,
    pub inner_corners: Vec<Coord>,
    pub is_smooth: bool,
    scratch: [Plane<f64>; 2],
}

impl Default for Block {
    fn default() -> Self {
        Self {
            area: Window::default(),
            extent: Window::default(),
            values: cull::boxed(0.0),
            ground: Plane::filled(Ground::Inside),
            critical: Plane::filled(true),
            leeway: Plane::filled(0.0),
            has_border: false,
            inner_corners: Vec::new(),
            is_smooth: true,
            scratch: [Plane::filled(0.0), Plane::filled(0.0)],
        }
    }
}

impl Block {
    /// Moves to another area, and finds its border. This is cheap beside [`Block::load_surface`].
    pub fn load_ground(&mut self, patch: &Patch, area: Window, extent: Window) {
        (self.area, self.extent, self.has_border) = (area, extent, false);
        self.inner_corners.clear();
        let around = area.grown(1);
        let is_plain = !patch.has_missing() && around.intersection(extent) == around;
        for y in around.rows() {
            let row = self.ground.row_mut(
                usize::from(Self::cell_in(area, around.col, y)),
                around.width,
            );
            row.fill(Ground::Beyond(EndKind::Joint));
            if area.rows().contains(&y) {
                row[1..=area.width].fill(Ground::Inside);
            }
            for (x, ground) in around.cols().zip(row).filter(|_| !is_plain) {
                let kind = match (patch.is_valid(x >> 1, y >> 1), extent.contains(x, y)) {
                    (true, true) => continue,
                    (true, false) => EndKind::Cut,
                    (false, _) => EndKind::Border,
                };
                (*ground, self.has_border) = (Ground::Beyond(kind), true);
            }
        }
    }

    /// `tolerance` is the furthest that a chord will stray.
    pub fn load_surface(&mut self, patch: &Patch, tolerance: f64) {
        self.is_smooth = patch.is_smooth();
        // A chord and its curve enclose nothing further than twice the tolerance from the curve.
        let radius = (4.0 * tolerance).ceil() as usize;
        if self.is_smooth {
            fill_seamed(patch, self.area, &mut self.values[..]);
            cull::mark_critical(patch, self.area, &mut self.critical);
            cull::measure_leeway(
                patch,
                self.area,
                radius,
                &mut self.scratch,
                &mut self.leeway,
            );
        } else {
            self.fill_creased(patch);
        }
        if self.has_border {
            self.guard_inner_corners(radius as i64);
        }
    }

    fn fill_creased(&mut self, patch: &Patch) {
        for (x, y) in self.area.pixels() {
            let cell = self.cell(x, y);
            if self.ground[cell] == Ground::Inside {
                let Quarter {
                    corners,
                    sides,
                    spokes,
                    centre,
                } = patch.quarter(x, y);
                let slots = [steps::CORNER_SLOTS, steps::SIDE_SLOTS, steps::SPOKE_SLOTS]
                    .into_iter()
                    .flatten();
                let values = [corners, sides, spokes].into_iter().flatten();
                for (slot, value) in slots.zip(values).chain([(steps::CENTRE_SLOT, centre)]) {
                    self.values[usize::from(cell) * SLOTS + usize::from(slot)] = value;
                }
            }
            // Between creases the flattening knows the one polynomial's own leeway.
            (self.critical[cell], self.leeway[cell]) = (true, f64::INFINITY);
        }
    }

    /// Only at an inner corner can a chord leave the data, so none may stray near one.
    fn guard_inner_corners(&mut self, radius: i64) {
        for y in self.area.row..=self.area.rows().end {
            for x in self.area.col..=self.area.cols().end {
                let round = Window::spanning(x - 1..x + 1, y - 1..y + 1);
                let missing = round
                    .pixels()
                    .filter(|&(x, y)| self.is_off_data(self.cell(x, y)));
                if missing.count() == 1 || self.is_pinch(x, y) {
                    self.inner_corners.push(origin(x, y));
                    let near = Window::spanning(x - radius..x + radius, y - radius..y + radius);
                    for (x, y) in near.intersection(self.area).pixels() {
                        let cell = self.cell(x, y);
                        self.leeway[cell] = 0.0;
                    }
                }
            }
        }
    }

    /// Whether the data touches itself diagonally at a quarter's first corner.
    fn is_pinch(&self, x: i64, y: i64) -> bool {
        let [a, b, c, d] =
            crate::surface::CORNERS.map(|(dx, dy)| self.is_off_data(self.cell(x - dx, y - dy)));
        a == c && b == d && a != b
    }

    /// Whether a cell lies beyond the border.
    pub fn is_off_data(&self, cell: u16) -> bool {
        matches!(
            self.ground[cell],
            Ground::Beyond(EndKind::Border | EndKind::Cut)
        )
    }

    #[inline(always)]
    pub fn cell(&self, x: i64, y: i64) -> u16 {
        Self::cell_in(self.area, x, y)
    }

    #[inline(always)]
    pub fn cell_in(area: Window, x: i64, y: i64) -> u16 {
        ((y - area.row + 1) * STRIDE as i64 + (x - area.col + 1)) as u16
    }

    #[inline(always)]
    fn quarter_of(&self, cell: u16) -> (i64, i64) {
        let (x, y) = (cell % STRIDE as u16, cell / STRIDE as u16);
        (
            self.area.col - 1 + i64::from(x),
            self.area.row - 1 + i64::from(y),
        )
    }

    /// The first corner of a cell's quarter, in pixels.
    #[inline(always)]
    pub fn origin(&self, cell: u16) -> Coord {
        let (x, y) = self.quarter_of(cell);
        origin(x, y)
    }

    #[inline(always)]
    pub fn value(&self, cell: u16, slot: u16) -> f64 {
        self.values[usize::from(cell.wrapping_mul(SLOTS as u16).wrapping_add(slot))]
    }

    /// The three Bézier values of a door, from its left to its right.
    #[inline(always)]
    pub fn side(&self, door: Door) -> [f64; 3] {
        let step = door.step();
        [
            step.value_slots[0],
            step.middle_slots[0],
            step.value_slots[1],
        ]
        .map(|slot| self.value(door.cell, slot))
    }

    pub fn quarter(&self, cell: u16) -> Quarter {
        let values = |slots: [u16; 4]| slots.map(|slot| self.value(cell, slot));
        Quarter {
            corners: values(steps::CORNER_SLOTS),
            sides: values(steps::SIDE_SLOTS),
            spokes: values(steps::SPOKE_SLOTS),
            centre: self.value(cell, steps::CENTRE_SLOT),
        }
    }

    /// The triangle behind a door, less a threshold.
    pub fn triangle(&self, door: Door, threshold: f64) -> Triangle {
        let Triangle {
            corners,
            values,
            middles,
        } = self
            .quarter(door.cell)
            .triangle(self.origin(door.cell), door.triangle());
        Triangle {
            corners,
            values: values.map(|z| z - threshold),
            middles: middles.map(|z| z - threshold),
        }
    }

    /// The identity of a door in the side of a quarter, the same in every block.
    pub fn place(&self, door: Door) -> u64 {
        let (x, y) = self.quarter_of(door.cell);
        let (x, y) = (
            (x - self.extent.col + 1) as u64,
            (y - self.extent.row + 1) as u64,
        );
        (y * (self.extent.width as u64 + 2) + x) * 4 + door.triangle() as u64
    }

    /// The end of a piece at a door that has this cell on its far side from the piece.
    pub fn end(&self, door: Door, beyond: u16) -> End {
        let kind = match self.ground[beyond] {
            Ground::Inside => EndKind::Joint,
            Ground::Beyond(kind) => kind,
        };
        End {
            place: self.place(door),
            kind,
        }
    }
}

#[multiversion(targets = "simd")]
fn fill_seamed(patch: &Patch, area: Window, values: &mut [f64]) {
    let (cells, count) = (values.as_chunks_mut::<SLOTS>().0, area.width + 1);
    for y in area.row..=area.rows().end {
        let [above, own, below] = cull::rows_around(patch, area.col, y, count);
        let cells = &mut cells[usize::from(Block::cell_in(area, area.col, y))..][..count];
        for i in 0..count {
            let three = |row: &[f64]| [row[i], row[i + 1], row[i + 2]];
            cells[i] = steps::cell_of(Quarter::seamed([three(above), three(own), three(below)]));
        }
    }
}
