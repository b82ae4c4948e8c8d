//! Notes, warnings and the progress bar, on standard error.

use std::collections::HashSet;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::report::Report;

const TICKS: f64 = 1000.0;

pub(super) struct Terminal {
    quiet: bool,
    /// It draws nothing unless standard error is a terminal.
    bar: ProgressBar,
    /// Each message is said once, though it may hold for hundreds of bands.
    said: Mutex<HashSet<String>>,
    /// Progress goes out as lines of text, for a program that runs this one.
    progress_lines: bool,
}

impl Terminal {
    /// If `quiet`, only warnings and errors are shown.
    pub fn new(quiet: bool) -> Self {
        let target = if quiet {
            ProgressDrawTarget::hidden()
        } else {
            ProgressDrawTarget::stderr()
        };
        let style = ProgressStyle::with_template("{msg:>9} [{wide_bar}] {percent:>3}%, {eta} left");
        let bar = ProgressBar::with_draw_target(Some(TICKS as u64), target).with_style(
            style
                .unwrap_or_else(|_| ProgressStyle::default_bar())
                .progress_chars("=> "),
        );
        Self {
            quiet,
            bar,
            said: Mutex::default(),
            progress_lines: std::env::var_os("ISOSEAM_PROGRESS").is_some_and(|how| how == "lines"),
        }
    }

    /// Clears the bar, and says the last line if there is one.
    pub fn close(&self, closing: Option<&str>) {
        self.bar.finish_and_clear();
        closing.filter(|_| !self.quiet).into_iter().for_each(say);
    }

    fn say_once(&self, line: String) {
        let mut said = self.said.lock().unwrap_or_else(PoisonError::into_inner);
        if !said.contains(&line) {
            match self.bar.message().is_empty() {
                true => say(&line),
                false => self.bar.suspend(|| say(&line)),
            }
            said.insert(line);
        }
    }
}

/// With standard error closed there is nobody to tell, and the work goes on.
pub(super) fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

impl Report for Terminal {
    fn note(&self, message: &str) {
        if !self.quiet {
            self.say_once(format!("note: {message}"));
        }
    }

    fn warn(&self, message: &str) {
        self.say_once(format!("warning: {message}"));
    }

    fn progress(&self, stage: &'static str, share: f64) {
        if self.progress_lines {
            return self.say_once(format!("progress: {stage} {:.0}", share * 100.0));
        }
        if self.bar.is_hidden() {
            return;
        }
        if self.bar.message() != stage {
            self.bar.set_message(stage);
            self.bar.reset();
        }
        self.bar.set_position((share * TICKS) as u64);
    }
}
