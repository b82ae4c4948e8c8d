//! From products to tasks: one for each input file and each name that its bands give the output.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::Setting;
use super::file::JobFile;
use super::product::{Field, Product};
use super::task::{Task, check_outputs};
use super::template::{Purpose, Template};
use crate::error::{Error, Result};
use crate::raster::{Bands, Catalog, InputOptions, Slice, distinct, glob_files, narrow, select};
use crate::report::Report;

/// Inputs kept open from planning until their products are done. Any more are opened again, since
/// a process may have only so many files open.
const KEPT_OPEN: usize = 200;

/// A task, or the reason why a product can have none for this input.
pub(super) struct Planned {
    pub line: usize,
    pub input: PathBuf,
    pub task: Result<Task>,
}

/// The tasks, with those on one input together. An input's own faults fail only its tasks.
pub(super) fn plan(
    job: &JobFile,
    products: &[Product],
    report: &dyn Report,
) -> Result<Vec<Planned>> {
    let mut planner = Planner {
        folder: job.folder(),
        report,
        open: HashMap::new(),
    };
    let mut all = Vec::new();
    for product in products {
        let mut add = |input: &Path, tasks: Result<Vec<Result<Task>>>| {
            let tasks = tasks.unwrap_or_else(|error| vec![Err(error)]);
            all.extend(tasks.into_iter().map(|task| Planned {
                line: product.line,
                input: input.to_owned(),
                task,
            }));
        };
        for pattern in &product.inputs {
            match planner.files(pattern) {
                Ok(files) => files
                    .iter()
                    .for_each(|file| add(file, planner.tasks(product, file))),
                Err(error) => add(&job.folder().join(pattern), Err(error)),
            }
        }
    }
    check_outputs(job, &all)?;
    let inputs = distinct(all.iter().map(|planned| &planned.input))
        .into_iter()
        .cloned();
    let rank: HashMap<_, _> = inputs.zip(0..).collect();
    all.sort_by_key(|planned| rank[&planned.input]);
    Ok(all)
}

struct Planner<'a> {
    folder: &'a Path,
    report: &'a dyn Report,
    open: HashMap<PathBuf, Result<Arc<Catalog>>>,
}

impl Planner<'_> {
    fn files(&self, pattern: &str) -> Result<Vec<PathBuf>> {
        let path = self.folder.join(pattern);
        if pattern.contains("://") {
            return Ok(vec![pattern.into()]);
        }
        if path.exists() || pattern.starts_with("/vsi") {
            return Ok(vec![path]);
        }
        let folder = glob::Pattern::escape(&self.folder.to_string_lossy());
        glob_files(&Path::new(&folder).join(pattern).to_string_lossy())
    }

    fn catalog(&mut self, input: &Path) -> Result<Arc<Catalog>> {
        if let Some(catalog) = self.open.get(input) {
            return catalog.clone();
        }
        let catalog = Catalog::share(input, self.report);
        if self.open.len() < KEPT_OPEN {
            self.open.insert(input.to_owned(), catalog.clone());
        }
        catalog
    }

    fn tasks(&mut self, product: &Product, input: &Path) -> Result<Vec<Result<Task>>> {
        let field = &product.field;
        let naming = field
            .templates
            .iter()
            .filter(|own| own.0 == "layer")
            .map(|own| &own.1);
        let naming = Vec::from_iter(naming.chain([&product.output]));
        let needs_band = product.output.needs_band()
            || field.templates.iter().any(|own| own.1.needs_band())
            || !product.over.is_empty()
            || field.variables.len() > 1;
        if !needs_band {
            // The input need not be a raster, and its command will say what is wrong with it.
            let slice = Slice {
                variable: field.variables.first().cloned(),
                ..Slice::default()
            };
            return Ok(vec![self.task(product, input, &[slice])]);
        }
        let catalog = self.catalog(input)?;
        let mut variables = Vec::from_iter(field.variables.iter().cloned().map(Some));
        if variables.is_empty() {
            variables = match is_by_variable(&naming) && catalog.names().len() > 1 {
                true => catalog
                    .names()
                    .into_iter()
                    .map(|name| Some(name.to_owned()))
                    .collect(),
                false => vec![None],
            };
        }
        let mut tasks = Vec::new();
        for variable in variables {
            match groups(&catalog, input, field, variable, &naming) {
                Ok(groups) => tasks.extend(
                    groups
                        .into_iter()
                        .map(|slices| self.task(product, input, &slices?)),
                ),
                Err(error) => tasks.push(Err(error)),
            }
        }
        Ok(tasks)
    }

    fn task(&mut self, product: &Product, input: &Path, slices: &[Slice]) -> Result<Task> {
        let fill = |template: &Template| {
            template
                .fill(Purpose::Name, input, &slices[0])
                .map_err(Error::input)
        };
        let output = self.folder.join(fill(&product.output)?);
        let mut task = Task::new(output);
        let mut fields = vec![(input.to_owned(), settings(&product.field, input, slices)?)];
        for (other, field) in &product.over {
            let input = match other {
                Some(template) => self.folder.join(fill(template)?),
                None => input.to_owned(),
            };
            let slices = at_time(
                &*self.catalog(&input)?,
                &input,
                field,
                slices[0].valid_time.as_ref(),
            )?;
            fields.push((input.clone(), settings(field, &input, &slices)?));
        }
        for (input, settings) in fields {
            let catalog = self.catalog(&input).ok();
            task.add(&product.syntax, &input, &settings, catalog.as_deref());
            task.open
                .extend(catalog.filter(|_| self.open.contains_key(&input)));
        }
        Ok(task)
    }
}

fn is_by_variable(naming: &[&Template]) -> bool {
    (naming.iter().flat_map(|own| own.placeholders())).any(|name| name == "variable")
}

/// Every band that a field's options match, and those options.
fn matches(
    catalog: &Catalog,
    input: &Path,
    field: &Field,
    variable: Option<String>,
) -> Result<(Vec<Slice>, InputOptions)> {
    let options = InputOptions {
        variable,
        ..field.options.clone()
    };
    let all = &catalog.variable(options.variable.as_deref())?.slices;
    Ok((select(all, &options, &label(input))?, options))
}

/// The bands that go into each output: those that the templates give one name.
fn groups(
    catalog: &Catalog,
    input: &Path,
    field: &Field,
    variable: Option<String>,
    naming: &[&Template],
) -> Result<Vec<Result<Vec<Slice>>>> {
    let (slices, options) = matches(catalog, input, field, variable)?;
    let (mut groups, mut places) = (Vec::<Vec<Slice>>::new(), HashMap::new());
    for slice in slices {
        let name = naming
            .iter()
            .map(|template| template.fill(Purpose::Name, input, &slice));
        let name = name.collect::<Result<Vec<_>, _>>().map_err(Error::input)?;
        let place = *places.entry(name).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[place].push(slice);
    }
    let settle = |group: Vec<Slice>| {
        // An output that is named for a variable is that variable's, as if it had been asked for.
        let options = InputOptions {
            variable: if is_by_variable(naming) {
                group[0].variable.clone()
            } else {
                options.variable.clone()
            },
            ..options.clone()
        };
        narrow(group, &options, &label(input))
    };
    Ok(groups.into_iter().map(settle).collect())
}

/// The band to draw over a chart of this time. A field may name a time of its own, or have none.
fn at_time(
    catalog: &Catalog,
    input: &Path,
    field: &Field,
    time: Option<&String>,
) -> Result<Vec<Slice>> {
    let (mut slices, options) = matches(catalog, input, field, field.variables.first().cloned())?;
    let is_pinned = matches!(options.bands, Bands::Listed(_))
        || options.select.iter().any(|pair| pair.0 == "time");
    if let Some(time) = time.filter(|_| !is_pinned) {
        slices.retain(|slice| slice.valid_time.as_ref().is_none_or(|own| own == time));
        if slices.is_empty() {
            return Err(Error::input(format!(
                "{} has nothing at {time} to draw over the chart: choose its time with select",
                label(input)
            )));
        }
    }
    narrow(slices, &options, &label(input))
}

/// A field's settings for these bands. A band numbered 0 stands for whatever its options pick.
fn settings(field: &Field, input: &Path, slices: &[Slice]) -> Result<Vec<Setting>> {
    let (mut settings, first) = (field.settings.clone(), &slices[0]);
    for (name, template) in &field.templates {
        let purpose = if name == "title" {
            Purpose::Title
        } else {
            Purpose::Name
        };
        let text = template.fill(purpose, input, first).map_err(Error::input)?;
        settings.push(Setting::new(name, Some(text)));
    }
    if first.variable.is_some() && slices.iter().all(|slice| slice.variable == first.variable) {
        settings.push(Setting::new("variable", first.variable.clone()));
    }
    if first.band > 0 {
        let numbers = Vec::from_iter(slices.iter().map(|slice| slice.band.to_string()));
        // The numbers say it all, and a list of values in a selection must match in full.
        settings.retain(|setting| !["band", "select"].contains(&&*setting.name));
        settings.push(Setting::new("band", Some(numbers.join(","))));
    }
    Ok(settings)
}

fn label(input: &Path) -> String {
    format!("'{}'", input.display())
}
