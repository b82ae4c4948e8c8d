//! `isoseam lines` and `isoseam bands`.

use std::path::PathBuf;

use super::options::detail::DetailArgs;
use super::options::job::JobArgs;
use super::options::numbers;
use super::options::output::OutputArgs;
use super::{Context, Summary};
use crate::error::Result;
use crate::grid::Window;
use crate::pipeline::{self, Job, Product};

pub(super) const LINES_EXAMPLES: &str = "\
Examples:
  isoseam lines dem.tif contours.gpkg -i 20
  isoseam lines lidar.tif contours.shp -i 0.5 --smooth 2 --min-area 25
  isoseam lines gfs.grib2 z500.gpkg --variable HGT --select level=50000 -i 60 --to-crs EPSG:3413
  isoseam lines stations.csv isotherms.gpkg --z temperature --levels -5,0,5";

pub(super) const BANDS_EXAMPLES: &str = "\
Examples:
  isoseam bands dem.tif heights.gpkg -i 100
  isoseam bands mslp.grib2 mslp.geojson --multiply 0.01 -i 4
  isoseam bands rain.nc rain.gpkg --levels 1,5,10,25,50 --extend max --clip basin.gpkg";

#[derive(Debug, Clone, clap::Args)]
pub(super) struct Command {
    /// A raster that GDAL reads, a folder or pattern of adjoining rasters, or a file of points
    #[arg(value_name = "INPUT")]
    path: PathBuf,
    /// A .gpkg, .shp, .geojson, .fgb or other vector file; - is GeoJSON on standard output
    #[arg(value_name = "OUTPUT")]
    destination: PathBuf,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    detail: DetailArgs,
    /// Trace one tile, which meets its neighbours exactly; needs --range
    ///
    /// Only the tile and a small margin are read. `isoseam merge` joins tiles that are GeoPackages.
    #[arg(long, value_name = "COL,ROW,WIDTH,HEIGHT", value_parser = numbers::window, allow_hyphen_values = true, help_heading = "Geometry", hide_short_help = true)]
    window: Option<Window>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Command {
    pub(super) fn run(self, product: Product, context: &Context) -> Result<Summary> {
        context.check_output(&self.destination)?;
        let mut job = Job {
            detail: self.detail.options(),
            ..self.job.job(&self.path, context)?
        };
        job.map.tile = self.window;
        let written = pipeline::contour(
            &job,
            product,
            &self.destination,
            &self.output.options()?,
            context.report,
        )?;
        Ok(Summary::of_layers(product.noun(), &written))
    }
}
