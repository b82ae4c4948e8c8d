//! `isoseam volume`.

use super::{Context, Summary};
use crate::error::{Error, Result};

pub(super) const EXAMPLES: &str = "";

#[derive(Debug, Clone, clap::Args)]
pub(super) struct Command {}

impl Command {
    pub(super) fn run(self, _context: &Context) -> Result<Summary> {
        Err(Error::usage("this command is not available yet"))
    }
}
