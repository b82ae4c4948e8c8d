//! The options that say which highs, lows and saddles are wanted.

use clap::builder::PossibleValue;

use crate::extrema::{ExtremaOptions, Kind};

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Highs and lows")]
pub(in crate::cli) struct ExtremaArgs {
    /// Least prominence, in the data's units [default: one contour interval]
    ///
    /// A high's prominence is its height above the pass that leads to higher ground, and a low's is
    /// the same upside down. A saddle has that of the high or low whose pass it is.
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    min_prominence: Option<f64>,

    /// Of two of a kind that are closer than this, keep the more prominent
    #[arg(long, value_name = "PIXELS", allow_hyphen_values = true)]
    min_distance: Option<f64>,

    /// Kinds wanted [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
    kinds: Option<Vec<Kind>>,
}

impl ExtremaArgs {
    pub fn options(&self) -> ExtremaOptions {
        ExtremaOptions {
            min_prominence: self.min_prominence,
            min_distance: self.min_distance.unwrap_or_default(),
            kinds: self.kinds.clone(),
        }
    }
}

impl clap::ValueEnum for Kind {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::High, Self::Low, Self::Saddle]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}
