//! Spotting a nodata value that the file does not declare.

use super::Job;
use crate::error::{Error, ErrorKind, Result};
use crate::grid::{Range, Survey};
use crate::levels::Levels;
use crate::report::Report;
use crate::wording::short;

/// The limits of the integer types, which often stand for nodata.
const TYPE_LIMITS: [f64; 7] = [
    -32768.0,
    -32767.0,
    32767.0,
    65535.0,
    -2147483648.0,
    2147483647.0,
    4294967295.0,
];

/// Resolves the levels, and suggests `--nodata` in a warning or a refusal if a value seems to call
/// for it. `stored` gives a value as the file holds it.
pub(super) fn levels_with_advice(
    job: &Job,
    survey: Survey,
    stored: &dyn Fn(f64) -> Result<f64>,
    resolve: &dyn Fn(Range) -> Result<Levels>,
    report: &dyn Report,
) -> Result<Levels> {
    let name = job.path.display();
    let advice = |value: f64| {
        format!(
            "holds {0}, far from its other values: if that means no data, add --nodata {0}",
            short(value)
        )
    };
    let far: Vec<f64> = far_ends(survey)
        .filter(|_| !job.surface.steepness)
        .map(stored)
        .collect::<Result<_>>()?;
    let levels = resolve(survey.range).map_err(|error| match (error.kind(), far.first()) {
        (ErrorKind::Limit, Some(&value)) => {
            Error::limit(format!("'{name}': {error}. The file {}", advice(value)))
        }
        (ErrorKind::Limit, None) => Error::limit(format!("'{name}': {error}")),
        _ => error,
    })?;
    for value in far
        .into_iter()
        .filter(|&value| looks_like_nodata(value, survey))
    {
        report.warn(&format!("'{name}' {}", advice(value)));
    }
    Ok(levels)
}

/// The ends of the range that lie further from all other values than half those values' own span.
fn far_ends(Survey { range, inner }: Survey) -> impl Iterator<Item = f64> {
    let (low_gap, high_gap) = (inner.low - range.low, range.high - inner.high);
    // Both ends may be far, so each is measured against the values between them, if there are any.
    let span = (inner.high - inner.low).max(0.0);
    let is_far = move |gap: f64| {
        gap.is_finite() && gap > span / 2.0 || gap == f64::INFINITY && range.low < range.high
    };
    let mut ends = [(range.low, low_gap), (range.high, high_gap)];
    ends.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    ends.into_iter()
        .filter(move |&(_, gap)| is_far(gap))
        .map(|(end, _)| end)
}

/// Whether a stored number is of the kind that people choose for nodata, such as −9999 or 1e30.
fn looks_like_nodata(stored: f64, survey: Survey) -> bool {
    let digits = stored.abs().to_string();
    let is_nines = (stored <= -999.0 || stored >= 9999.0)
        && digits.chars().all(|digit| matches!(digit, '9' | '.'));
    let others = survey.inner.low.abs().min(survey.inner.high.abs());
    is_nines
        || TYPE_LIMITS.contains(&stored)
        || (stored.abs() >= 1e9 && stored.abs() > 1e4 * others)
}
