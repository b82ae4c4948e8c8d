//! Reading points from a table of text or a vector layer.

mod columns;
mod layer;
mod layout;
mod number;
mod rows;
mod source;
mod table;
mod text;

use std::path::Path;

use self::columns::Columns;
use self::source::Source;
use super::PointOptions;
use super::samples::Sample;
use crate::error::{Error, Result};
use crate::gdal_messages::capture;
use crate::georef::Crs;
use crate::raster::{Bands, InputOptions};
use crate::report::Report;
use crate::wording::counted;

/// Greater numbers are not measurements, and their products would overflow.
const GREATEST_COORDINATE: f64 = 1e30;
const GREATEST_VALUE: f64 = 1e100;

/// The rows of a file that have a position.
pub(crate) struct Points {
    /// The file, for messages.
    pub label: String,
    pub samples: Vec<Sample>,
    pub crs: Option<Crs>,
    /// Whether the file is a table of text, as an XYZ grid is.
    pub is_table: bool,
    /// The name of the column of values, if it has one.
    pub quantity: Option<String>,
    /// Which columns were read, in words.
    pub sources: String,
}

#[derive(Clone, Copy)]
struct Wanted<'a> {
    columns: &'a [Option<String>; 3],
    layer: Option<&'a str>,
    /// Whether the coordinates are known to be longitude and latitude.
    geographic: bool,
}

#[derive(Default)]
struct Found {
    samples: Vec<Sample>,
    crs: Option<Crs>,
    /// Whether the columns are named as longitude and latitude.
    geographic: bool,
    quantity: Option<String>,
    sources: String,
}

impl Found {
    fn from_columns(columns: Columns, chosen: [usize; 3]) -> Self {
        let [x, y, z] = chosen.map(|column| columns.label(column));
        Self {
            geographic: columns.are_geographic([chosen[0], chosen[1]]),
            quantity: Some(columns.all[chosen[2]].name.clone()).filter(|name| !name.is_empty()),
            sources: format!("{z}, x from {x} and y from {y}"),
            ..Self::default()
        }
    }
}

impl Points {
    /// `None` if the file is a raster, or nothing that could hold points.
    pub fn read(
        path: &Path,
        options: &PointOptions,
        input: &InputOptions,
        report: &dyn Report,
    ) -> Result<Option<Self>> {
        let named = |error: Error| Error::new(error.kind(), format!("{}: {error}", path.display()));
        let read = |source| Self::of(path, source, options, input, report).map_err(named);
        capture(|| Source::of(path, options).map(read))
            .0
            .transpose()
    }

    fn of(
        path: &Path,
        source: Source,
        options: &PointOptions,
        input: &InputOptions,
        report: &dyn Report,
    ) -> Result<Self> {
        refuse_raster_options(input)?;
        let wanted = Wanted {
            columns: &options.columns,
            layer: options.layer.as_deref(),
            geographic: input.src_crs.as_ref().is_some_and(Crs::is_geographic),
        };
        let found = match &source {
            Source::Layers(dataset) => unless_damaged(|| layer::read(dataset, wanted))?,
            Source::Table => Found {
                crs: source::sidecar_crs(path),
                ..table::read(
                    text::decode(unless_damaged(|| source::contents(path))?),
                    wanted,
                )?
            },
        };
        let (label, mut samples) = (path.display().to_string(), found.samples);
        let rows = samples.len();
        samples.retain(|sample| sample.position.x.is_finite() && sample.position.y.is_finite());
        if samples.len() < rows {
            let skipped = counted((rows - samples.len()) as u64, "row");
            report.warn(&format!("{label}: skipped {skipped} with no position"));
        }
        samples
            .iter_mut()
            .try_for_each(|sample| convert(sample, input))?;
        let mut crs = input.src_crs.clone().or(found.crs);
        let fits_globe =
            |sample: &Sample| sample.position.x.abs() <= 360.0 && sample.position.y.abs() <= 90.0;
        if crs.is_none() && found.geographic && samples.iter().all(fits_globe) {
            report.note(&format!("{label}: taking longitude and latitude to be on WGS 84; --src-crs gives another CRS"));
            crs = Some(Crs::wgs84()?);
        }
        Ok(Self {
            label,
            samples,
            crs,
            is_table: matches!(source, Source::Table),
            quantity: found.quantity,
            sources: found.sources,
        })
    }
}

/// GDAL tells of a file that is cut short only in a message.
fn unless_damaged<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    let (result, messages) = capture(read);
    match messages.failures.first() {
        Some(cause) => Err(Error::input(format!(
            "it is damaged or cut short ({cause}): make or copy it again"
        ))),
        None => result,
    }
}

fn refuse_raster_options(input: &InputOptions) -> Result<()> {
    let given = [
        (
            "--band",
            matches!(&input.bands, Bands::Listed(bands) if bands != &[1]),
        ),
        ("--variable", input.variable.is_some()),
        ("--select", !input.select.is_empty()),
        ("--gradient-bands", input.gradient_bands.is_some()),
    ];
    match given.into_iter().find(|option| option.1) {
        Some((flag, _)) => Err(Error::input(format!(
            "{flag} is for rasters, and these are points: choose their values with --z"
        ))),
        None => Ok(()),
    }
}

/// Applies the nodata value and the change of units.
fn convert(sample: &mut Sample, input: &InputOptions) -> Result<()> {
    let (stored, (x, y)) = (sample.value, sample.position.x_y());
    let is_missing = !stored.is_finite() || Some(stored) == input.nodata;
    sample.value = if is_missing {
        f64::NAN
    } else {
        stored * input.multiply + input.add
    };
    if x.abs().max(y.abs()) > GREATEST_COORDINATE {
        return Err(Error::input(format!(
            "the position {x:e}, {y:e} is too great: remove that point"
        )));
    }
    if sample.value.abs() > GREATEST_VALUE {
        return Err(Error::input(format!(
            "the value {stored:e} is too great: if it marks a gap, give --nodata {stored:e}"
        )));
    }
    Ok(())
}
