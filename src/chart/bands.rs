//! Drawing filled bands.

use geo_types::Coord;

use super::Colour;
use super::plate::Plates;
use super::scale::Fill;
use super::svg::{Path, Pen, Svg};

/// Smoothed edges let the paper show between two bands, unless each is outlined in its own colour.
const SEAM_WIDTH: f64 = 0.5;

/// Fills the inside of closed rings. `on_paper` says that nothing drawn before should show through.
pub(super) fn fill(
    svg: &mut Svg,
    rings: &[Vec<Coord>],
    fill: Fill,
    on_paper: bool,
    plates: &Plates,
) {
    let solid = |svg: &mut Svg, colour: Colour| {
        let seam = (colour.opacity() == 1.0).then_some(Pen::solid(colour, SEAM_WIDTH));
        svg.path(&Path::of(rings), Some(colour), seam);
    };
    if on_paper && !matches!(fill, Fill::Colour(colour) if colour.opacity() == 1.0) {
        solid(svg, Colour::WHITE);
    }
    match fill {
        Fill::Colour(colour) if colour.opacity() == 0.0 => {}
        Fill::Colour(colour) => solid(svg, colour),
        Fill::Hatch(hatch) => {
            let strokes = hatch.strokes(rings);
            let pieces = strokes.iter().flat_map(|stroke| plates.cut(stroke));
            svg.stroke(&Path::of(pieces), hatch.pen());
        }
    }
}
