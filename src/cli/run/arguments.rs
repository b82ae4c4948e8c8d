//! From a job file's keys to a command's arguments, by way of the command's own definition.

use std::ffi::OsString;

use clap::builder::ValueParser;
use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgAction, ArgMatches, Args, CommandFactory};

use super::file::{JobFile, Key, Value};
use crate::cli::Program;

/// The commands that a product can be.
pub(super) const COMMANDS: [&str; 6] = ["lines", "bands", "extrema", "chart", "profile", "grid"];

/// One option, as a key gave it.
#[derive(Debug, Clone)]
pub(super) struct Setting {
    pub name: String,
    pub line: usize,
    /// `None` for a flag.
    pub value: Option<String>,
    pub is_path: bool,
    /// It stands between the input and the output, without its name.
    pub is_positional: bool,
}

impl Setting {
    pub fn new(name: &str, value: Option<String>) -> Self {
        Self {
            name: name.to_owned(),
            line: 0,
            value,
            is_path: false,
            is_positional: false,
        }
    }
}

/// A command's definition.
#[derive(Clone)]
pub(super) struct Syntax(clap::Command);

impl Syntax {
    pub fn all() -> Vec<Self> {
        let program = Program::command();
        let commands = COMMANDS
            .iter()
            .filter_map(|name| program.find_subcommand(name));
        commands
            .map(|command| Self(command.clone().args_override_self(true)))
            .collect()
    }

    pub fn name(&self) -> &str {
        self.0.get_name()
    }

    /// Each key with its argument. The first positional is `input`, and the last `output`.
    pub fn keys(&self) -> Vec<(String, &Arg)> {
        let positionals = Vec::from_iter(self.0.get_positionals());
        let between = positionals
            .get(1..positionals.len().saturating_sub(1))
            .unwrap_or_default();
        let placed = between
            .iter()
            .filter_map(|&arg| Some((arg.get_value_names()?.first()?.to_lowercase(), arg)));
        let named = self
            .0
            .get_arguments()
            .filter_map(|arg| Some((arg.get_long()?.to_owned(), arg)));
        placed.chain(named).collect()
    }

    /// Whether the command offers the option. It hides those that it shares with others but has no use for.
    pub fn offers(&self, name: &str) -> bool {
        self.keys()
            .iter()
            .any(|(own, arg)| own == name && !arg.is_hide_set())
    }

    /// Whether two options cannot be given together.
    pub fn conflict(&self, a: &str, b: &str) -> bool {
        let excludes = |name: &str, other: &str| {
            let arg = self
                .0
                .get_arguments()
                .find(|arg| arg.get_long() == Some(name));
            let excluded = arg.map_or_else(Vec::new, |arg| self.0.get_arg_conflicts_with(arg));
            excluded.iter().any(|arg| arg.get_long() == Some(other))
        };
        excludes(a, b) || excludes(b, a)
    }

    /// The settings that a key stands for. `None` if the command has no such option.
    pub fn settings(&self, key: &Key, job: &JobFile) -> Option<crate::Result<Vec<Setting>>> {
        let (_, arg) = self.keys().into_iter().find(|own| own.0 == key.name)?;
        let setting = |value: Option<String>| Setting {
            line: key.line,
            is_path: arg.get_value_parser().type_id() == ValueParser::path_buf().type_id(),
            is_positional: arg.is_positional(),
            ..Setting::new(&key.name, value)
        };
        let is_flag = !arg.get_action().takes_values();
        let repeats = matches!(arg.get_action(), ArgAction::Append);
        let pair = |inner: &Key| Ok(format!("{}={}", inner.name, job.texts(inner)?.join(",")));
        let values = match &key.value {
            Value::Flag(set) if is_flag => {
                return Some(Ok(Vec::from_iter(set.then(|| setting(None)))));
            }
            _ if is_flag => Err(job.error(key.line, format!("'{}' takes true or false", key.name))),
            Value::Table(table) if repeats => table.keys.iter().map(pair).collect(),
            _ if repeats => job.texts(key),
            _ => job.texts(key).map(|texts| vec![texts.join(",")]),
        };
        Some(values.map(|values| values.into_iter().map(Some).map(setting).collect()))
    }

    /// The command line, from the command's name on.
    pub fn arguments(
        &self,
        settings: &[Setting],
        input: OsString,
        output: OsString,
    ) -> Vec<OsString> {
        let (placed, named): (Vec<_>, Vec<_>) =
            settings.iter().partition(|setting| setting.is_positional);
        let option = |setting: &Setting| match &setting.value {
            Some(value) => format!("--{}={value}", setting.name),
            None => format!("--{}", setting.name),
        };
        let mut arguments = vec![OsString::from(self.name())];
        arguments.extend(named.into_iter().map(|setting| option(setting).into()));
        arguments.extend(["--".into(), input]);
        arguments.extend(
            placed
                .into_iter()
                .filter_map(|setting| setting.value.clone().map(OsString::from)),
        );
        arguments.push(output);
        arguments
    }

    /// Parses settings with a stand-in for the input. An error comes with its line, if it has one.
    pub fn parse(
        &self,
        settings: &[Setting],
        output: &str,
    ) -> Result<ArgMatches, (Option<usize>, String)> {
        let arguments = self.arguments(settings, "input".into(), output.into());
        self.0
            .clone()
            .try_get_matches_from(arguments)
            .map_err(|error| {
                let culprit = error
                    .get(ContextKind::InvalidArg)
                    .map(ToString::to_string)
                    .unwrap_or_default();
                let name = culprit.trim_start_matches('-').split([' ', '=']).next();
                let setting = settings.iter().find(|setting| Some(&*setting.name) == name);
                (
                    setting.map(|setting| setting.line),
                    self.explain(&error, settings),
                )
            })
    }

    fn explain(&self, error: &clap::Error, settings: &[Setting]) -> String {
        let is_missing = |(name, arg): &(String, &Arg)| {
            arg.is_positional() && settings.iter().all(|own| own.name != *name)
        };
        match self.keys().into_iter().find(is_missing) {
            Some((name, _)) if error.kind() == ErrorKind::MissingRequiredArgument => {
                format!("the product has no '{name}'")
            }
            _ => plain(error),
        }
    }

    /// One of the groups of options that the command is made of, if it has that group.
    pub fn group<Group: Args>(&self, matches: &ArgMatches) -> Option<Group> {
        let own = Group::augment_args(clap::Command::new(""));
        let is_here = |arg: &Arg| {
            self.0
                .get_arguments()
                .any(|here| here.get_id() == arg.get_id())
        };
        own.get_arguments()
            .all(is_here)
            .then(|| Group::from_arg_matches(matches).ok())?
    }
}

/// clap's message on one line, without the usage that follows it.
pub(super) fn plain(error: &clap::Error) -> String {
    let text = error.to_string();
    let first = text
        .trim_start_matches("error: ")
        .split("\n\n")
        .next()
        .unwrap_or_default();
    Vec::from_iter(first.split_whitespace()).join(" ")
}
