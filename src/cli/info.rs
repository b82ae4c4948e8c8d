//! `isoseam info`.

mod facts;
mod text;

use std::path::PathBuf;

use super::options::input::InputArgs;
use super::{Context, Summary};
use crate::error::Result;

pub(super) const EXAMPLES: &str = "\
Examples:
  isoseam info dem.tif
  isoseam info gfs.grib2
  isoseam info gfs.grib2 --variable HGT --select level=50000
  isoseam info era5.nc --variable t2m --band all --json";

#[derive(Debug, Clone, clap::Args)]
pub(super) struct Command {
    /// A raster that GDAL reads, or a folder or pattern of adjoining rasters
    #[arg(value_name = "INPUT")]
    path: PathBuf,
    #[command(flatten)]
    input: InputArgs,
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Summary> {
        let facts = facts::gather(
            &self.path,
            &self.input.options()?,
            context.threads,
            context.report,
        )?;
        Ok(Summary {
            listing: Some(text::describe(&facts)),
            json: serde_json::json!(facts),
            ..Summary::default()
        })
    }
}
