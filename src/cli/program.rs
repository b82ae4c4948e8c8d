//! The program's commands and shared flags, and its exit status.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use super::terminal::{Terminal, say};
use super::{Summary, contour};
use crate::error::{Error, ErrorKind, Result};
use crate::output;
use crate::parallel;
use crate::pipeline::Product;
use crate::report::Report;

/// More threads than this are refused: each has buffers of its own.
const MAX_THREADS: u64 = 1024;

/// Smooth, valid isolines and filled bands from rasters and scattered points
#[derive(Debug, Parser)]
#[command(
    name = "isoseam",
    version,
    max_term_width = 100,
    args_override_self = true
)]
pub(super) struct Program {
    #[command(subcommand)]
    pub action: Action,

    /// Threads to use [default: all cores]
    #[arg(
        long,
        global = true,
        value_name = "N",
        help_heading = "Running",
        hide_short_help = true,
        allow_negative_numbers = true,
        value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS)
    )]
    threads: Option<usize>,

    /// Show only warnings and errors
    #[arg(short, long, global = true, help_heading = "Running")]
    quiet: bool,

    /// Print a summary for scripts on standard output
    #[arg(long, global = true, help_heading = "Running", hide_short_help = true)]
    json: bool,
}

#[derive(Debug, Subcommand)]
pub(super) enum Action {
    /// Write isolines
    #[command(after_long_help = contour::LINES_EXAMPLES)]
    Lines(contour::Command),
    /// Write filled bands
    #[command(after_long_help = contour::BANDS_EXAMPLES)]
    Bands(contour::Command),
}

/// What every command is run with.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub threads: usize,
    pub report: &'a dyn Report,
    /// Standard output is taken by the summary.
    pub json: bool,
}

impl Context<'_> {
    /// Refuses an output that would be mixed up with the summary.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        match self.json && (path == Path::new("-") || path == Path::new("/dev/stdout")) {
            true => Err(Error::usage(
                "--json and the output cannot both have standard output: write to a file",
            )),
            false => Ok(()),
        }
    }
}

impl Action {
    pub fn run(self, context: &Context) -> Result<Summary> {
        match self {
            Self::Lines(command) => command.run(Product::Lines, context),
            Self::Bands(command) => command.run(Product::Bands, context),
        }
    }
}

/// Runs the `isoseam` program with the process's arguments.
pub fn main() -> ExitCode {
    output::clean_up_on_signals();
    let program = Program::parse();
    let terminal = Terminal::new(program.quiet);
    let threads = program.threads.unwrap_or_else(parallel::all_cores);
    let context = Context {
        threads,
        report: &terminal,
        json: program.json,
    };
    let outcome = program.action.run(&context);
    terminal.close(
        outcome
            .as_ref()
            .ok()
            .and_then(|summary| summary.closing.as_deref()),
    );
    match outcome.and_then(|summary| print(summary, context.json)) {
        Ok(status) => status,
        Err(error) => {
            say(&format!("error: {error}"));
            ExitCode::from(if error.kind() == ErrorKind::Usage {
                2
            } else {
                1
            })
        }
    }
}

fn print(summary: Summary, json: bool) -> Result<ExitCode> {
    if let Some(text) = if json {
        Some(format!("{:#}", summary.json))
    } else {
        summary.listing
    } {
        let printed = writeln!(std::io::stdout(), "{}", text.trim_end());
        printed
            .map_err(|cause| Error::output(format!("cannot write to standard output: {cause}")))?;
    }
    Ok(ExitCode::from(u8::from(summary.failed)))
}
