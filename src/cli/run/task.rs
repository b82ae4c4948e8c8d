//! One run of one command, for one output.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use clap::Parser;

use super::arguments::{Setting, Syntax, plain};
use super::file::JobFile;
use super::plan::Planned;
use crate::cli::{Action, Context, Program, Summary};
use crate::error::{Error, Result};
use crate::raster::Catalog;
use crate::report::Report;

#[derive(Default)]
pub(super) struct Task {
    pub output: PathBuf,
    /// The inputs that stay open for it.
    pub open: Vec<Arc<Catalog>>,
    /// The command's arguments, then those of each field over a chart.
    commands: Vec<Vec<OsString>>,
    /// The one layer that it writes, if it updates a GeoPackage.
    layer: Option<String>,
    sources: Vec<PathBuf>,
}

pub(super) type Said = Mutex<HashSet<String>>;

pub(super) enum Outcome {
    Planned,
    Skipped,
    Written(Summary),
}

impl Task {
    pub fn new(output: PathBuf) -> Self {
        Self {
            output,
            ..Self::default()
        }
    }

    pub fn add(
        &mut self,
        syntax: &Syntax,
        input: &Path,
        settings: &[Setting],
        catalog: Option<&Catalog>,
    ) {
        let named = |name: &str| settings.iter().find(|setting| setting.name == name);
        if named("update").is_some() {
            let layer = named("layer").and_then(|setting| setting.value.as_deref());
            self.layer = Some(layer.unwrap_or(syntax.name()).to_lowercase());
        }
        let paths = settings
            .iter()
            .filter(|setting| setting.is_path || setting.is_positional);
        let paths = paths.filter_map(|setting| setting.value.as_ref().map(PathBuf::from));
        let parts = catalog
            .into_iter()
            .flat_map(|catalog| catalog.files().iter().cloned());
        self.sources.push(input.to_owned());
        self.sources
            .extend(paths.chain(parts).filter(|path| path.exists()));
        self.commands
            .push(syntax.arguments(settings, input.into(), self.output.clone().into()));
    }

    /// The time of a file with several layers says nothing of any one, so an update is never skipped.
    pub fn is_up_to_date(&self, job: &Path) -> bool {
        let Ok(written) = self.output.metadata().and_then(|output| output.modified()) else {
            return false;
        };
        let mut sources = self.sources.iter().map(PathBuf::as_path).chain([job]);
        self.layer.is_none()
            && sources.all(|source| changed(source).is_some_and(|time| time < written))
    }

    /// `said` holds the notes that the job has given so far, which are not given again.
    pub fn run(self, context: &Context, said: &Said) -> Result<Outcome> {
        if let Some(folder) = self.output.parent() {
            std::fs::create_dir_all(folder).map_err(|cause| {
                Error::output(format!(
                    "cannot create the folder '{}': {cause}",
                    folder.display()
                ))
            })?;
        }
        let parse = |arguments: &Vec<OsString>| {
            let program = Program::try_parse_from([&["isoseam".into()], &arguments[..]].concat());
            program
                .map(|program| program.action)
                .map_err(|error| Error::usage(plain(&error)))
        };
        let report = About {
            output: &self.output,
            report: context.report,
            said,
        };
        let context = Context {
            report: &report,
            ..*context
        };
        let over = self.commands[1..]
            .iter()
            .map(parse)
            .filter_map(|action| match action {
                Ok(Action::Chart(chart)) => Some(Ok(chart)),
                other => other.err().map(Err),
            });
        let summary = match parse(&self.commands[0])? {
            Action::Chart(chart) => chart.run_stacked(over.collect::<Result<_>>()?, &context),
            action => action.run(&context),
        };
        summary.map(Outcome::Written)
    }
}

/// When a file last changed here. A download may keep the older time that it had on the server.
fn changed(path: &Path) -> Option<SystemTime> {
    let metadata = path.metadata().ok()?;
    let modified = metadata.modified().ok()?;
    #[cfg(unix)]
    let modified = {
        use std::os::unix::fs::MetadataExt;
        let since = std::time::Duration::new(
            metadata.ctime().try_into().ok()?,
            metadata.ctime_nsec() as u32,
        );
        modified.max(SystemTime::UNIX_EPOCH + since)
    };
    Some(modified)
}

/// Says which output a message is about, since several are made at once.
struct About<'a> {
    output: &'a Path,
    report: &'a dyn Report,
    said: &'a Said,
}

impl Report for About<'_> {
    fn note(&self, message: &str) {
        if !self
            .said
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(message.to_owned())
        {
            return;
        }
        self.report
            .note(&format!("for '{}': {message}", self.output.display()));
    }

    fn warn(&self, message: &str) {
        self.report
            .warn(&format!("for '{}': {message}", self.output.display()));
    }
}

/// Refuses two tasks with one output, and an output that some task reads.
pub(super) fn check_outputs(job: &JobFile, all: &[Planned]) -> Result<()> {
    let tasks = || {
        all.iter()
            .filter_map(|planned| Some((planned, planned.task.as_ref().ok()?)))
    };
    let mut writers: HashMap<PathBuf, Vec<(&Planned, &Task)>> = HashMap::new();
    for (planned, task) in tasks() {
        let earlier = writers.entry(identity(&task.output)).or_default();
        let clashes = |other: &Task| {
            task.layer.is_none() || other.layer.is_none() || task.layer == other.layer
        };
        if let Some((other, _)) = earlier.iter().find(|(_, other)| clashes(other)) {
            let output = task.output.display();
            return Err(job.error(planned.line, match other.line == planned.line {
                true => format!("the product would write '{output}' more than once: put {{input}}, {{variable}} or {{valid_time}} in its name"),
                false => format!("'{output}' is also the output of the product on line {}: give one of them another name", other.line),
            }));
        }
        earlier.push((planned, task));
    }
    for (planned, task) in tasks() {
        if let Some(writers) = task
            .sources
            .iter()
            .find_map(|source| writers.get(&identity(source)))
        {
            let (output, line) = (writers[0].1.output.display(), writers[0].0.line);
            return Err(job.error(planned.line, format!(
                "the product reads '{output}', which the one on line {line} writes. Products run in any order, so give it another name or a job of its own"
            )));
        }
    }
    Ok(())
}

/// One spelling for a file, whether or not it exists yet.
fn identity(path: &Path) -> PathBuf {
    let mut whole = std::env::current_dir().unwrap_or_default();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(whole.pop()),
            part => whole.push(part),
        }
        whole = whole.canonicalize().unwrap_or(whole);
    }
    whole
}
