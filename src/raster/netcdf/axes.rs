//! Placing a netCDF variable by its coordinate variables.
//!
//! GDAL's geotransform is kept where the axes are even. It judges that from three steps, though,
//! and gives nothing for the rest, so the axes are always read and checked.

use super::header::{Array, Header, Shape};
use crate::error::{Error, Result};
use crate::georef::{Crs, Placement};
use crate::raster::place::{Place, continuous, from_arrays};

/// An axis is even if no coordinate is further than this from its even place, in pixels.
const EVEN: f64 = 0.005;

/// A strictly monotone coordinate variable.
struct Axis<'a> {
    array: &'a Array,
    values: Vec<f64>,
}

/// A better place than the one GDAL declares, if there is one. It holds for rows in the order
/// they are stored in, which GDAL may have reversed.
pub(crate) fn place(
    header: &Header,
    shape: &Shape,
    declared: &mut Place,
    label: &str,
) -> Result<Option<Place>> {
    check_order(header, shape, label)?;
    let axis = |index: usize| Axis::read(header, header.axis(shape.array, shape.grid[index]));
    let axes = axis(1)?.zip(axis(0)?);
    let transposed = (axes.as_ref()).is_some_and(|(x, y)| x.is_northward() && y.is_eastward());
    let in_degrees = axes
        .as_ref()
        .is_some_and(|(x, y)| x.is_degrees() && y.is_degrees());
    let geographic = || {
        declared
            .crs
            .clone()
            .filter(Crs::is_geographic)
            .map_or_else(Crs::wgs84, Ok)
    };
    let own_crs = (declared.crs.as_ref()).is_some_and(|crs| !crs.is_geographic())
        || declared.crs.is_some()
            && axes
                .as_ref()
                .is_some_and(|(x, _)| x.array.units.starts_with("deg"));
    let by_axes = axes.as_ref().and_then(|(x, y)| placement(x, y, transposed));
    let in_kilometres = axes.as_ref().is_some_and(|(x, _)| x.array.units == "km");
    let placed = by_axes.is_some() || declared.placement.is_some();
    if !(placed && (own_crs || in_degrees))
        && let Some([longitudes, latitudes]) = arrays(header, shape)
    {
        let read = |array| header.numbers(array, 2);
        let placement = from_arrays(
            shape.grid[1].size,
            read(longitudes)?,
            read(latitudes)?,
            label,
        )?;
        return Ok(Some(Place {
            placement: Some(placement),
            crs: Some(geographic()?),
            projected: by_axes,
            in_kilometres,
            ..Place::default()
        }));
    }
    let Some((x, y)) = axes else { return Ok(None) };
    if in_degrees && declared.crs.is_none() {
        declared.crs = Some(Crs::wgs84()?);
    }
    if let Some(Placement::Affine(t)) = declared.placement
        && !transposed
        && x.is_even()
        && y.is_even()
    {
        // Newer versions of GDAL turn kilometres into metres themselves.
        declared.in_kilometres = in_kilometres && (t[1] / x.step()).abs() < 2.0;
        return Ok(None);
    }
    let placement = match by_axes {
        Some(placement) => placement,
        None if in_degrees => {
            let rows = || {
                y.values
                    .iter()
                    .flat_map(|&y| x.values.iter().map(move |&x| (y, x)))
            };
            let (longitudes, latitudes) = rows().unzip();
            from_arrays(x.values.len(), longitudes, latitudes, label)?
        }
        None => return Err(misordered(shape, label)),
    };
    Ok(Some(Place {
        placement: Some(placement),
        crs: declared.crs.clone(),
        in_kilometres,
        ..Place::default()
    }))
}

/// From the axes along columns and rows. `None` if they are both transposed and uneven.
fn placement(x: &Axis, y: &Axis, transposed: bool) -> Option<Placement> {
    let edge = |axis: &Axis| axis.values[0] - axis.step() / 2.0;
    Some(match (x.is_even() && y.is_even(), transposed) {
        (true, false) => Placement::Affine([edge(x), x.step(), 0.0, edge(y), 0.0, y.step()]),
        (true, true) => Placement::Affine([edge(y), 0.0, y.step(), edge(x), x.step(), 0.0]),
        (false, false) => Placement::Axes {
            x: x.values.as_slice().into(),
            y: y.values.as_slice().into(),
        },
        (false, true) => return None,
    })
}

/// The variables that give each pixel's longitude and latitude: those it names, or else any that fit.
fn arrays<'a>(header: &'a Header, shape: &Shape) -> Option<[&'a Array; 2]> {
    let named = shape.array.attribute("coordinates").split_whitespace();
    let fitting = (named.filter_map(|name| header.near(shape.array, name)))
        .chain(header.arrays())
        .filter(|array| array.dimensions.ends_with(&shape.grid.map(Clone::clone)));
    let longitudes = fitting.clone().find(|array| array.is_longitude())?;
    Some([
        longitudes,
        fitting.clone().find(|array| array.is_latitude())?,
    ])
}

/// GDAL takes the last two dimensions for the grid, even when those of the map come earlier.
fn check_order(header: &Header, shape: &Shape, label: &str) -> Result<()> {
    let spans = |is: fn(&Array) -> bool| {
        let mut wide = shape.array.dimensions.iter().filter(|own| own.size > 1);
        wide.find(|own| header.axis(shape.array, own).is_some_and(is))
    };
    match spans(Array::is_longitude).zip(spans(Array::is_latitude)) {
        Some((x, y)) if !shape.grid.contains(&x) || !shape.grid.contains(&y) => {
            Err(misordered(shape, label))
        }
        _ => Ok(()),
    }
}

fn misordered(shape: &Shape, label: &str) -> Error {
    let names: Vec<_> = shape
        .array
        .dimensions
        .iter()
        .map(|own| own.name.as_str())
        .collect();
    Error::input(format!(
        "the dimensions of {} in {label} are ({}), and those of the map must come last, y before \
         x. Reorder them, for example with ncpdq -a",
        shape.array.name,
        names.join(", ")
    ))
}

impl<'a> Axis<'a> {
    fn read(header: &Header, array: Option<&'a Array>) -> Result<Option<Self>> {
        let Some(array) = array else { return Ok(None) };
        let mut values = header.numbers(array, 1)?;
        if array.is_longitude() {
            for index in 1..values.len() {
                values[index] = continuous(values[index], values[index - 1]);
            }
            // As GDAL does for even axes.
            if values.iter().all(|&longitude| longitude > 180.0) {
                values.iter_mut().for_each(|longitude| *longitude -= 360.0);
            }
        }
        let monotone = values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b);
        let usable = values.len() > 1 && monotone && values.iter().all(|value| value.is_finite());
        Ok(usable.then_some(Self { array, values }))
    }

    fn step(&self) -> f64 {
        (self.values[self.values.len() - 1] - self.values[0]) / (self.values.len() - 1) as f64
    }

    fn is_even(&self) -> bool {
        let (first, step) = (self.values[0], self.step());
        let largest = self
            .values
            .iter()
            .fold(0.0, |all, value| value.abs().max(all));
        let single = self
            .values
            .iter()
            .all(|&value| f64::from(value as f32) == value);
        let rounding = if single {
            largest * f64::from(f32::EPSILON)
        } else {
            0.0
        };
        let slack = (EVEN * step.abs()).max(rounding);
        (self.values.iter().zip(0..))
            .all(|(value, index)| (value - first - f64::from(index) * step).abs() <= slack)
    }

    /// True longitude or latitude, as opposed to rotated.
    fn is_degrees(&self) -> bool {
        let plain = ["degree", "degrees"].contains(&self.array.units.as_str())
            && !self.array.attribute("standard_name").starts_with("grid_")
            && !["rlon", "rlat"].contains(&self.array.name.as_str());
        let within = |limit: f64| self.values.iter().all(|value| value.abs() <= limit);
        (self.array.is_longitude() || plain) && within(720.0)
            || self.array.is_latitude() && within(90.5)
    }

    fn is_eastward(&self) -> bool {
        self.array.is_longitude() || self.is_marked("x")
    }

    fn is_northward(&self) -> bool {
        self.array.is_latitude() || self.is_marked("y")
    }

    fn is_marked(&self, letter: &str) -> bool {
        self.array.attribute("axis").eq_ignore_ascii_case(letter)
            || self.array.attribute("standard_name") == format!("projection_{letter}_coordinate")
    }
}
