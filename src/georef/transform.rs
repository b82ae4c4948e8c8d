//! Points from one CRS to another, through PROJ.

use std::sync::Once;

use geo_types::Coord;
use proj::Proj;

use super::{Crs, datum};
use crate::error::{Error, Result};

/// It belongs to the thread that made it.
pub(crate) struct Transform(Option<Proj>);

impl Transform {
    pub const IDENTITY: Self = Self(None);

    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        if from.is_same(to) {
            return Ok(Self::IDENTITY);
        }
        // Points off the map are expected, and PROJ would print a line for each.
        static QUIET: Once = Once::new();
        // SAFETY: a null context is PROJ's default one, which new contexts copy.
        QUIET.call_once(|| unsafe {
            proj_sys::proj_log_level(std::ptr::null_mut(), proj_sys::PJ_LOG_LEVEL_PJ_LOG_NONE);
        });
        // The `proj` crate panics where PROJ finds no way and yet sets no error, as for a site's own grid.
        let may_have_way = from.is_on_globe() && to.is_on_globe()
            || datum::operation_at(from, to, Coord::zero()).is_some();
        let proj = may_have_way.then(|| Proj::new_known_crs(from.wkt(), to.wkt(), None).ok());
        let proj = proj.flatten().ok_or_else(|| {
            Error::input(format!(
                "PROJ knows no way from {} to {}: check --src-crs and --to-crs",
                from.name(),
                to.name()
            ))
        })?;
        Ok(Self(Some(proj)))
    }

    /// As [`Transform::between`], but with the datum shift that suits one point used for all.
    pub(super) fn pinned(from: Option<&Crs>, to: Option<&Crs>, point: Coord) -> Result<Self> {
        let distinct = from.zip(to).filter(|(from, to)| !from.is_same(to));
        let operation = distinct.and_then(|(from, to)| datum::operation_at(from, to, point));
        match operation.and_then(|definition| Proj::new(&definition).ok()) {
            Some(proj) => Ok(Self(Some(proj))),
            None => Self::between(from, to),
        }
    }

    /// Coordinates with no CRS on either side are taken as they are.
    pub fn between(from: Option<&Crs>, to: Option<&Crs>) -> Result<Self> {
        from.zip(to)
            .map_or(Ok(Self::IDENTITY), |(from, to)| Self::new(from, to))
    }

    pub fn is_identity(&self) -> bool {
        self.0.is_none()
    }

    /// `None` if the point is off either map.
    pub fn forward(&self, point: Coord) -> Option<Coord> {
        self.apply(point, false)
    }

    pub fn inverse(&self, point: Coord) -> Option<Coord> {
        self.apply(point, true)
    }

    fn apply(&self, point: Coord, inverse: bool) -> Option<Coord> {
        let image = match &self.0 {
            Some(proj) => proj.project(point, inverse).ok()?,
            None => point,
        };
        (image.x + image.y).is_finite().then_some(image)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_crs_has_no_way_to_the_globe() {
        let site = Crs::parse(r#"LOCAL_CS["site",UNIT["metre",1]]"#).unwrap();
        let globe = Crs::wgs84().unwrap();
        assert!(Transform::new(&site, &globe).is_err());
        assert!(Transform::new(&globe, &site).is_err());
        assert!(Transform::new(&site, &site).unwrap().is_identity());
    }
}
