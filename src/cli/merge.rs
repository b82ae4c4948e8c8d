//! `isoseam merge`.

use std::path::PathBuf;

use super::options::map::MapArgs;
use super::options::output::OutputArgs;
use super::{Context, Summary};
use crate::error::Result;
use crate::pipeline::{self, Written};

pub(super) const EXAMPLES: &str = "\
Examples:
  isoseam lines dem.tif west.gpkg -i 10 --range 0,2000 --window 0,0,5000,8000
  isoseam lines dem.tif east.gpkg -i 10 --range 0,2000 --window 5000,0,5000,8000
  isoseam merge west.gpkg east.gpkg contours.gpkg
  isoseam merge tiles/ contours.fgb --to-crs EPSG:4326";

#[derive(Debug, Clone, clap::Args)]
#[command(mut_arg("reproject", |flag| flag.hide(true)), mut_arg("resolution", |flag| flag.hide(true)))]
pub(super) struct Command {
    /// GeoPackages made with --window or by an earlier merge, or folders or patterns of them
    #[arg(value_name = "TILE", required = true)]
    tiles: Vec<PathBuf>,
    /// A .gpkg, .shp, .geojson, .fgb or other vector file; - is GeoJSON on standard output
    #[arg(value_name = "OUTPUT")]
    destination: PathBuf,
    #[command(flatten)]
    map: MapArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Command {
    pub(super) fn run(self, context: &Context) -> Result<Summary> {
        context.check_output(&self.destination)?;
        let (map, options) = (self.map.options()?, self.output.options()?);
        let (product, layers) = pipeline::merge(
            &self.tiles,
            &self.destination,
            &map,
            &options,
            context.threads,
            context.report,
        )?;
        Ok(Summary::of_layers(
            product.noun(),
            &Written {
                layers,
                levels: Vec::new(),
            },
        ))
    }
}
