//! Finished maps: contours and everything round them, as SVG, PNG or PDF.
//!
//! A [`Chart`] is laid out first, so that its layers can be traced for the picture's scale. All
//! drawing is in page units, with y down: a unit is a pixel of a picture 1200 wide.

mod bands;
mod colour;
mod crowding;
mod draw;
pub(crate) mod font;
mod frame;
mod graticule;
mod hatch;
mod heading;
mod ink;
mod labels;
mod layer;
mod layout;
mod legend;
mod lines;
mod marks;
pub(crate) mod numbers;
mod palette;
mod picture;
mod plate;
mod scale;
mod style;
pub(crate) mod svg;
mod track;

pub(crate) use colour::Colour;
pub(crate) use draw::{Chart, Sheet};
pub(crate) use graticule::{GridLine, geographic_grid, plain_grid};
pub(crate) use heading::{Heading, in_words};
pub(crate) use layer::Layer;
pub(crate) use layout::Size;
pub(crate) use palette::Palette;
pub(crate) use picture::Format;
pub(crate) use style::{Depressions, Marks, Part, Style, StyleOptions};
