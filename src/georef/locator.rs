//! A placement that knows of the globe: longitudes come round again, and rows stop at the poles.

use geo_types::{Coord, Rect};

use super::turn::Turn;
use super::{Crs, Georef, Placement};
use crate::grid::Wrap;

/// In pixels. Coordinates stored in single precision miss a pole or a meridian by less than this.
pub(super) const NOISE: f64 = 0.005;

/// A global grid's last row reaches the pole if it falls short by less than this, in pixels.
/// Gaussian latitudes fall short by about a quarter.
const SHORTFALL: f64 = 0.4;

#[derive(Debug, Clone)]
pub(crate) struct Locator {
    pub(super) placement: Placement,
    pub(super) crs: Option<Crs>,
    pub(super) size: (usize, usize),
    /// The turn of longitude round the grid's middle.
    pub(super) turn: Option<Turn>,
    /// Whether columns are meridians and rows are parallels.
    pub(super) is_graticule: bool,
    /// Whether the columns are meridians that go right round.
    pub(super) is_periodic: bool,
    pub(super) poles: Vec<Pole>,
    /// The pixels that are on the globe, once.
    pub(super) domain: Rect,
    /// The point whose datum shift is used for the whole grid, if PROJ may not choose for each.
    pub(super) datum_point: Option<Coord>,
}

/// An end of the rows that lies on a pole.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pole {
    pub row: f64,
    /// From here to `row`, the placement is stretched to reach the pole.
    pub anchor: f64,
    /// The row at which the placement itself has the pole.
    unstretched: f64,
    latitude: f64,
}

impl Locator {
    pub fn new(georef: &Georef, size: (usize, usize), wrap: Wrap) -> Self {
        let (placement, corner) = (
            &georef.placement,
            Coord {
                x: size.0 as f64,
                y: size.1 as f64,
            },
        );
        let middle = placement.to_world(corner / 2.0);
        let half_turn = georef.half_turn(size);
        let is_aligned = matches!(
            placement,
            Placement::Affine([_, _, 0.0, _, 0.0, _]) | Placement::Axes { .. }
        );
        let mut locator = Self {
            placement: placement.clone(),
            crs: georef.crs.clone(),
            size,
            turn: half_turn.map(|half| Turn::round(middle.x, 2.0 * half)),
            is_graticule: is_aligned && half_turn.is_some(),
            is_periodic: false,
            poles: Vec::new(),
            datum_point: None,
            domain: Rect::new(Coord::zero(), corner),
        };
        if let Some(half_turn) = half_turn.filter(|_| is_aligned) {
            locator.fit_to_globe(half_turn, wrap);
        }
        locator
    }

    /// With every pixel kept, even those beyond a pole or a whole turn.
    pub(super) fn unbounded(self) -> Self {
        let domain = Rect::new((0.0, 0.0), (self.size.0 as f64, self.size.1 as f64));
        Self {
            poles: Vec::new(),
            domain,
            ..self
        }
    }

    fn fit_to_globe(&mut self, half_turn: f64, wrap: Wrap) {
        let (mut low, mut high) = (self.domain.min(), self.domain.max());
        let (first, last) = (self.placement.to_world(low), self.placement.to_world(high));
        let excess = high.x * (1.0 - 2.0 * half_turn / (last.x - first.x).abs());
        self.is_periodic = wrap.x && excess.abs() < 0.5;
        if !self.is_periodic && excess > NOISE {
            low.x = snapped(excess / 2.0);
            high.x -= low.x;
        }
        let height = high.y;
        for (edge, outward) in [(&mut low.y, -1.0), (&mut high.y, 1.0)] {
            let latitude = (half_turn / 2.0).copysign((last.y - first.y) * outward);
            let Some(Coord { y: unstretched, .. }) = self.placement.to_pixel(Coord {
                y: latitude,
                ..first
            }) else {
                continue;
            };
            let shortfall = (unstretched - *edge) * outward;
            if shortfall > if self.is_periodic { SHORTFALL } else { NOISE } {
                continue;
            }
            let row = snapped(unstretched).clamp(0.0, height);
            let anchor = row - outward / 2.0;
            self.poles.push(Pole {
                row,
                anchor,
                unstretched,
                latitude,
            });
            *edge = row;
        }
        self.domain = Rect::new(low, high);
    }

    /// Longitudes run on past the ends of a wrapped axis.
    pub fn to_world(&self, mut pixel: Coord) -> Coord {
        let mut east = 0.0;
        if let Some(turn) = self.turn.filter(|_| self.is_periodic) {
            let turns = (pixel.x / self.size.0 as f64).floor();
            pixel.x -= turns * self.size.0 as f64;
            east = turns * turn.period() * self.eastward();
        }
        let pole = (self.poles.iter())
            .find(|pole| (pixel.y - pole.anchor) * (pole.row - pole.anchor) > 0.0);
        let y = pole.map_or(pixel.y, |pole| {
            stretch(pixel.y, pole.anchor, pole.row, pole.unstretched)
        });
        let world = self.placement.to_world(Coord { y, ..pixel });
        Coord {
            x: world.x + east,
            y: pole
                .filter(|pole| pole.row == pixel.y)
                .map_or(world.y, |pole| pole.latitude),
        }
    }

    /// Any copy of a longitude gives the pixel nearest the grid, which may still lie outside it.
    pub fn to_pixel(&self, world: Coord) -> Option<Coord> {
        let x = self.turn.map_or(world.x, |turn| turn.within(world.x));
        let mut pixel = self.placement.to_pixel(Coord { x, ..world })?;
        let is_past = |pole: &&Pole| (pixel.y - pole.anchor) * (pole.row - pole.anchor) > 0.0;
        if let Some(pole) = self.poles.iter().find(is_past) {
            pixel.y = match world.y == pole.latitude {
                true => pole.row,
                false => stretch(pixel.y, pole.anchor, pole.unstretched, pole.row),
            };
        }
        Some(pixel)
    }

    /// The turn of the columns, if they go right round.
    pub(super) fn column_turn(&self) -> Option<Turn> {
        self.is_periodic.then_some(Turn {
            west: 0.0,
            east: self.size.0 as f64,
        })
    }

    /// Whether a pixel, or a copy of it along a wrapped axis, lies in an area.
    pub(super) fn is_in(&self, pixel: Coord, area: Rect) -> bool {
        let is_round = self.is_periodic && area.width() >= self.size.0 as f64 - NOISE;
        let x = super::turn::near(self.column_turn(), pixel, area.center()).x;
        (area.min().y..=area.max().y).contains(&pixel.y)
            && (is_round || (area.min().x..=area.max().x).contains(&x))
    }

    /// The length of a step along a row, against that on the equator.
    pub(super) fn narrowing(&self, row: f64) -> f64 {
        self.turn.filter(|_| self.is_graticule).map_or(1.0, |turn| {
            let latitude = self.to_world(Coord { x: 0.5, y: row }).y;
            (latitude / turn.period() * std::f64::consts::TAU)
                .cos()
                .abs()
        })
    }

    fn eastward(&self) -> f64 {
        let longitude = |x: f64| self.placement.to_world(Coord { x, y: 0.0 }).x;
        (longitude(0.5) - longitude(0.0)).signum()
    }
}

/// The nearest half pixel, if it is only noise away.
pub(super) fn snapped(position: f64) -> f64 {
    let half = (2.0 * position).round() / 2.0;
    if (position - half).abs() <= NOISE {
        half
    } else {
        position
    }
}

/// The linear map that keeps `anchor` and takes `from` to `to`.
fn stretch(value: f64, anchor: f64, from: f64, to: f64) -> f64 {
    anchor + (value - anchor) * ((to - anchor) / (from - anchor))
}
