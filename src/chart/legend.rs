//! The colour bar: a box of equal size for each class, and a point at each open end.

use geo_types::{Coord, Rect};

use super::font::Font;
use super::plate::Plates;
use super::scale::{Fill, Scale};
use super::svg::{Anchor, Path, Pen, Svg, Text};
use super::{Colour, Layer, bands, numbers};

const FONT: Font = Font::regular(11.0);
const UNITS_FONT: Font = Font::bold(11.0);
const PEN: Pen = Pen::solid(Colour::INK, 0.7);
const TICK: f64 = 3.0;

/// Where a filled layer has no data.
pub(super) const NO_DATA: Colour = Colour::hex(0xdcdee0);
const NO_DATA_FONT: Font = Font::regular(9.5);
const NO_DATA_WORDS: &str = "No data";

/// Boxes grow no longer than this.
const LONGEST_BOX: f64 = 75.0;

/// Longer units are cut short.
const UNITS_WIDTH: f64 = 130.0;

pub(super) struct Legend {
    scale: Scale,
    units: String,
    thickness: f64,
    /// One for each limit of the scale; empty at an open end.
    labels: Vec<String>,
    /// A limit that is labelled however few are.
    anchor: usize,
    /// No band is left out.
    is_whole: bool,
}

impl Legend {
    pub fn new(layer: &Layer) -> Self {
        let scale = layer.scale.clone();
        let label = |&limit: &f64| match limit.is_finite() {
            true => numbers::plain(limit),
            false => String::new(),
        };
        let major = layer.levels.drawn.iter().find(|level| level.major);
        let position = |value: f64| scale.limits.iter().position(|&limit| limit == value);
        Self {
            labels: scale.limits.iter().map(label).collect(),
            anchor: (position(0.0).or_else(|| position(major?.value))).unwrap_or(1),
            units: UNITS_FONT.cut(layer.style.units.as_deref().unwrap_or(""), UNITS_WIDTH),
            is_whole: (0..layer.levels.band_count()).all(|band| layer.levels.wants_band(band)),
            thickness: if layer.style.hatch { 24.0 } else { 15.0 },
            scale,
        }
    }

    /// Opens each end that a value lies beyond: between pixels the surface can pass the data's range.
    pub fn admit(&mut self, value: f64) {
        let last = self.labels.len() - 1;
        for (end, sign) in [(0, -1.0), (last, 1.0)] {
            let [a, b] = [end, end.abs_diff(1)].map(|limit| self.scale.limits[limit]);
            // An excess too small to show in a mark's value is no matter.
            if last > 1 && self.is_whole && sign * (value - a) > (a - b).abs() / 20.0 {
                (self.scale.limits[end], self.labels[end]) = (sign * f64::INFINITY, String::new());
            }
        }
    }

    fn label_width(&self) -> f64 {
        (self.labels.iter().map(|label| FONT.width(label))).fold(0.0, f64::max)
    }

    /// The room it takes across the bar.
    pub fn breadth(&self, upright: bool) -> f64 {
        let bar = self.thickness + TICK + 4.0;
        match upright {
            true => (bar + self.label_width())
                .max(UNITS_FONT.width(&self.units))
                .max(NO_DATA_FONT.width(NO_DATA_WORDS)),
            false => bar + FONT.height(),
        }
    }

    /// Draws the key to missing data at the low end of a strip, and returns the rest of the strip.
    pub fn draw_no_data(
        &self,
        svg: &mut Svg,
        corner: Coord,
        room: f64,
        upright: bool,
    ) -> (Coord, f64) {
        let (width, taken) = match upright {
            true => (self.thickness, self.thickness + 20.0),
            false => (NO_DATA_FONT.width(NO_DATA_WORDS), 50.0),
        };
        let top_left = corner + Coord::from((0.0, if upright { room - taken + 6.0 } else { 0.0 }));
        let swatch = Rect::new(top_left, top_left + Coord::from((width, self.thickness)));
        svg.path(
            &Path::of([&swatch.to_polygon().exterior().0]),
            Some(NO_DATA),
            Some(PEN),
        );
        let position = top_left + Coord::from((0.0, self.thickness + 11.0));
        svg.text(&Text::new(NO_DATA_WORDS, position, NO_DATA_FONT).anchored(Anchor::Start));
        (
            corner + Coord::from((if upright { 0.0 } else { taken }, 0.0)),
            room - taken,
        )
    }

    /// Draws it in the middle of a strip that is `room` long, whose top left is `corner`.
    pub fn draw(&self, svg: &mut Svg, corner: Coord, room: f64, upright: bool) {
        let count = self.scale.fills.len();
        let (label_room, units_room) = match upright {
            true => (FONT.height() + 14.0, 20.0),
            false => (
                self.label_width() + 10.0,
                UNITS_FONT.width(&self.units) + self.label_width() / 2.0,
            ),
        };
        let length = (0.9 * room).min(room - 2.0 * units_room).max(room / 3.0);
        let step = (length / count as f64).min(LONGEST_BOX);
        let start = (room - step * count as f64) / 2.0;
        // From a number of boxes along the bar, and a distance across it.
        let at = |boxes: f64, across: f64| match upright {
            true => corner + Coord::from((across, room - start - boxes * step)),
            false => corner + Coord::from((start + boxes * step, across)),
        };
        let ends = |limit: usize| match self.scale.limits[limit].is_finite() {
            true => [0.0, self.thickness].map(|across| at(limit as f64, across)),
            false => [at(limit as f64, self.thickness / 2.0); 2],
        };
        let mut rules = Path::default();
        for (class, &fill) in self.scale.fills.iter().enumerate() {
            let ([a, b], [d, c]) = (ends(class), ends(class + 1));
            bands::fill(svg, &[vec![a, b, c, d, a]], fill, false, &Plates::default());
            if class > 0 && (step > 14.0 || matches!(fill, Fill::Hatch(_))) {
                rules.add(&[a, b]);
            }
        }
        svg.stroke(&rules, Pen { width: 0.35, ..PEN });
        let limits = [0, 1, count - 1, count];
        let side = |side: usize| limits.map(|limit| ends(limit)[side]).into_iter();
        let outline: Vec<_> = side(0).chain(side(1).rev()).chain([ends(0)[0]]).collect();
        let mut strokes = Path::of([outline]);

        let every = stride(label_room / step);
        for (limit, label) in self.labels.iter().enumerate() {
            if limit % every == self.anchor % every && !label.is_empty() {
                let out = |distance: f64| at(limit as f64, self.thickness + distance);
                strokes.add(&[out(0.0), out(TICK)]);
                svg.text(&match upright {
                    true => Text::new(label, out(TICK + 3.0), FONT).anchored(Anchor::Start),
                    false => Text::new(label, out(TICK + 4.0 + FONT.height() / 2.0), FONT),
                });
            }
        }
        svg.stroke(&strokes, PEN);
        if !self.units.is_empty() {
            let position = match upright {
                true => at(count as f64 + 16.0 / step, 0.0),
                false => at(count as f64 + 9.0 / step, self.thickness / 2.0),
            };
            svg.text(&Text::new(&self.units, position, UNITS_FONT).anchored(Anchor::Start));
        }
    }
}

/// The first of 1, 2, 5, 10, 20 and so on that is at least `least`.
fn stride(least: f64) -> usize {
    let mut round = (0..7).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
    round
        .find(|&stride| stride as f64 >= least)
        .unwrap_or(usize::MAX)
}
