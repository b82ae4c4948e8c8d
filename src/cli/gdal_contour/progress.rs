//! Progress and messages as GDAL's programs print them, which QGIS and scripts parse.

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use crate::cli::terminal::say;
use crate::report::Report;

/// A dot for each 2.5 %, and the number for each 10 %.
const TICKS: usize = 40;

pub(super) struct Progress {
    quiet: bool,
    printed: Mutex<usize>,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        Self {
            quiet,
            printed: Mutex::new(0),
        }
    }

    /// Only now is the output in place.
    pub fn done(&self) {
        self.print_through(TICKS);
    }

    fn print_through(&self, last: usize) {
        let mut printed = self.printed.lock().unwrap_or_else(PoisonError::into_inner);
        if self.quiet || *printed > last {
            return;
        }
        let mark = |tick: usize| match tick {
            TICKS => "100 - done.\n".to_owned(),
            _ if tick.is_multiple_of(4) => (tick / 4 * 10).to_string(),
            _ => ".".to_owned(),
        };
        let mut out = std::io::stdout();
        // QGIS knows a mark only if it comes by itself. With nobody to read them, the work goes on.
        for tick in *printed..=last {
            let _ = out
                .write_all(mark(tick).as_bytes())
                .and_then(|()| out.flush());
        }
        *printed = last + 1;
    }
}

impl Report for Progress {
    fn note(&self, message: &str) {
        if !self.quiet {
            tell("Note", message);
        }
    }

    fn warn(&self, message: &str) {
        tell("Warning 1", message);
    }

    fn progress(&self, stage: &'static str, share: f64) {
        let traced = if stage == "tracing" { share } else { 0.0 };
        self.print_through(((traced * TICKS as f64) as usize).min(TICKS - 1));
    }
}

/// Says a message of the pipeline's, with its advice in this front door's flags.
pub(super) fn tell(prefix: &str, message: &str) {
    say(&format!(
        "{prefix}: {}",
        message.replace("--nodata", "-snodata")
    ));
}
