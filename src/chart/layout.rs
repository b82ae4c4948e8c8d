//! Where the map, heading and colour bars go on the page.

use std::str::FromStr;

use geo_types::{Coord, LineString, Rect};

use super::heading::{Heading, HeadingLines};
use super::legend::Legend;
use crate::error::{Error, Result};

/// The page that the sizes of lettering and lines are chosen for, in units.
const PAGE: Coord = Coord {
    x: 1200.0,
    y: 1000.0,
};

/// The pixels to a unit when no size is asked for.
const DEFAULT_SCALE: f64 = 4.0 / 3.0;

/// Lettering shrinks with the picture only so far, unless it would leave no room for the map.
const LEAST_SCALE: f64 = 0.85;
const LEAST_PAGE: f64 = 380.0;

const LEAST_PIXELS: u32 = 100;

/// Drawing takes 7 bytes for each pixel, so a square of this side takes 1.9 GB.
const MOST_PIXELS: u32 = 16_384;

const MARGIN: f64 = 16.0;
const GAP: f64 = 14.0;

/// How far a drawn line may stray from the true one, in pixels, at each of two steps: tracing and
/// simplifying.
const TOLERANCE: f64 = 0.06;

/// The size of a picture in pixels. Without a height, it follows the map.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Size {
    width: u64,
    height: Option<u64>,
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let side = |side: &str| {
            side.trim()
                .parse()
                .ok()
                .filter(|&n| n >= LEAST_PIXELS.into())
        };
        let sides: Option<Vec<u64>> = text.split(['x', 'X', '×', ',']).map(side).collect();
        match sides.as_deref() {
            Some(sides @ [width, ..]) if sides.len() <= 2 => Ok(Self {
                width: *width,
                height: sides.get(1).copied(),
            }),
            _ => Err(format!(
                "give WIDTH or WIDTHxHEIGHT in pixels, each at least {LEAST_PIXELS}, such as 1600x1200"
            )),
        }
    }
}

impl Size {
    pub fn check(self) -> Result<()> {
        let height = self.height.unwrap_or(self.width);
        let (short, long) = (self.width.min(height), self.width.max(height));
        if long > MOST_PIXELS.into() {
            return Err(Error::limit(format!(
                "a picture {long} pixels long is too large for memory: the limit of --size is \
                 {MOST_PIXELS} a side"
            )));
        }
        if long > 10 * short {
            return Err(Error::usage(
                "one side of --size is over ten times the other, which leaves no room for a map",
            ));
        }
        Ok(())
    }
}

/// The map from map coordinates to page units.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct View {
    map_centre: Coord,
    page_centre: Coord,
    /// Page units to a map unit, along each axis.
    pub factors: Coord,
    /// In page units: see [`TOLERANCE`].
    pub tolerance: f64,
}

impl View {
    pub fn to_page(self, point: Coord) -> Coord {
        let Coord { x, y } = point - self.map_centre;
        self.page_centre + Coord::from((x * self.factors.x, y * self.factors.y))
    }

    pub fn line_to_page(self, mut line: LineString) -> LineString {
        (line.0.iter_mut()).for_each(|point| *point = self.to_page(*point));
        line
    }
}

pub(super) struct Layout {
    pub pixels: [u32; 2],
    /// Pixels to a unit.
    pub scale: f64,
    pub view: View,
    pub heading: HeadingLines,
    pub heading_corner: Coord,
    /// Where the graticule's labels may go.
    pub surround: Rect,
    /// Whether the colour bars stand to the right of the map, or lie under it.
    pub upright: bool,
    /// The top left of each colour bar's strip, and the strips' length.
    pub legend_corners: Vec<Coord>,
    pub legend_length: f64,
}

/// What a page has to hold.
pub(super) struct Contents<'a> {
    /// In map coordinates.
    pub bounds: Rect,
    /// The length on the page of a step along each axis of the map, to any scale, with y down.
    pub stretch: Coord,
    pub heading: &'a Heading,
    pub legends: &'a [Legend],
    /// The room for the graticule's labels at each side of the map, and above and below it.
    pub edge: Coord,
}

impl Layout {
    pub fn new(size: Option<Size>, contents: &Contents) -> Self {
        let (scale, page) = page(size);
        let Contents {
            bounds,
            stretch,
            edge,
            ..
        } = *contents;
        let shape = Coord {
            x: bounds.width() * stretch.x.abs(),
            y: bounds.height() * stretch.y.abs(),
        };
        let heading = HeadingLines::new(contents.heading, page.x - 2.0 * MARGIN);
        let heading_size = heading.size();
        let breadths = |upright| {
            contents
                .legends
                .iter()
                .map(move |bar| GAP + bar.breadth(upright))
        };
        // Everything but the map, and the units to a step of `stretch` that this leaves room for.
        let fit = |upright| {
            let bars: f64 = breadths(upright).sum();
            let rest = (edge + Coord::from((MARGIN, MARGIN))) * 2.0
                + Coord::from(if upright { (bars, 0.0) } else { (0.0, bars) })
                + Coord::from((0.0, heading_size.y));
            let room = Coord {
                x: (page.x - rest.x).max(page.x / 5.0),
                y: (page.y - rest.y).max(page.y / 5.0),
            };
            (rest, (room.x / shape.x).min(room.y / shape.y))
        };
        let upright = shape.x < 1.25 * shape.y || fit(true).1 > 1.02 * fit(false).1;
        let (rest, factor) = fit(upright);
        let (map, used) = (shape * factor, shape * factor + rest);

        let whole = |units: f64| (units * scale).round() as u32;
        let pixels = [
            size.map_or(whole(used.x.max(heading_size.x + 2.0 * MARGIN)), |size| {
                size.width as u32
            }),
            (size.and_then(|size| size.height)).map_or(whole(used.y), |height| height as u32),
        ];
        let page = Coord::from(pixels.map(|side| f64::from(side) / scale));
        let top_left = (page - used) / 2.0 + Coord::from((MARGIN, MARGIN));
        let corner = top_left + edge + Coord::from((0.0, heading_size.y));
        let mut beyond = corner + map + edge;
        let legend_corners = breadths(upright).map(|breadth| {
            let start = beyond + Coord::from((GAP, GAP));
            beyond = beyond + Coord::from((breadth, breadth));
            Coord::from(if upright {
                (start.x, corner.y)
            } else {
                (corner.x, start.y)
            })
        });
        Self {
            pixels,
            scale,
            view: View {
                map_centre: bounds.center(),
                page_centre: corner + map / 2.0,
                factors: stretch * factor,
                tolerance: TOLERANCE / scale.max(DEFAULT_SCALE),
            },
            heading,
            heading_corner: Coord {
                x: corner.x.min(page.x - MARGIN - heading_size.x),
                y: top_left.y,
            },
            surround: Rect::new(corner - edge, corner + map + edge),
            upright,
            legend_corners: legend_corners.collect(),
            legend_length: if upright { map.y } else { map.x },
        }
    }
}

/// The pixels to a unit, and the most room there is in units.
fn page(size: Option<Size>) -> (f64, Coord) {
    let Some(Size { width, height }) = size else {
        return (DEFAULT_SCALE, PAGE);
    };
    let width = width as f64;
    let (height, natural) = match height.map(|height| height as f64) {
        Some(height) => (height, (width * height / (PAGE.x * PAGE.y)).sqrt()),
        None => ((1.25 * width).min(MOST_PIXELS.into()), width / PAGE.x),
    };
    let scale = natural.max(LEAST_SCALE).min(width.min(height) / LEAST_PAGE);
    (scale, Coord::from((width, height)) / scale)
}
