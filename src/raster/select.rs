//! Choosing bands by number, variable and dimension.

use std::collections::HashSet;

use super::options::{Bands, InputOptions};
use super::slice::{Coordinate, Slice};
use crate::error::{Error, Result};

/// Choices listed in an error before the middle is left out.
const LISTED: usize = 80;

/// The bands that the variable, the selection and the band numbers all allow: at least one.
pub(crate) fn select(all: &[Slice], options: &InputOptions, label: &str) -> Result<Vec<Slice>> {
    let mut left: Vec<&Slice> = all.iter().collect();
    if let Some(name) = &options.variable {
        let names = distinct(all.iter().filter_map(|slice| slice.variable.as_deref()));
        let name = names[find_variable(&names, name, label)?];
        left.retain(|slice| slice.variable.as_deref() == Some(name));
    }
    for key in named_keys(options) {
        let mut kept = Vec::new();
        for (_, value) in options.select.iter().filter(|pair| pair.0 == key) {
            kept.extend(having(&left, key, value, &subject(options, label))?);
        }
        kept.sort_by_key(|slice| slice.band);
        kept.dedup_by_key(|slice| slice.band);
        left = kept;
    }
    if let Bands::Listed(numbers) = &options.bands {
        left = numbered(&left, numbers, all.len(), label)?;
    }
    Ok(left.into_iter().cloned().collect())
}

/// Unless bands were asked for, keeps only the first for each combination of the selected values.
pub(crate) fn narrow(
    mut slices: Vec<Slice>,
    options: &InputOptions,
    label: &str,
) -> Result<Vec<Slice>> {
    if options.bands != Bands::First {
        return Ok(slices);
    }
    let keys = named_keys(options);
    if options.variable.is_some() || !keys.is_empty() {
        check_unambiguous(&Vec::from_iter(&slices), options, &subject(options, label))?;
    }
    let mut seen = HashSet::new();
    slices.retain(|slice| {
        let values = keys
            .iter()
            .map(|key| along(slice, key).map(|own| own.value.clone()));
        seen.insert(Vec::from_iter(values))
    });
    Ok(slices)
}

fn named_keys(options: &InputOptions) -> Vec<&str> {
    distinct(options.select.iter().map(|(key, _)| key.as_str()))
}

fn subject(options: &InputOptions, label: &str) -> String {
    (options.variable.as_ref()).map_or(label.to_owned(), |name| format!("{name} in {label}"))
}

/// Where a variable stands among `names`. Letter case matters only where it must.
pub(super) fn find_variable(names: &[&str], wanted: &str, label: &str) -> Result<usize> {
    let position = |same: fn(&str, &str) -> bool| names.iter().position(|name| same(name, wanted));
    let found = position(|a, b| a == b).or_else(|| position(str::eq_ignore_ascii_case));
    found.ok_or_else(|| {
        Error::input(match names {
            [] => format!("{label} has no named variables: choose with --band instead"),
            _ => format!(
                "{label} has no variable '{wanted}'. It has: {}",
                list(names)
            ),
        })
    })
}

fn along<'a>(slice: &'a Slice, key: &str) -> Option<&'a Coordinate> {
    let named = |own: &&Coordinate| {
        own.key.eq_ignore_ascii_case(key) || own.own_key.eq_ignore_ascii_case(key)
    };
    slice.coordinates.iter().find(named)
}

fn values_along<'a>(slices: &[&'a Slice], key: &str) -> Vec<&'a str> {
    distinct((slices.iter()).filter_map(|slice| Some(along(slice, key)?.value.as_str())))
}

/// The slices with this value as `info` spells it or, failing that, in any other spelling.
fn having<'a>(
    slices: &[&'a Slice],
    key: &str,
    wanted: &str,
    subject: &str,
) -> Result<Vec<&'a Slice>> {
    let exact = |own: &Coordinate| same(&own.value, wanted);
    let loose = |own: &Coordinate| {
        own.spellings.iter().any(|spelling| same(spelling, wanted))
            || own.key == Coordinate::TIME && starts_time(&own.value, wanted)
    };
    for matches in [&exact as &dyn Fn(&Coordinate) -> bool, &loose] {
        let mut found = slices.to_vec();
        found.retain(|slice| along(slice, key).is_some_and(matches));
        if !found.is_empty() {
            return Ok(found);
        }
    }
    let values = values_along(slices, key);
    let coordinates = slices.iter().flat_map(|slice| &slice.coordinates);
    let keys = distinct(coordinates.map(|own| own.key.as_str()));
    Err(Error::input(match (&values[..], &keys[..]) {
        ([], []) => format!("{subject} has no dimension to select by: choose with --band instead"),
        ([], _) => format!(
            "{subject} has no dimension '{key}'. It has: {}",
            list(&keys)
        ),
        _ => format!("{subject} has no {key} {wanted}. It has: {}", list(&values)),
    }))
}

/// Equal as numbers, or as text apart from spaces and letter case.
fn same(a: &str, b: &str) -> bool {
    let plain = |text: &str| text.replace(' ', "").to_lowercase();
    match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => a == b,
        _ => plain(a) == plain(b),
    }
}

/// Whether `wanted` is `time` cut short after any of its parts, such as `2011-01-15T12`.
fn starts_time(time: &str, wanted: &str) -> bool {
    let wanted = wanted.to_uppercase().replace(' ', "T");
    (time.strip_prefix(wanted.trim_end_matches('Z')))
        .is_some_and(|rest| rest.starts_with(['-', 'T', ':', 'Z']))
}

fn numbered<'a>(
    slices: &[&'a Slice],
    numbers: &[usize],
    count: usize,
    label: &str,
) -> Result<Vec<&'a Slice>> {
    let find = |number: usize| {
        let found = slices.binary_search_by_key(&number, |slice| slice.band);
        found.map(|index| slices[index]).map_err(|_| {
            let bands: Vec<_> = slices.iter().map(|slice| slice.band.to_string()).collect();
            let there = match count {
                1 => "it has only band 1".to_owned(),
                _ if slices.len() == count => format!("it has bands 1 to {count}"),
                _ => format!("those that match the selection are {}", list(&bands)),
            };
            Error::input(format!("{label} has no band {number} to read: {there}"))
        })
    };
    distinct(numbers.iter().copied())
        .into_iter()
        .map(find)
        .collect()
}

/// A choice must settle the variable and the level, where a wrong guess would pass unnoticed.
fn check_unambiguous(slices: &[&Slice], options: &InputOptions, subject: &str) -> Result<()> {
    let variables = distinct(slices.iter().filter_map(|slice| slice.variable.as_deref()));
    if variables.len() > 1 {
        return Err(Error::input(format!(
            "several variables in {subject} match. Choose one with --variable, or take them all \
             with --band all: {}",
            list(&variables)
        )));
    }
    let levels = values_along(slices, Coordinate::LEVEL);
    let is_level =
        |key: &str| along(slices[0], key).is_some_and(|own| own.key == Coordinate::LEVEL);
    let named = options
        .select
        .iter()
        .filter(|pair| is_level(&pair.0))
        .count();
    if levels.len() > named.max(1) {
        return Err(Error::input(format!(
            "{subject} has several levels. Choose one with --select level=VALUE, or take them \
             all with --band all: {}",
            list(&levels)
        )));
    }
    Ok(())
}

/// Each item once, in the order of first appearance.
pub(crate) fn distinct<T: Copy + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items.filter(|&item| seen.insert(item)).collect()
}

pub(super) fn list(items: &[impl AsRef<str>]) -> String {
    let items: Vec<_> = items.iter().map(AsRef::as_ref).collect();
    match items.len() {
        ..=LISTED => items.join(", "),
        count => format!(
            "{}, ... {} ({count} in all; see isoseam info)",
            items[..LISTED / 4].join(", "),
            items[count - 1]
        ),
    }
}
