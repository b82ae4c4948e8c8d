//! The options that say how much of the true contours is kept.

use crate::trace::Detail;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Geometry")]
pub(in crate::cli) struct DetailArgs {
    /// Greatest distance from the true curve [default: 0.02]
    ///
    /// Lines never cross and polygons stay valid at any tolerance.
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true)]
    pub tolerance: Option<f64>,

    /// Drop closed rings of less area than this
    ///
    /// Bands stay free of gaps. A ring round missing pixels is always kept.
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true)]
    pub min_area: Option<f64>,
}

impl DetailArgs {
    pub fn options(&self) -> Detail {
        let default = Detail::default();
        Detail {
            tolerance: self.tolerance.unwrap_or(default.tolerance),
            min_area: self.min_area.unwrap_or(default.min_area),
        }
    }
}
