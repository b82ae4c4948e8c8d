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
        let transform = Transform::between(source.crs.as_ref(), map.crs.as_ref())?;
        Ok(Self {
            source,
            map,
            transform,
        })
    }

    /// Where x comes round again, it may be in any turn.
    pub fn forward(&self, pixel: Coord) -> Option<Coord> {
        self.transform.forward(self.source.to_world(pixel))
    }

    /// The pixel, perhaps outside the grid, that leads back to within `slack` of a point.
    pub fn inverse(&self, point: Coord, slack: f64) -> Option<Coord> {
        self.source
            .to_pixel(self.map.round_trip(&self.transform, point, slack)?)
    }
}
