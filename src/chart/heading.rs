//! The title, and the line under it.

use geo_types::Coord;

use super::font::Font;
use super::svg::{Anchor, Svg, Text};
use super::{Colour, Layer, Part, numbers};
use crate::raster::Slice;

const TITLE_FONT: Font = Font::bold(18.0);
const CAPTION_FONT: Font = Font::regular(12.0);

/// The distance between lines, as a multiple of the font's size.
const LEADING: f64 = 1.45;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Heading {
    pub title: String,
    pub caption: String,
}

impl Heading {
    /// Says what the layers show and when, under the user's title if there is one. An empty title
    /// leaves the heading out.
    pub fn new(title: Option<&str>, layers: &[(Slice, Option<&Layer>)]) -> Self {
        if title == Some("") {
            return Self::default();
        }
        let mut subjects: Vec<String> = layers.iter().map(|(slice, _)| subject(slice)).collect();
        let times = layers
            .iter()
            .filter_map(|(slice, _)| slice.valid_time.as_deref());
        let mut notes: Vec<String> = times.map(valid).collect();
        notes.dedup();
        for ((_, layer), subject) in layers.iter().zip(&subjects) {
            let Some(layer) = layer else { continue };
            let units = layer.style.units.as_ref();
            let units = units.map_or_else(String::new, |units| format!(" {units}"));
            let interval = layer.levels.interval.map(numbers::plain);
            let of = match layers.len() {
                1 => "Contours".to_owned(),
                _ => format!("{subject}: contours"),
            };
            notes.extend(match interval {
                _ if !layer.style.draws(Part::Lines) => None,
                Some(interval) => Some(format!("{of} every {interval}{units}")),
                None => Some(format!("{of} in{units}")).filter(|_| !units.is_empty()),
            });
        }
        subjects.dedup();
        Self {
            title: title.map_or_else(|| subjects.join("; "), str::to_owned),
            caption: notes.join(" · "),
        }
    }

    /// The first letter that the built-in font cannot draw.
    pub fn missing_letter(&self) -> Option<char> {
        let texts = [(TITLE_FONT, &self.title), (CAPTION_FONT, &self.caption)];
        texts.into_iter().find_map(|(font, text)| {
            (text.chars()).find(|&letter| !(font.has(letter) || letter.is_control()))
        })
    }
}

fn subject(slice: &Slice) -> String {
    let name = slice
        .long_name
        .as_deref()
        .unwrap_or_default()
        .to_lowercase();
    let is_said = |level: &String| {
        level.contains("sea level") && (name.contains("msl") || name.contains("sea level"))
    };
    let timeless = Slice {
        valid_time: None,
        level: slice.level.clone().filter(|level| !is_said(level)),
        ..slice.clone()
    };
    timeless.summary()
}

/// A name such as `air_pressure` as it would be written in a title. Short codes stay as they are.
pub(crate) fn in_words(name: &str) -> String {
    let name = name.replace('_', " ");
    let first = name.split(' ').next().unwrap_or_default();
    let is_word = (first.len() > 4 || first.len() < name.len())
        && first.bytes().all(|letter| letter.is_ascii_lowercase());
    match name.split_at_checked(1).filter(|_| is_word) {
        Some((initial, rest)) => initial.to_uppercase() + rest,
        None => name,
    }
}

/// "Valid 2024-01-15 12:00 UTC", from ISO 8601.
fn valid(time: &str) -> String {
    match time.strip_suffix('Z').and_then(|time| time.split_once('T')) {
        Some((day, hour)) => format!(
            "Valid {day} {} UTC",
            hour.strip_suffix(":00").unwrap_or(hour)
        ),
        None => format!("Valid {time}"),
    }
}

/// A heading broken into lines.
pub(super) struct HeadingLines(Vec<(String, Font)>);

impl HeadingLines {
    pub fn new(heading: &Heading, width: f64) -> Self {
        let shrink = (width / TITLE_FONT.width(&heading.title)).clamp(0.75, 1.0);
        let title_font = Font::bold((TITLE_FONT.size * shrink * 2.0).floor() / 2.0);
        let texts = [
            (&heading.title, title_font),
            (&heading.caption, CAPTION_FONT),
        ];
        let lines = texts.into_iter().flat_map(|(text, font)| {
            (font.wrap(text, width, 2).into_iter()).map(move |line| (line, font))
        });
        Self(lines.collect())
    }

    pub fn size(&self) -> Coord {
        Coord {
            x: (self.0.iter().map(|(line, font)| font.width(line))).fold(0.0, f64::max),
            y: self.0.iter().map(|(_, font)| font.size * LEADING).sum(),
        }
    }

    /// `corner` is the top left.
    pub fn draw(&self, svg: &mut Svg, mut corner: Coord) {
        for (line, font) in &self.0 {
            let position = corner + Coord::from((0.0, font.size / 2.0));
            let colour = if font.bold {
                Colour::INK
            } else {
                Colour::PALE_INK
            };
            svg.text(
                &Text::new(line, position, *font)
                    .anchored(Anchor::Start)
                    .coloured(colour),
            );
            corner.y += font.size * LEADING;
        }
    }
}
