//! The mesh of triangles as a table, so that a walk across it needs no case analysis.
//!
//! A block keeps eight Bézier values for each quarter in a *cell*. The quarter's other five are
//! in the cells to its right and below it.

use geo_types::Coord;

use crate::surface::{CORNERS, Quarter};

/// A block's side, in pixels. Its edges are the fixed lattice on which every line keeps a vertex.
pub(super) const BLOCK: usize = 32;

/// The cells in a row: the block's quarters, and one more at each end.
pub(super) const STRIDE: usize = 2 * BLOCK + 2;

/// The values in a cell.
pub(super) const SLOTS: usize = 8;

/// The step to the quarter beyond each side.
pub(super) const ACROSS: [(i64, i64); 4] = [(0, -1), (1, 0), (0, 1), (-1, 0)];

const RIGHT: u16 = SLOTS as u16;
const BELOW: u16 = (SLOTS * STRIDE) as u16;

/// Where a quarter's values are, counted from the start of its cell.
pub(super) const CORNER_SLOTS: [u16; 4] = [0, RIGHT, RIGHT + BELOW, BELOW];
pub(super) const SIDE_SLOTS: [u16; 4] = [1, RIGHT + 2, BELOW + 1, 2];
pub(super) const CENTRE_SLOT: u16 = 3;
pub(super) const SPOKE_SLOTS: [u16; 4] = [4, 5, 6, 7];

/// The values that a quarter keeps in its own cell.
#[inline(always)]
pub(super) fn cell_of(quarter: Quarter) -> [f64; SLOTS] {
    let Quarter {
        corners,
        sides,
        spokes,
        centre,
    } = quarter;
    [
        corners[0], sides[0], sides[3], centre, spokes[0], spokes[1], spokes[2], spokes[3],
    ]
}

/// The cell beyond one side of another.
pub(super) const fn neighbour(cell: u16, side: usize) -> u16 {
    cell.wrapping_add_signed((ACROSS[side].0 + ACROSS[side].1 * STRIDE as i64) as i16)
}

/// A way into a triangle. Doors are numbered `3·triangle + side`, and side 0 is the quarter's own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Door {
    pub cell: u16,
    pub number: u8,
}

pub(super) const DOORS: u8 = 12;

impl Door {
    /// The door in a side of a quarter.
    pub fn in_side(cell: u16, side: usize) -> Self {
        Self {
            cell,
            number: 3 * side as u8,
        }
    }

    pub fn triangle(self) -> usize {
        usize::from(self.number / 3)
    }

    #[inline(always)]
    pub fn step(self) -> &'static Step {
        &STEPS[usize::from(self.number) % STEPS.len()]
    }

    /// The door that leads out of this triangle, by the side that is `turn` places on from this one.
    #[inline(always)]
    pub fn exit(self, turn: usize) -> Self {
        let exit = self.step().exits[turn];
        Self {
            cell: self.cell.wrapping_add(exit.cell),
            number: exit.number,
        }
    }
}

/// A triangle as seen from one door: its corners are the door's left, its right, and the far one.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub value_slots: [u16; 3],
    pub middle_slots: [u16; 3],
    /// The doors behind the three sides, with cells counted from this one.
    exits: [Door; 3],
    /// The left corner, from the quarter's first corner.
    pub left: Coord,
    /// From the left corner to the right.
    pub along: Coord,
    /// Twice the gradients of the weights of the right and far corners.
    pub duals: [Coord; 2],
}

/// Padded to a power of two, so that indexing needs no check.
static STEPS: [Step; 16] = {
    let mut steps = [step(0, 0); 16];
    let mut door = 0;
    while door < DOORS as usize {
        steps[door] = step(door / 3, door % 3);
        door += 1;
    }
    steps
};

const fn step(triangle: usize, side: usize) -> Step {
    const fn turned<T: Copy>(all: [T; 3], by: usize) -> [T; 3] {
        [all[by], all[(by + 1) % 3], all[(by + 2) % 3]]
    }
    const fn corner(k: usize) -> Coord {
        Coord {
            x: CORNERS[k].0 as f64 * 0.5,
            y: CORNERS[k].1 as f64 * 0.5,
        }
    }
    let (next, opposite, previous) = ((triangle + 1) % 4, (triangle + 2) % 4, (triangle + 3) % 4);
    let exits = [
        Door {
            cell: neighbour(0, triangle),
            number: 3 * opposite as u8,
        },
        Door {
            cell: 0,
            number: 3 * next as u8 + 2,
        },
        Door {
            cell: 0,
            number: 3 * previous as u8 + 1,
        },
    ];
    let [left, right, far] = turned(
        [corner(triangle), corner(next), Coord { x: 0.25, y: 0.25 }],
        side,
    );
    let (p, q) = (
        (right.x - left.x, right.y - left.y),
        (far.x - left.x, far.y - left.y),
    );
    let scale = 2.0 / (p.0 * q.1 - p.1 * q.0);
    Step {
        value_slots: turned(
            [CORNER_SLOTS[triangle], CORNER_SLOTS[next], CENTRE_SLOT],
            side,
        ),
        middle_slots: turned(
            [
                SIDE_SLOTS[triangle],
                SPOKE_SLOTS[next],
                SPOKE_SLOTS[triangle],
            ],
            side,
        ),
        exits: turned(exits, side),
        left,
        along: Coord { x: p.0, y: p.1 },
        duals: [
            Coord {
                x: q.1 * scale,
                y: -q.0 * scale,
            },
            Coord {
                x: -p.1 * scale,
                y: p.0 * scale,
            },
        ],
    }
}
