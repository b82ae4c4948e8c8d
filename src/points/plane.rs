//! A plane for longitude and latitude to be interpolated on.

use geo_types::Coord;

use super::samples::Sample;
use crate::error::{Error, Result};
use crate::georef::{Crs, Transform};
use crate::wording::short;

/// Beyond this many degrees from its centre, the projection stretches shapes to more than twice their width.
const FAITHFUL: f64 = 90.0;

/// Moves samples from a geographic CRS to the azimuthal equal-area projection round their middle,
/// in metres on the same datum. Returns its CRS, and whether it is fair to all of them.
pub(super) fn project(samples: &mut [Sample], crs: &Crs) -> Result<(Crs, bool)> {
    let srs = crs.spatial_ref()?;
    let radians = srs.angular_units();
    let is_on_globe = |Coord { x, y }: Coord| {
        (x * radians).to_degrees().abs() <= 720.0 && (y * radians).to_degrees().abs() <= 90.0 + 1e-9
    };
    let off_globe = |Coord { x, y }: Coord| {
        Error::input(format!(
            "{}, {} is no longitude and latitude: check --src-crs, and that --x is the longitude",
            short(x),
            short(y)
        ))
    };
    if let Some(sample) = samples.iter().find(|sample| !is_on_globe(sample.position)) {
        return Err(off_globe(sample.position));
    }
    let directions = || {
        samples
            .iter()
            .map(|sample| direction(sample.position * radians))
    };
    let [x, y, z] = directions().fold([0.0; 3], |sum, unit| [0, 1, 2].map(|k| sum[k] + unit[k]));
    // Rounded, so that the order of the rows cannot change it.
    let [longitude, latitude] =
        [y.atan2(x), z.atan2(x.hypot(y))].map(|angle| (angle.to_degrees() * 1e3).round() / 1e3);
    let centre = direction((longitude.to_radians(), latitude.to_radians()).into());
    let cosine = |unit: [f64; 3]| (0..3).map(|k| unit[k] * centre[k]).sum::<f64>();
    let is_fair = directions().all(|unit| cosine(unit) >= FAITHFUL.to_radians().cos());

    // SAFETY: the handle belongs to `srs`, which outlives the call.
    let status = unsafe { gdal_sys::OSRSetLAEA(srs.to_c_hsrs(), latitude, longitude, 0.0, 0.0) };
    let plane = Crs::from_spatial_ref(&srs)?;
    if status != gdal_sys::OGRErr::OGRERR_NONE || plane.is_geographic() {
        return Err(Error::input(
            "this CRS cannot be projected: give the points in another",
        ));
    }
    let transform = Transform::new(crs, &plane)?;
    for Sample { position, .. } in samples {
        *position = transform
            .forward(*position)
            .ok_or_else(|| off_globe(*position))?;
    }
    Ok((plane, is_fair))
}

/// The unit vector to a longitude and latitude in radians.
fn direction(Coord { x, y }: Coord) -> [f64; 3] {
    [y.cos() * x.cos(), y.cos() * x.sin(), y.sin()]
}
