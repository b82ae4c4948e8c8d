//! What a tracer hands on: pieces of lines and of the border, with the identities of their ends.

use geo_types::Coord;

use crate::error::Result;
use crate::levels::Levels;
use crate::report::Report;

/// A source of contour pieces.
pub(crate) trait Tracer {
    /// Emits batches in a fixed order, in which a ring is complete no later than any ring round it.
    fn trace(
        &self,
        levels: &Levels,
        with_border: bool,
        report: &dyn Report,
        emit: &mut dyn FnMut(Batch) -> Result<()>,
    ) -> Result<()>;
}

#[derive(Debug, Default)]
pub(crate) struct Batch {
    pub pieces: Vec<Piece>,
    pub border: Vec<Stretch>,
    /// Points where the border turns round missing data. Every hole in the data has some.
    pub inner_corners: Vec<Coord>,
}

/// Part of a contour line.
#[derive(Debug)]
pub(crate) struct Piece {
    /// An index into [`Levels::drawn`].
    pub level: usize,
    pub start: End,
    pub end: End,
    pub points: Vec<Coord>,
}

/// Part of the border that lies within one band, with the data on its left.
#[derive(Debug)]
pub(crate) struct Stretch {
    pub band: usize,
    pub start: Key,
    pub end: Key,
    pub points: Vec<Coord>,
}

/// Where a piece starts or ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct End {
    /// The identity of the side that is crossed, and of the direction. A level rises at most once
    /// along a side, so this and the level name the crossing.
    pub place: u64,
    pub kind: EndKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EndKind {
    /// Another piece carries on.
    Joint,
    /// The data ends.
    Border,
    /// The data goes on, but is not traced here.
    Cut,
}

/// The identity of a point at which two paths join.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    place: u64,
    tag: u32,
}

impl Key {
    /// A level's crossing, as seen from the band below it.
    pub fn below(place: u64, level: usize) -> Self {
        Self {
            place,
            tag: 2 * level as u32,
        }
    }

    /// A level's crossing, as seen from the band above it.
    pub fn above(place: u64, level: usize) -> Self {
        Self {
            place,
            tag: 2 * level as u32 + 1,
        }
    }

    /// The start of a side on the border.
    pub fn corner(place: u64) -> Self {
        Self {
            place,
            tag: u32::MAX,
        }
    }
}
