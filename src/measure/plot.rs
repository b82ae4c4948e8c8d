//! A graph of values against distance.

use geo_types::Coord;

use crate::chart::Colour;
use crate::chart::font::Font;
use crate::chart::numbers::{plain, ticks};
use crate::chart::svg::{Anchor, Path, Pen, Svg, Text};

const PAGE: [u32; 2] = [1200, 520];
const MARGIN: f64 = 24.0;
const SMALL: Font = Font::regular(13.0);
const LARGE: Font = Font::bold(18.0);
const RULE: Pen = Pen::solid(Colour::hex(0xdde1e6), 1.0);

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [u32; 6] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9];

/// The key has room for so many curves, each name so wide.
const KEYED: usize = 20;
const KEY_WIDTH: f64 = 220.0;

/// Distances beyond so many metres are shown in kilometres.
const LONG: f64 = 5000.0;

pub(crate) struct Curve {
    pub name: String,
    /// Distance and value. The value is NaN in a gap.
    pub points: Vec<Coord>,
}

pub(crate) struct Plot<'a> {
    pub title: &'a str,
    /// What the values are.
    pub quantity: &'a str,
    pub is_in_metres: bool,
    pub curves: &'a [Curve],
}

impl Plot<'_> {
    pub fn svg(&self) -> String {
        let [width, height] = PAGE.map(f64::from);
        let (length, (low, high)) = (self.length(), self.span());
        let marks = ticks(low, high, 8);
        let widest = marks
            .iter()
            .map(|&mark| SMALL.width(&plain(mark)))
            .fold(0.0, f64::max);
        let key = if self.curves.len() > 1 {
            KEY_WIDTH + 50.0
        } else {
            MARGIN
        };
        let (left, right) = (2.0 * MARGIN + widest + 8.0, width - MARGIN - key);
        let (top, bottom) = (2.5 * MARGIN, height - 2.7 * MARGIN);
        let x = |distance: f64| left + (right - left) * distance / length;
        let y = |value: f64| bottom + (top - bottom) * (value - low) / (high - low);
        let text = |words: String, x: f64, y: f64| Text::new(words, Coord { x, y }, SMALL);
        let line = |from: (f64, f64), to: (f64, f64)| Path::of([[from, to].map(Coord::from)]);

        let mut svg = Svg::new(PAGE, 1.0, self.title);
        svg.group("axes", |svg| {
            let (unit, name) = match (self.is_in_metres, length > LONG) {
                (true, true) => (1000.0, "Distance (km)"),
                (true, false) => (1.0, "Distance (m)"),
                (false, _) => (1.0, "Distance"),
            };
            for mark in ticks(0.0, length / unit, 10) {
                svg.stroke(&line((x(mark * unit), top), (x(mark * unit), bottom)), RULE);
                svg.text(&text(plain(mark), x(mark * unit), bottom + 16.0));
            }
            for &mark in &marks {
                svg.stroke(&line((left, y(mark)), (right, y(mark))), RULE);
                svg.text(&text(plain(mark), left - 8.0, y(mark)).anchored(Anchor::End));
            }
            let corner = [(left, top), (left, bottom), (right, bottom)].map(Coord::from);
            svg.stroke(&Path::of([corner]), Pen::solid(Colour::INK, 1.0));
            svg.text(&text(name.into(), (left + right) / 2.0, height - MARGIN));
            let quantity = text(
                SMALL.cut(self.quantity, bottom - top),
                MARGIN,
                (top + bottom) / 2.0,
            );
            svg.text(&Text {
                angle: -90.0,
                ..quantity
            });
            let title = Text::new(
                LARGE.cut(self.title, width - MARGIN - left),
                (left, 1.2 * MARGIN).into(),
                LARGE,
            );
            svg.text(&title.anchored(Anchor::Start));
        });
        svg.group("profiles", |svg| {
            for (number, curve) in self.curves.iter().enumerate() {
                let colour = Colour::hex(COLOURS[number % COLOURS.len()]);
                let pen = Pen {
                    dashed: number / COLOURS.len() % 2 == 1,
                    ..Pen::solid(colour, 1.8)
                };
                let place = |run: &[Coord]| {
                    run.iter()
                        .map(|at| (x(at.x), y(at.y)).into())
                        .collect::<Vec<Coord>>()
                };
                svg.stroke(
                    &Path::of(curve.points.split(|point| point.y.is_nan()).map(place)),
                    pen,
                );
                if self.curves.len() > 1 && number < KEYED {
                    let row = top + 8.0 + 20.0 * number as f64;
                    svg.stroke(&line((right + 16.0, row), (right + 40.0, row)), pen);
                    svg.text(
                        &text(SMALL.cut(&curve.name, KEY_WIDTH), right + 48.0, row)
                            .anchored(Anchor::Start),
                    );
                }
            }
        });
        svg.finish()
    }

    fn points(&self) -> impl Iterator<Item = Coord> {
        self.curves
            .iter()
            .flat_map(|curve| curve.points.iter().copied())
    }

    fn length(&self) -> f64 {
        self.points().fold(0.0, |length, point| point.x.max(length))
    }

    /// The values with a little room round them.
    fn span(&self) -> (f64, f64) {
        let values = || self.points().map(|point| point.y).filter(|y| y.is_finite());
        let low = values().fold(f64::INFINITY, f64::min);
        let high = values().fold(f64::NEG_INFINITY, f64::max);
        match high - low {
            span if !span.is_finite() => (0.0, 1.0),
            span if span <= 1e-12 * high.abs() => (
                low - high.abs().max(1.0) / 20.0,
                high + high.abs().max(1.0) / 20.0,
            ),
            span => (low - span / 20.0, high + span / 20.0),
        }
    }
}
