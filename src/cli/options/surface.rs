//! The options that shape the surface.

use clap::ValueEnum;

use super::choices::{DiagonalChoice, GradientsChoice};
use crate::error::{Error, Result};
use crate::pipeline::SurfaceOptions;
use crate::surface::Method;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Surface")]
pub(in crate::cli) struct SurfaceArgs {
    /// How the slope at each pixel is estimated
    #[arg(
        long,
        value_name = "RULE",
        value_enum,
        default_value_t,
        hide_short_help = true
    )]
    gradients: GradientsChoice,

    /// Filter noise first, with a Gaussian of this width in pixels
    ///
    /// It respects missing pixels and the wrap, and leaves a plane unchanged.
    #[arg(long, value_name = "SIGMA", allow_hyphen_values = true)]
    smooth: Option<f64>,

    /// Use every Nth pixel, with gradients from the full grid
    #[arg(
        long,
        value_name = "N",
        allow_negative_numbers = true,
        default_value_t = 1,
        hide_short_help = true
    )]
    step: usize,

    /// Interpolate the logarithm; levels stay in the data's units
    ///
    /// Zeros and negatives have no logarithm, and count as missing.
    #[arg(long, hide_short_help = true)]
    log: bool,

    /// What is contoured
    #[arg(long, value_enum, default_value_t, hide_short_help = true)]
    quantity: Quantity,

    /// How values are interpolated between pixel centres
    #[arg(long, value_enum, default_value_t, hide_short_help = true)]
    method: MethodChoice,

    /// How --method triangles cuts each cell [default: centre]
    #[arg(long, value_enum, hide_short_help = true)]
    diagonal: Option<DiagonalChoice>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, ValueEnum)]
enum Quantity {
    /// The data itself
    #[default]
    Value,
    /// The magnitude of its gradient, per metre
    Steepness,
}

#[derive(Debug, Clone, Copy, Default, ValueEnum)]
enum MethodChoice {
    /// The seamed quadratic, whose lines have no corners
    #[default]
    Seamed,
    /// Bilinear in each cell
    Bilinear,
    /// Linear on triangles
    Triangles,
}

impl SurfaceArgs {
    pub fn options(&self) -> Result<SurfaceOptions> {
        let method = match (self.method, self.diagonal) {
            (MethodChoice::Triangles, diagonal) => {
                Method::Triangles(diagonal.unwrap_or_default().into())
            }
            (_, Some(_)) => return Err(Error::usage("--diagonal goes with --method triangles")),
            (MethodChoice::Seamed, None) => Method::Seamed,
            (MethodChoice::Bilinear, None) => Method::Bilinear,
        };
        Ok(SurfaceOptions {
            gradients: self.gradients.into(),
            method,
            smooth: self.smooth.unwrap_or(0.0),
            step: self.step,
            log: self.log,
            steepness: self.quantity == Quantity::Steepness,
        })
    }
}
