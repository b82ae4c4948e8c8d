//! Drawing contour lines.

use geo_types::Coord;

use super::plate::Plates;
use super::scale::Fill;
use super::svg::{Path, Pen, Svg};
use super::track::Track;
use super::{Colour, Layer};
use crate::surface::right_of;

const TICK_LENGTH: f64 = 2.8;
const TICK_SPACING: f64 = 11.0;

/// In a shorter ring, ticks would meet and make a blot.
const SHORTEST_TICKED: f64 = 28.0;

/// A contour line on the page, or a stretch of one.
#[derive(Debug, Clone)]
pub(super) struct Contour {
    pub level: f64,
    pub major: bool,
    /// One number for each level. Where lines crowd, the lower rank stays.
    pub rank: u32,
    /// If it has ticks: 1 if they point to [`right_of`] its direction, and -1 if away.
    pub downhill: Option<f64>,
    pub track: Track,
}

/// Draws contours that are grouped by level, with gaps for the lettering.
pub(super) fn draw(svg: &mut Svg, layer: &Layer, plates: &Plates) {
    for level in layer.contours.chunk_by(|a, b| a.level == b.level) {
        let pen = pen(layer, &level[0]);
        let lines = level.iter().flat_map(|line| plates.cut(&line.track.points));
        svg.stroke(&Path::of(lines), pen);
        let ticks = level.iter().flat_map(ticks);
        let ticks = ticks.filter(|tick| plates.cut(tick) == [tick]);
        svg.stroke(&Path::of(ticks), Pen::solid(pen.colour, pen.width.min(0.8)));
    }
}

fn pen(layer: &Layer, contour: &Contour) -> Pen {
    let beneath = layer.fill_at(contour.level);
    let colour = layer.style.line_colour.unwrap_or(match beneath {
        Some(Fill::Colour(colour)) if colour.is_dark() => Colour::hex(0xd9dde2),
        Some(Fill::Colour(_)) if !contour.major => Colour::INK.with_opacity(0.68),
        Some(Fill::Hatch(_)) => Colour::BLACK,
        _ => Colour::INK,
    });
    let width = match (beneath, contour.major) {
        (Some(Fill::Hatch(_)), true) => 2.1,
        (Some(Fill::Hatch(_)), false) => 1.1,
        (_, true) => 1.5,
        (_, false) => 0.8,
    };
    Pen {
        colour,
        width: layer.line_weight * width,
        dashed: layer.style.dash_negative && contour.level < 0.0,
    }
}

fn ticks(contour: &Contour) -> Vec<[Coord; 2]> {
    let (Some(side), track) = (
        contour
            .downhill
            .filter(|_| contour.track.length() >= SHORTEST_TICKED),
        &contour.track,
    ) else {
        return Vec::new();
    };
    let tick = |distance| {
        let foot = track.at(distance);
        [
            foot,
            foot + right_of(track.heading(distance, 1.5)) * side * TICK_LENGTH,
        ]
    };
    track
        .stations(TICK_SPACING.min(track.length() / 4.0))
        .map(tick)
        .collect()
}
