//! The options that choose the levels.

use super::choices::ExtendChoice;
use super::numbers;
use crate::grid::Range;
use crate::levels::LevelOptions;

/// One value to clap, which would otherwise split the list itself.
type List = Vec<f64>;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Levels")]
pub(in crate::cli) struct LevelArgs {
    /// Draw a level at every multiple of this
    #[arg(short, long, value_name = "X", allow_hyphen_values = true)]
    interval: Option<f64>,

    /// Shift the multiples of the interval by this
    #[arg(
        long,
        value_name = "X",
        allow_hyphen_values = true,
        default_value_t = 0.0,
        hide_short_help = true
    )]
    offset: f64,

    /// Fixed levels, separated by commas; adds to --interval
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, value_parser = numbers::list::<f64>)]
    levels: Vec<List>,

    /// At most this many levels, at a round interval [default: 20]
    ///
    /// The interval is 1, 2, 2.5 or 5 times a power of ten. The default applies when neither
    /// --interval nor --levels is given.
    #[arg(
        long,
        value_name = "N",
        allow_negative_numbers = true,
        conflicts_with = "interval"
    )]
    count: Option<usize>,

    /// Every Nth multiple of the interval is an index contour; 0 for none
    #[arg(long, value_name = "N", allow_negative_numbers = true, default_value_t = LevelOptions::default().major, hide_short_help = true)]
    major: u32,

    /// Stands in for the data's minimum and maximum
    ///
    /// A level is drawn only if LOW < level <= HIGH. Separate runs with one range agree.
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = numbers::exactly::<f64, 2>, hide_short_help = true)]
    range: Option<[f64; 2]>,

    /// Which bands to keep beyond the ends of --levels
    #[arg(long, value_enum, default_value_t, hide_short_help = true)]
    extend: ExtendChoice,
}

impl LevelArgs {
    pub fn options(&self) -> LevelOptions {
        LevelOptions {
            interval: self.interval,
            offset: self.offset,
            fixed: self.levels.concat(),
            count: self.count,
            major: self.major,
            range: self.range.map(|[low, high]| Range { low, high }),
            extend: self.extend.into(),
        }
    }
}
