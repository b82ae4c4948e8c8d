//! What must be known of a CRS to draw the whole globe in it.

use geo_types::Coord;

use super::turn::{Turn, near};
use super::{Crs, Transform, length};
use crate::error::Result;

/// PROJ's names for the projections whose x is proportional to longitude.
const CYLINDRICAL: [&str; 6] = ["merc", "webmerc", "eqc", "cea", "mill", "gall"];
const AZIMUTHAL: [&str; 7] = ["stere", "sterea", "ups", "laea", "aeqd", "ortho", "gnom"];

/// The latitude at which Mercator's map is square, and web maps stop.
const MERCATOR_LIMIT: f64 = 85.051_128_779_806_59;

#[derive(Debug, Clone, Default)]
pub(super) struct Projection {
    pub crs: Option<Crs>,
    pub turn: Option<Turn>,
    /// The y of the north pole, if x and y are longitude and latitude.
    pub pole: Option<f64>,
    /// In degrees.
    pub central_meridian: f64,
    /// The latitudes, in degrees, that a map shows unless asked for others.
    pub usual_latitudes: Option<(f64, f64)>,
    /// Whether it is centred on a pole.
    pub is_polar: bool,
}

impl Projection {
    pub fn of(crs: Option<&Crs>) -> Result<Self> {
        let mut projection = Self {
            crs: crs.cloned(),
            ..Self::default()
        };
        let Some(crs) = crs else {
            return Ok(projection);
        };
        if let Some(half_turn) = crs.half_turn() {
            projection.turn = Some(Turn::round(0.0, 2.0 * half_turn));
            projection.pole = Some(half_turn / 2.0);
            return Ok(projection);
        }
        let srs = crs.spatial_ref()?;
        let definition = srs.to_proj4().unwrap_or_default();
        let word = |key: &str| {
            definition
                .split(' ')
                .find_map(|word| word.strip_prefix(key))
        };
        let number = |key: &str| word(key).and_then(|text| text.parse().ok()).unwrap_or(0.0);
        let name = word("+proj=").unwrap_or_default();
        projection.central_meridian = number("+lon_0=");

        let centre: f64 = match name {
            "ups" if word("+south").is_some() => -90.0,
            "ups" => 90.0,
            _ => number("+lat_0="),
        };
        if AZIMUTHAL.contains(&name) && centre.abs() == 90.0 {
            projection.is_polar = true;
            projection.usual_latitudes = Some((centre.min(0.0), centre.max(0.0)));
        }
        if name.ends_with("merc") && CYLINDRICAL.contains(&name) {
            projection.usual_latitudes = Some((-MERCATOR_LIMIT, MERCATOR_LIMIT));
        }
        if CYLINDRICAL.contains(&name)
            && let Ok(base) = srs.geog_cs()
        {
            let transform = Transform::new(&Crs::from_spatial_ref(&base)?, crs)?;
            let x = |east: f64| {
                let on_equator = Coord {
                    x: projection.central_meridian + east,
                    y: 0.0,
                };
                Some(transform.forward(on_equator)?.x)
            };
            projection.turn = (x(0.0)
                .zip(x(90.0))
                .filter(|(centre, quarter)| quarter > centre))
            .map(|(centre, quarter)| Turn::round(centre, 4.0 * (quarter - centre)));
        }
        Ok(projection)
    }

    /// The point that a transform to this map takes to within `slack` of `point`. Many projections
    /// have an inverse for points beyond their outline, which only the way back exposes.
    pub fn round_trip(&self, transform: &Transform, point: Coord, slack: f64) -> Option<Coord> {
        let origin = transform.inverse(point)?;
        let mut miss = near(self.turn, transform.forward(origin)?, point) - point;
        if let Some(pole) = self.pole {
            miss.x *= (point.y / pole * std::f64::consts::FRAC_PI_2).cos();
        }
        (length(miss) <= slack).then_some(origin)
    }
}
