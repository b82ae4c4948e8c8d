//! The extent and the cells of a regrid.

use geo_types::{Coord, Rect};

use crate::error::{Error, Result};
use crate::georef::area::{overlap, overlap_round, samples, surround};
use crate::georef::length;
use crate::georef::passage::Passage;
use crate::georef::turn::near;

/// Each node takes 25 bytes, which makes 1.6 GB.
const MAX_NODES: f64 = 64e6;
/// By default a cell is half a source pixel, but finer on a grid of fewer nodes than this...
const FEW_NODES: f64 = 40e3;
/// ...and up to a whole pixel on one of more than this.
const MANY_NODES: f64 = 4e6;
/// Unasked, a map stops where it is stretched to this many times its median scale.
const MAX_STRETCH: f64 = 8.0;

/// A north-up grid.
#[derive(Debug, Clone, Copy)]
pub(in crate::georef) struct Layout {
    pub transform: [f64; 6],
    pub size: (usize, usize),
    pub wraps: bool,
}

impl Layout {
    /// The grid that shows these pixels of the source, within `wanted` on the map. `None` if none shows.
    pub fn new(
        passage: &Passage,
        domain: Rect,
        wanted: Option<Rect>,
        resolution: Option<f64>,
    ) -> Result<Option<Self>> {
        let Some((extent, detail)) = survey(passage, domain, wanted) else {
            return Ok(None);
        };
        let area = extent.width() * extent.height();
        let cell = resolution.unwrap_or_else(|| {
            let usual = (area / MANY_NODES).sqrt().clamp(detail / 2.0, detail);
            usual.min((area / FEW_NODES).sqrt())
        });
        let wraps = passage
            .map
            .turn
            .is_some_and(|turn| extent.width() >= turn.period());
        let count = |side: f64| (side / cell - 1e-9).ceil().max(1.0);
        let (width, height) = (count(extent.width()), count(extent.height()));
        if width * height > MAX_NODES || (width * height).is_nan() {
            let least = (area / MAX_NODES).sqrt() * 1.06;
            return Err(Error::limit(format!(
                "a regrid of {width:.0} by {height:.0} cells is too large for memory, where the limit is \
                 {MAX_NODES:.0} cells: give a --resolution of {least:.1e} or more, or a smaller --bbox"
            )));
        }
        let (x, y) = (extent.min().x, extent.max().y);
        Ok(Some(Self {
            transform: [
                x,
                extent.width() / width,
                0.0,
                y,
                0.0,
                -extent.height() / height,
            ],
            size: (width as usize, height as usize),
            wraps,
        }))
    }

    pub fn cell(&self) -> f64 {
        self.transform[1]
    }
}

/// The extent on the map, and the size there of the source's smaller pixels.
fn survey(passage: &Passage, domain: Rect, wanted: Option<Rect>) -> Option<(Rect, f64)> {
    let map = passage.map;
    let mut seen: Vec<(Coord, f64)> = samples(domain)
        .filter_map(|pixel| scale(passage, pixel, domain))
        .collect();
    seen.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (detail, median) = (seen.get(seen.len() / 10)?.1, seen[seen.len() / 2].1);
    let is_bounded = wanted.is_some() || map.turn.is_some();
    let shown = seen
        .iter()
        .filter(|(_, size)| is_bounded || *size <= MAX_STRETCH * median);
    let mut points: Vec<Coord> = shown.map(|&(point, _)| point).collect();
    // Every longitude meets at a pole.
    for y in map.pole.into_iter().flat_map(|y| [y, -y]) {
        let pixel = passage.inverse(Coord { x: 0.0, y }, 1e-4);
        if pixel.is_some_and(|pixel| {
            passage.source.is_in(pixel, domain) && passage.source.narrowing(pixel.y) > 1e-6
        }) {
            points.extend((0..16).map(|step| Coord {
                x: f64::from(step) * y / 4.0,
                y,
            }));
        }
    }
    let mut extent = surround(&points, map.turn, 0.04)?;
    if let Some(turn) = map.turn {
        let half = match (map.pole, map.usual_latitudes) {
            (Some(pole), _) => pole,
            (None, Some(_)) if wanted.is_none() => turn.period() / 2.0,
            _ => f64::MAX,
        };
        extent = overlap(extent, Rect::new((f64::MIN, -half), (f64::MAX, half)))?;
    }
    Some((
        wanted.map_or(Some(extent), |wanted| {
            overlap_round(extent, wanted, map.turn)
        })?,
        detail,
    ))
}

/// A pixel's place on the map and its size there. The width of a pixel of longitude and latitude
/// shrinks to nothing at a pole with no gain in detail, so it is counted as on the equator.
fn scale(passage: &Passage, pixel: Coord, domain: Rect) -> Option<(Coord, f64)> {
    const STEP: f64 = 0.01;
    let point = passage.forward(pixel)?;
    let inward = domain.center() - pixel;
    let size = |step: Coord| {
        Some(length(near(passage.map.turn, passage.forward(pixel + step)?, point) - point) / STEP)
    };
    let across = size(Coord {
        x: STEP.copysign(inward.x),
        y: 0.0,
    })?;
    let down = size(Coord {
        x: 0.0,
        y: STEP.copysign(inward.y),
    })?;
    let narrowing = passage.source.narrowing(pixel.y);
    Some((
        point,
        if narrowing < 1e-6 {
            down
        } else {
            down.min(across / narrowing)
        },
    ))
}
