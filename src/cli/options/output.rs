//! The options that say how a vector output is written.

use crate::error::Result;
use crate::output::Existing;
use crate::vector::OutputOptions;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub(in crate::cli) struct OutputArgs {
    /// Output format [default: by extension]
    ///
    /// GeoPackage, Shapefile, GeoJSON, FlatGeobuf, or the name of another GDAL vector driver.
    #[arg(short, long, value_name = "NAME", hide_short_help = true)]
    format: Option<String>,

    /// Name of the layer [default: isolines, isobands or extrema]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    layer: Option<String>,

    /// Replace the output if it exists
    #[arg(long)]
    overwrite: bool,

    /// Add or replace one layer of a GeoPackage, and keep the others
    #[arg(long, conflicts_with = "overwrite")]
    update: bool,

    /// Give every vertex its level as Z (for a band, the upper level)
    #[arg(long = "3d", hide_short_help = true)]
    three_d: bool,

    /// Write no QGIS style
    #[arg(long, hide_short_help = true)]
    no_style: bool,

    /// GDAL layer creation option; repeatable
    #[arg(long, value_name = "KEY=VALUE", hide_short_help = true)]
    lco: Vec<String>,

    /// GDAL dataset creation option; repeatable
    #[arg(long, value_name = "KEY=VALUE", hide_short_help = true)]
    dsco: Vec<String>,
}

impl OutputArgs {
    pub fn options(&self) -> Result<OutputOptions> {
        Ok(OutputOptions {
            format: self.format.clone(),
            layer: self.layer.clone(),
            existing: match (self.overwrite, self.update) {
                (true, _) => Existing::Overwrite,
                (_, true) => Existing::Update,
                _ => Existing::Refuse,
            },
            three_d: self.three_d,
            no_style: self.no_style,
            layer_options: self.lco.clone(),
            dataset_options: self.dsco.clone(),
        })
    }
}
