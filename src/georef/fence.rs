//! The areas that output must stay within: a box, and clip polygons.

use geo::BoundingRect;
use geo_types::{Coord, LineString, Polygon, Rect};

use super::area::covering;
use super::carry::{Carrier, in_every_turn, with_carrier};
use super::locator::Locator;
use super::passage::Passage;
use super::projection::Projection;
use super::{Clip, Crs};
use crate::clip::{Region, union};
use crate::error::{Error, Result};
use crate::feature::rings;

pub(super) struct Fence {
    polygons: Vec<Polygon>,
    projection: Projection,
}

impl Fence {
    /// A box of west, south, east and north.
    pub fn of_box(
        [west, mut south, mut east, mut north]: [f64; 4],
        projection: Projection,
    ) -> Result<Self> {
        match projection.turn {
            Some(turn) if east < west => {
                east += turn.period() * ((west - east) / turn.period()).ceil()
            }
            Some(turn) => east = east.min(west + turn.period()),
            None if east < west => {
                return Err(Error::usage(
                    "--bbox has its west beyond its east: give W,S,E,N in the output CRS, or name another with --bbox-crs",
                ));
            }
            None => {}
        }
        if let Some(pole) = projection.pole {
            if south.abs().max(north.abs()) > 2.0 * pole || south >= pole || north <= -pole {
                return Err(Error::usage(
                    "--bbox is read as longitude and latitude, but lies beyond a pole: give W,S,E,N, or name its CRS with --bbox-crs",
                ));
            }
            (south, north) = (south.max(-pole), north.min(pole));
        }
        let polygons = vec![Rect::new((west, south), (east, north)).to_polygon()];
        Ok(Self {
            polygons,
            projection,
        })
    }

    pub fn of_clip(clip: &Clip, source: Option<&Crs>) -> Result<Self> {
        let mut points = clip
            .polygons
            .iter()
            .flat_map(rings)
            .flat_map(LineString::coords);
        if !points.all(|point| point.x.abs() < 1e100 && point.y.abs() < 1e100) {
            return Err(Error::input(
                "a polygon of --clip has a coordinate that is not a usable number",
            ));
        }
        // With no CRS for the source, the polygons can only be in its coordinates.
        let projection = Projection::of(source.and(clip.crs.as_ref()).or(source))?;
        Ok(Self {
            polygons: clip.polygons.clone(),
            projection,
        })
    }

    /// In its own CRS.
    pub fn bounds(&self) -> Option<Rect> {
        let points = self.polygons.iter().flat_map(rings).flatten();
        LineString::from_iter(points.copied()).bounding_rect()
    }

    pub fn is_in_crs_of(&self, map: &Projection) -> bool {
        (self.projection.crs.as_ref().zip(map.crs.as_ref()))
            .is_none_or(|(own, other)| own.is_same(other))
    }

    /// The source's pixels that cover it. `None` if there are none.
    pub fn pixels(&self, source: &Locator) -> Result<Option<Rect>> {
        let passage = Passage::new(source, &self.projection)?;
        Ok(self.bounds().and_then(|bounds| covering(&passage, bounds)))
    }

    /// As a region of the map, good within `view`.
    pub fn on_map(&self, map: &Projection, view: Rect, pixel: f64) -> Result<Region> {
        let polygons = match self.is_in_crs_of(map) {
            true => union(&in_every_turn(
                &self.polygons,
                map.turn.filter(|_| !self.is_in_turn(map)),
            )),
            false => with_carrier(&self.projection, map, view, pixel, |carrier| {
                carrier.area(&self.polygons)
            })?,
        };
        Ok(Region::new(&polygons, view))
    }

    /// Whether its copies in other turns are clear of the map's.
    fn is_in_turn(&self, map: &Projection) -> bool {
        (map.turn.zip(self.bounds())).is_some_and(|(turn, bounds)| {
            turn.west <= bounds.min().x && bounds.max().x <= turn.east
        })
    }

    /// As a region of the source's pixels, good within `view`.
    pub fn on_grid(&self, source: &Locator, view: Rect) -> Result<Region> {
        let passage = Passage::new(source, &self.projection)?;
        let carrier = Carrier {
            from: &self.projection,
            forward: &|point| source.to_pixel(passage.transform.inverse(point)?),
            inverse: &|pixel| passage.forward(pixel),
            turn: source.column_turn(),
            equator: source.to_pixel(Coord::zero()).map_or(0.0, |pixel| pixel.y),
            view,
            pixel: 1.0,
        };
        Ok(Region::new(&carrier.area(&self.polygons)?, view))
    }
}
