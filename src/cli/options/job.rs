//! The groups of options that every command on a surface takes, and the job they make.

use std::path::Path;

use super::input::InputArgs;
use super::levels::LevelArgs;
use super::map::MapArgs;
use super::points::PointArgs;
use super::surface::SurfaceArgs;
use crate::cli::Context;
use crate::error::Result;
use crate::pipeline::Job;

/// What is read, and the surface that is made of it.
#[derive(Debug, Clone, clap::Args)]
pub(in crate::cli) struct SourceArgs {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    points: PointArgs,
    #[command(flatten)]
    surface: SurfaceArgs,
}

/// The source, the levels and the map.
#[derive(Debug, Clone, clap::Args)]
pub(in crate::cli) struct JobArgs {
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    levels: LevelArgs,
    #[command(flatten)]
    map: MapArgs,
}

impl SourceArgs {
    pub fn job(&self, path: &Path, context: &Context) -> Result<Job> {
        Ok(Job {
            input: self.input.options()?,
            points: self.points.options()?,
            surface: self.surface.options()?,
            threads: context.threads,
            ..Job::new(path)
        })
    }
}

impl JobArgs {
    pub fn job(&self, path: &Path, context: &Context) -> Result<Job> {
        Ok(Job {
            levels: self.levels.options(),
            map: self.map.options()?,
            ..self.source.job(path, context)?
        })
    }
}
