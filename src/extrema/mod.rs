//! Highs, lows and saddles, with their topographic prominence.
//!
//! The surface is reduced, a tile at a time, to a graph that has the same connected parts above
//! every level (`tile`, `slopes`). Lowering a flood over that graph pairs each summit with the
//! pass where it joins higher ground (`flood`). Lows are the highs of the surface upside down.

mod domain;
mod flood;
mod grid;
mod mesh;
mod plateau;
mod select;
mod slopes;
#[cfg(test)]
mod tests;
mod tile;

use geo_types::Coord;

pub(crate) use domain::Domain;
pub(crate) use grid::on_surface;
pub(crate) use mesh::on_mesh;
pub(crate) use select::ExtremaOptions;

/// What kind of stationary point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    High,
    Low,
    Saddle,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::High => "high",
            Self::Low => "low",
            Self::Saddle => "saddle",
        }
    }
}

/// One high, low or saddle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extremum {
    pub kind: Kind,
    pub position: Coord,
    pub value: f64,
    /// How far a high stands above the pass that leads to higher ground, or above the lowest
    /// ground if there is none higher; the same for a low, upside down. A saddle has the prominence
    /// of the high or low whose pass it is.
    pub prominence: f64,
}
