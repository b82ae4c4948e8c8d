//! Points from a grid's pixels to a map, and back.

use geo_types::Coord;

use super::Transform;
use super::locator::Locator;
use super::projection::Projection;
use crate::error::Result;

/// Like its [`Transform`], it belongs to one thread.
pub(super) struct Passage<'a> {
    pub source: &'a Locator,
    pub map: &'a Projection,
    pub transform: Transform,
}

impl<'a> Passage<'a> {
    pub fn new(source: &'a Locator, map: &'a Projection) -> Result<Self> {
        let (from, to) = (source.crs.as_ref(), map.crs.as_ref());
        let transform = match source.datum_point {
            Some(point) => Transform::pinned(from, to, point)?,
            None => Transform::between(from, to)?,
        };
        Ok(Self {
            source,
            map,
            transform,
        })
    }

    /// Where x comes round again, it may be in any turn.
    pub fn forward(&self, pixel: Coord) -> Option<Coord> {
        self.project(self.source.to_world(pixel))
    }

    /// As [`Passage::forward`], from the source's CRS.
    pub fn project(&self, mut world: Coord) -> Option<Coord> {
        // Longitudes run on along a wrapped axis, and PROJ refuses those past ten radians.
        if let Some(turn) = self.source.turn
            && world.x.abs() > turn.period()
            && !self.transform.is_identity()
        {
            world.x = turn.near(world.x, 0.0);
        }
        self.transform.forward(world)
    }

    /// The pixel, perhaps outside the grid, that leads back to within `slack` of a point.
    pub fn inverse(&self, point: Coord, slack: f64) -> Option<Coord> {
        self.source
            .to_pixel(self.map.round_trip(&self.transform, point, slack)?)
    }

    /// The pixels at the map's poles, unless a whole row of the grid is there. Each comes with its y on the map.
    pub fn poles(&self) -> impl Iterator<Item = (Coord, f64)> {
        self.map.poles().into_iter().filter_map(|pole| {
            let pixel = self.source.to_pixel(self.transform.inverse(pole)?)?;
            // So near a pole, the way back is only rough. It need only rule out a false answer.
            let is_true = (self.forward(pixel)?.y - pole.y).abs() < 0.1 * pole.y.abs();
            (is_true && self.source.narrowing(pixel.y) > 1e-6).then_some((pixel, pole.y))
        })
    }
}
