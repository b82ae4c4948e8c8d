//! `isoseam gdal_contour`, and the program under that name: gdal_contour's flags, output and exit
//! status, in front of the same pipeline.

mod arguments;
mod layer;
mod levels;
mod progress;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use self::arguments::{Arguments, Request, USAGE};
use self::layer::Layer;
use self::progress::{Progress, tell};
use super::terminal::say;
use crate::error::{Error, Result};
use crate::output::{Destination, Existing};
use crate::pipeline::{Input, Job};
use crate::raster::{Bands, FileNodata, InputOptions, WrapAxes};
use crate::report::Report;
use crate::vector::{OutputOptions, Target};

/// Runs with the words that follow `gdal_contour`. Every failure has status 1, as in GDAL.
pub(super) fn main(words: Vec<OsString>) -> ExitCode {
    let print = |text: &str| {
        writeln!(std::io::stdout(), "{text}").map_err(|cause| Error::output(cause.to_string()))
    };
    let outcome = match arguments::parse(words) {
        Ok(Request::Help) => print(USAGE),
        Ok(Request::Version) => {
            let gdal = gdal::version::VersionInfo::version_summary();
            print(&format!(
                "{} (isoseam {})",
                gdal.trim_end(),
                env!("CARGO_PKG_VERSION")
            ))
        }
        Ok(Request::Contour(arguments)) => run(&arguments),
        Err(error) => {
            say(&format!("{USAGE}\n"));
            Err(error)
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell("ERROR 1", &error.to_string());
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    for (key, value) in &arguments.config {
        gdal::config::set_config_option(key, value)
            .map_err(|cause| Error::usage(format!("--config {key}: {cause}")))?;
    }
    let progress =
        Progress::new(arguments.quiet || Destination::names_stream(&arguments.destination));
    match shapefile_in_folder(arguments) {
        None => contour(arguments, &arguments.destination, &progress)?,
        Some(file) => {
            let is_new = std::fs::create_dir(&arguments.destination).is_ok();
            let outcome = contour(arguments, &file, &progress);
            if is_new && outcome.is_err() {
                let _ = std::fs::remove_dir(&arguments.destination);
            }
            outcome?;
        }
    }
    progress.done();
    Ok(())
}

/// GDAL takes a Shapefile's destination that does not end in `.shp` for a folder.
fn shapefile_in_folder(arguments: &Arguments) -> Option<PathBuf> {
    let Arguments {
        destination,
        format,
        layer,
        ..
    } = arguments;
    let extension = destination.extension().unwrap_or_default();
    let is_folder = format.as_ref()?.eq_ignore_ascii_case("ESRI Shapefile")
        && !["shp", "shz", "zip"]
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
        && !Destination::names_stream(destination);
    let name = layer
        .as_deref()
        .unwrap_or("contour")
        .replace(['/', '\\'], "_");
    is_folder.then(|| destination.join(name + ".shp"))
}

fn contour(arguments: &Arguments, output: &Path, report: &dyn Report) -> Result<()> {
    let (job, flags) = (job(arguments), &arguments.levels);
    let target = Target::new(output, &output_options(arguments), &job.inputs())?;
    let mut layer = Layer::new(arguments, report);
    let input = Input::open(&job, report)?;
    let options = |data| match arguments.polygons {
        true => Ok(levels::between(&flags.band_limits(data)?, data)),
        false => flags.for_lines(data),
    };
    let prepared = input.prepare_with(0, job.threads, &options, report)?;

    let mut writer = target.create(report)?;
    writer.layer(layer.spec(input.crs()), |sink| match &prepared {
        None => {
            report.note("the layer is empty: every pixel is missing");
            Ok(())
        }
        Some(prepared) if arguments.polygons => layer.bands(
            prepared,
            &flags.band_limits(prepared.levels.range)?,
            report,
            sink,
        ),
        Some(prepared) => layer.lines(prepared, report, sink),
    })?;
    writer.finish().map(drop)
}

/// Stored values, at the source's own coordinates.
fn job(arguments: &Arguments) -> Job {
    let mut job = Job::new(&arguments.source);
    job.input = InputOptions {
        bands: Bands::Listed(vec![arguments.band.unwrap_or(1)]),
        nodata: arguments.nodata,
        file_nodata: match arguments.nodata.is_some() || arguments.ignore_nodata {
            true => FileNodata::Data,
            false => FileNodata::Missing,
        },
        unpack: false,
        wrap: WrapAxes::None,
        open_options: arguments.open_options.clone(),
        geotransform_only: true,
        ..Default::default()
    };
    job.map.keep_longitudes = true;
    job
}

fn output_options(arguments: &Arguments) -> OutputOptions {
    let is_flatgeobuf = match &arguments.format {
        Some(format) => format.eq_ignore_ascii_case("FlatGeobuf"),
        None => arguments
            .destination
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("fgb")),
    };
    // GDAL's own default. Of two options with one key it takes the first, which is the user's.
    let index = is_flatgeobuf.then(|| "SPATIAL_INDEX=YES".to_owned());
    OutputOptions {
        format: arguments.format.clone(),
        layer: arguments.layer.clone(),
        existing: Existing::Overwrite,
        three_d: arguments.three_d,
        no_style: true,
        layer_options: arguments
            .layer_options
            .iter()
            .cloned()
            .chain(index)
            .collect(),
        dataset_options: arguments.dataset_options.clone(),
    }
}
