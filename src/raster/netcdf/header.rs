//! A netCDF file's variables and attributes, through GDAL's multidimensional interface.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use gdal::cpl::CslStringList;
use gdal::raster::{Group, MDArray};
use gdal::{Dataset, GdalOpenFlags, Metadata};

use crate::error::{Error, Result};
use crate::gdal_messages;
use crate::raster::source::Address;

const ATTRIBUTES: [&str; 8] = [
    "axis",
    "bounds",
    "calendar",
    "climatology",
    "coordinates",
    "long_name",
    "positive",
    "standard_name",
];
/// The most coordinates read from one variable: 512 MB of them.
const VALUE_LIMIT: usize = 1 << 26;

pub(crate) struct Header {
    dataset: Mutex<Dataset>,
    label: String,
    arrays: Vec<Array>,
}

/// What netCDF calls a variable: data or coordinates.
#[derive(Debug, Default)]
pub(crate) struct Array {
    groups: Vec<String>,
    pub name: String,
    pub units: String,
    pub dimensions: Vec<Dimension>,
    attributes: HashMap<&'static str, String>,
    is_text: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Dimension {
    pub name: String,
    pub size: usize,
}

/// A data variable as GDAL presents it.
pub(crate) struct Shape<'a> {
    pub array: &'a Array,
    /// The dimensions along rows and along columns.
    pub grid: [&'a Dimension; 2],
    /// The dimensions that the bands run through, the last one fastest.
    pub others: Vec<&'a Dimension>,
}

impl Header {
    pub fn open(file: &Address) -> Result<Self> {
        let dataset = file.open_as(GdalOpenFlags::GDAL_OF_MULTIDIM_RASTER)?;
        let mut arrays = Vec::new();
        gdal_messages::capture(|| {
            (dataset.root_group()).map(|root| collect(&root, &[], &mut arrays))
        })
        .0
        .map_err(|cause| Error::input(format!("cannot read {}: {cause}", file.label)))?;
        Ok(Self {
            dataset: Mutex::new(dataset),
            label: file.label.clone(),
            arrays,
        })
    }

    /// By a name such as `t`, or `/group/t`.
    pub fn array(&self, path: &str) -> Option<&Array> {
        let path = path.trim_start_matches('/');
        let mut arrays = self.arrays.iter();
        (arrays.clone().find(|array| array.path() == path))
            .or_else(|| arrays.find(|array| array.name == path))
    }

    /// The variable that `from` means by a name: in its own group, or else anywhere.
    pub fn near(&self, from: &Array, name: &str) -> Option<&Array> {
        let beside = |array: &&Array| array.name == name && array.groups == from.groups;
        self.arrays.iter().find(beside).or_else(|| self.array(name))
    }

    pub fn arrays(&self) -> &[Array] {
        &self.arrays
    }

    /// The coordinate variable of one of `from`'s dimensions.
    pub fn axis(&self, from: &Array, dimension: &Dimension) -> Option<&Array> {
        let along = |array: &&Array| array.dimensions == std::slice::from_ref(dimension);
        self.near(from, &dimension.name).filter(along)
    }

    /// Whether a variable only helps to place others.
    pub fn is_auxiliary(&self, array: &Array) -> bool {
        let names_it = |other: &Array| {
            (["coordinates", "bounds", "climatology"].iter()).any(|key| {
                other
                    .attribute(key)
                    .split_whitespace()
                    .any(|name| name == array.name)
            })
        };
        let is_bounds = array.name.ends_with("_bnds") || array.name.ends_with("_bounds");
        array.is_text
            || is_bounds
            || array.is_longitude()
            || array.is_latitude()
            || self.arrays.iter().any(names_it)
    }

    pub fn shape(&self, path: &str, dataset: &Dataset) -> Option<Shape<'_>> {
        let array = self.array(path)?;
        let listed = dataset
            .metadata_item("NETCDF_DIM_EXTRA", "")
            .unwrap_or_default();
        let is_other = |dimension: &&Dimension| {
            listed
                .split(['{', ',', '}'])
                .any(|name| name == dimension.name)
        };
        let (others, grid): (Vec<_>, Vec<_>) = array.dimensions.iter().partition(is_other);
        let grid: [&Dimension; 2] = grid.try_into().ok()?;
        (dataset.raster_size() == (grid[1].size, grid[0].size)).then_some(Shape {
            array,
            grid,
            others,
        })
    }

    /// A variable's unpacked values, NaN where missing: all along its last `whole` dimensions,
    /// and the first along any others.
    pub fn numbers(&self, array: &Array, whole: usize) -> Result<Vec<f64>> {
        let leading = array.dimensions.len().saturating_sub(whole);
        let mut counts: Vec<_> = array.dimensions.iter().map(|own| own.size).collect();
        counts[..leading].fill(1);
        if counts
            .iter()
            .fold(1, |all, &count| count.saturating_mul(all))
            > VALUE_LIMIT
        {
            return Err(Error::limit(format!(
                "{} in {} holds more than the limit of {VALUE_LIMIT} coordinates",
                array.name, self.label
            )));
        }
        self.with(array, |source| {
            let number = |key| source.attribute(key).ok().map(|found| found.read_as_f64());
            let scale = number("scale_factor").unwrap_or(1.0);
            let offset = number("add_offset").unwrap_or(0.0);
            // GDAL gives 0 for a fill value of the wrong type, and 0 is a likely coordinate.
            let nodata = source.no_data_value_as_double().filter(|&fill| fill != 0.0);
            let stored = source.read_as::<f64>(vec![0; counts.len()], counts)?;
            let unpack = |value: f64| match Some(value) == nodata {
                true => f64::NAN,
                false => value * scale + offset,
            };
            Ok(stored.into_iter().map(unpack).collect())
        })
    }

    /// The values of a variable that holds text.
    pub fn texts(&self, array: &Array) -> Result<Option<Vec<String>>> {
        (array
            .is_text
            .then(|| self.with(array, |source| source.read_as_string_array())))
        .transpose()
    }

    fn with<T>(
        &self,
        array: &Array,
        read: impl FnOnce(&MDArray) -> gdal::errors::Result<T>,
    ) -> Result<T> {
        let dataset = self.dataset.lock().unwrap_or_else(PoisonError::into_inner);
        let (result, _) = gdal_messages::capture(|| {
            let mut group = dataset.root_group()?;
            for name in &array.groups {
                group = group.open_group(name, CslStringList::new())?;
            }
            read(&group.open_md_array(&array.name, CslStringList::new())?)
        });
        result.map_err(|cause| {
            Error::input(format!(
                "cannot read {} in {}: {cause}",
                array.name, self.label
            ))
        })
    }
}

fn collect(group: &Group, groups: &[String], arrays: &mut Vec<Array>) {
    let scalars_too = CslStringList::from_iter(["SHOW_ALL=YES"]);
    for name in group.array_names(scalars_too) {
        let Ok(source) = group.open_md_array(&name, CslStringList::new()) else {
            continue;
        };
        let dimensions = source.dimensions().unwrap_or_default();
        let attribute = |key| Some((key, source.attribute(key).ok()?.read_as_string()));
        arrays.push(Array {
            groups: groups.to_vec(),
            name,
            units: source.unit().trim().to_owned(),
            dimensions: (dimensions.iter())
                .map(|own| Dimension {
                    name: own.name(),
                    size: own.size(),
                })
                .collect(),
            attributes: ATTRIBUTES.into_iter().filter_map(attribute).collect(),
            is_text: source.datatype().class().is_string(),
        });
    }
    for name in group.group_names(CslStringList::new()) {
        if let Ok(inner) = group.open_group(&name, CslStringList::new()) {
            collect(&inner, &[groups, &[name]].concat(), arrays);
        }
    }
}

impl Array {
    fn path(&self) -> String {
        [&self.groups[..], std::slice::from_ref(&self.name)]
            .concat()
            .join("/")
    }

    /// Empty where there is none.
    pub fn attribute(&self, key: &str) -> &str {
        self.attributes.get(key).map_or("", |text| text.trim())
    }

    pub fn is_longitude(&self) -> bool {
        self.is_angle("east", "longitude")
    }

    pub fn is_latitude(&self) -> bool {
        self.is_angle("north", "latitude")
    }

    /// By units such as `degrees_east` or `degreeE`, or else by name.
    fn is_angle(&self, compass: &str, word: &str) -> bool {
        let (units, name) = (self.units.to_lowercase(), self.name.to_lowercase());
        let standard_name = self.attribute("standard_name");
        let towards = units
            .strip_prefix("degree")
            .map(|rest| rest.trim_start_matches(['s', '_', ' ']));
        match towards {
            _ if standard_name.starts_with("grid_") => false,
            Some(towards) if !towards.is_empty() => compass.starts_with(towards),
            None if !units.is_empty() && units != "deg" => false,
            _ => standard_name == word || name.len() >= 3 && word.starts_with(&name),
        }
    }
}
