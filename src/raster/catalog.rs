//! An open input: its variables, each opened when first asked for.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use gdal::{Dataset, Metadata};

use super::ascii;
use super::locate::locate;
use super::netcdf::Header;
use super::options::InputOptions;
use super::select::{find_variable, list};
use super::source::{Address, Source};
use super::variable::Variable;
use super::vsi::file_list;
use crate::error::{Error, Result};
use crate::report::Report;

/// The catalogs that [`Catalog::share`] has opened and that are still in use.
static SHARED: Mutex<Vec<(PathBuf, Weak<Catalog>)>> = Mutex::new(Vec::new());

pub(crate) struct Catalog {
    /// GDAL's short name for the format.
    pub format: String,
    label: String,
    header: Option<Header>,
    geotransform_only: bool,
    entries: Vec<Entry>,
    files: OnceLock<Vec<PathBuf>>,
}

struct Entry {
    /// `None` where the file is a single grid with no name.
    name: Option<String>,
    address: Address,
    opened: OnceLock<Result<Arc<Variable>>>,
}

impl Catalog {
    pub fn open(path: &Path, options: &InputOptions, report: &dyn Report) -> Result<Arc<Self>> {
        let is_usual = options.open_options.is_empty() && !options.geotransform_only;
        match shared_at(path).filter(|_| is_usual) {
            Some(catalog) => Ok(catalog),
            None => Self::new(
                locate(path, &options.open_options, report)?,
                options.geotransform_only,
            )
            .map(Arc::new),
        }
    }

    /// Opens a file once for many uses: while the result lives, whoever opens this path gets it.
    pub fn share(path: &Path, report: &dyn Report) -> Result<Arc<Self>> {
        let catalog = Self::open(path, &InputOptions::default(), report)?;
        let mut shared = shared();
        shared.retain(|(other, catalog)| catalog.strong_count() > 0 && other != path);
        shared.push((path.to_owned(), Arc::downgrade(&catalog)));
        Ok(catalog)
    }

    fn new(root: Source, geotransform_only: bool) -> Result<Self> {
        let address = root.address.clone();
        let (has_bands, own_name, subdatasets) = root.inspect(|dataset| {
            let first = dataset.rasterband(1).ok();
            let name = first.and_then(|band| band.metadata_item("NETCDF_VARNAME", ""));
            Ok((dataset.raster_count() > 0, name, subdatasets(dataset)))
        })?;
        let (file, in_path) = split_netcdf_name(&address.name);
        let file = Address {
            name: file.to_owned(),
            ..address.clone()
        };
        let header = (root.driver == "netCDF")
            .then(|| Header::open(&file))
            .transpose()?;
        let mut catalog = Self {
            format: root.driver.clone(),
            label: address.label.clone(),
            header,
            geotransform_only,
            entries: Vec::new(),
            files: OnceLock::new(),
        };
        if has_bands {
            let name = in_path
                .map(str::to_owned)
                .or(own_name)
                .filter(|_| catalog.header.is_some());
            let opened = catalog.variable_of(root, name.as_deref()).into();
            catalog.entries.push(Entry {
                name,
                address,
                opened,
            });
            return Ok(catalog);
        }
        for (name, gdal_name) in subdatasets {
            let header = catalog.header.as_ref();
            if !header.is_some_and(|header| {
                header
                    .array(&name)
                    .is_some_and(|array| header.is_auxiliary(array))
            }) {
                catalog.entries.push(Entry {
                    name: Some(name),
                    address: Address {
                        name: gdal_name,
                        ..address.clone()
                    },
                    opened: OnceLock::new(),
                });
            }
        }
        match catalog.entries.is_empty() {
            true => Err(Error::input(format!(
                "{} holds no grid of values",
                catalog.label
            ))),
            false => Ok(catalog),
        }
    }

    /// The variable of this name. Where the file is one grid, as GRIB is, the name picks among its bands later.
    pub fn variable(&self, wanted: Option<&str>) -> Result<Arc<Variable>> {
        let names = self.names();
        match wanted {
            _ if self.entries.len() == 1 => self.opened(&self.entries[0]),
            Some(name) => self.opened(&self.entries[find_variable(&names, name, &self.label)?]),
            None => Err(Error::input(format!(
                "{} has several variables. Choose one with --variable: {}",
                self.label,
                list(&names)
            ))),
        }
    }

    /// Those of a netCDF file's variables, or of another format's subdatasets.
    pub fn names(&self) -> Vec<&str> {
        self.entries
            .iter()
            .filter_map(|entry| entry.name.as_deref())
            .collect()
    }

    /// What GDAL reads for it, such as sidecars and a VRT's sources.
    pub fn files(&self) -> &[PathBuf] {
        self.files.get_or_init(|| {
            let source = self
                .opened(&self.entries[0])
                .map(|first| Arc::clone(&first.source));
            let files = source.and_then(|source| source.inspect(|dataset| Ok(file_list(dataset))));
            files.unwrap_or_default()
        })
    }

    pub fn variables(&self) -> impl Iterator<Item = Result<Arc<Variable>>> {
        self.entries.iter().map(|entry| self.opened(entry))
    }

    fn opened(&self, entry: &Entry) -> Result<Arc<Variable>> {
        let open = || self.variable_of(Source::open(entry.address.clone())?, entry.name.as_deref());
        entry.opened.get_or_init(open).clone()
    }

    fn variable_of(&self, source: Source, name: Option<&str>) -> Result<Arc<Variable>> {
        Variable::new(source, name, self.header.as_ref(), self.geotransform_only).map(Arc::new)
    }
}

/// Whether a path holds a raster and no table of points, if that can be told without opening it.
pub(crate) fn is_plainly_raster(path: &Path) -> bool {
    let is_gridded =
        |catalog: Arc<Catalog>| ["netCDF", "GRIB", "GTiff"].contains(&&*catalog.format);
    shared_at(path).is_some_and(is_gridded)
        || path.is_file() && ascii::is_grid(&path.to_string_lossy())
}

fn shared_at(path: &Path) -> Option<Arc<Catalog>> {
    let all = shared();
    all.iter().find(|own| own.0 == path)?.1.upgrade()
}

fn shared() -> MutexGuard<'static, Vec<(PathBuf, Weak<Catalog>)>> {
    SHARED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Each subdataset's short name, and GDAL's name for it.
fn subdatasets(dataset: &Dataset) -> Vec<(String, String)> {
    let items = dataset.metadata_domain("SUBDATASETS").unwrap_or_default();
    let named = items.iter().filter_map(|item| {
        let (_, gdal_name) = item
            .split_once('=')
            .filter(|(key, _)| key.ends_with("_NAME"))?;
        let (_, name) = gdal_name
            .split_once("\":")
            .or_else(|| gdal_name.rsplit_once(':'))?;
        Some((
            name.trim_matches(['/', '"']).to_owned(),
            gdal_name.to_owned(),
        ))
    });
    named.collect()
}

/// The file and the variable in a name such as `NETCDF:"era5.nc":t2m`.
pub(super) fn split_netcdf_name(name: &str) -> (&str, Option<&str>) {
    let Some((_, rest)) = name
        .split_once(':')
        .filter(|(prefix, _)| prefix.eq_ignore_ascii_case("netcdf"))
    else {
        return (name, None);
    };
    match rest.rsplit_once(':').filter(|_| !rest.ends_with('"')) {
        Some((file, variable)) => (file.trim_matches('"'), Some(variable)),
        None => (rest.trim_matches('"'), None),
    }
}
