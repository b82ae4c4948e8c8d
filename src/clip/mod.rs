//! Cutting lines and polygons along a region's boundary, and joining the pieces of a cut.
//!
//! Features are cut one at a time, and their vertices never move. Whatever is decided about a
//! vertex or a segment depends on it and the region alone, so neighbours that shared an edge to
//! the bit still do.

mod assemble;
mod contact;
mod cut;
mod noding;
mod plane;
mod region;
#[cfg(test)]
mod tests;
mod union;

pub(crate) use assemble::{assemble, dissolve, join};
pub(crate) use region::Region;
pub(crate) use union::union;
