//! `isoseam lines` and `isoseam bands`.

use std::path::PathBuf;

use super::options::detail::DetailArgs;
use super::options::job::JobArgs;
use super::options::output::OutputArgs;
use super::{Context, Summary};
use crate::error::Result;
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
    #[command(flatten)]
    output: OutputArgs,
}

impl Command {
    pub(super) fn run(self, product: Product, context: &Context) -> Result<Summary> {
        context.check_output(&self.destination)?;
        let job = Job {
            detail: self.detail.options(),
            ..self.job.job(&self.path, context)?
        };
        let written = pipeline::contour(
            &job,
            product,
            &self.destination,
            &self.output.options()?,
            context.report,
        )?;
        let noun = match product {
            Product::Lines => "line",
            Product::Bands => "polygon",
        };
        Ok(Summary::of_layers(noun, &written))
    }
}
