//! The pass that finds a field's least and greatest value.

use super::{Field, Window, read_padded};
use crate::error::Result;
use crate::lanes::vectorized;
use crate::parallel;
use crate::report::Report;

/// One task of the pass. The sides are multiples of the usual tile sizes of raster files.
const TASK: (usize, usize) = (1024, 256);

/// The values that levels are chosen within.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
}

/// What a look at every value found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Survey {
    pub range: Range,
    /// The range without its two end values, which shows whether an end is an undeclared nodata
    /// value. With fewer than two different values it runs from +inf to -inf.
    pub inner: Range,
}

impl Survey {
    const EMPTY: Range = Range {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
    };

    fn merged(self, other: Self) -> Self {
        let ends = [self.range, self.inner, other.range, other.inner];
        let range = Range {
            low: self.range.low.min(other.range.low),
            high: self.range.high.max(other.range.high),
        };
        let lows = ends
            .iter()
            .map(|end| end.low)
            .filter(|&low| low > range.low);
        let highs = ends
            .iter()
            .map(|end| end.high)
            .filter(|&high| high < range.high);
        let inner = Range {
            low: lows.fold(f64::INFINITY, f64::min),
            high: highs.fold(f64::NEG_INFINITY, f64::max),
        };
        Self { range, inner }
    }
}

/// Surveys a window of a field. `None` if every pixel is missing.
pub(crate) fn survey(
    field: &dyn Field,
    window: Window,
    threads: usize,
    report: &dyn Report,
) -> Result<Option<Survey>> {
    let tasks = window.tiles(TASK.0, TASK.1);
    let mut all = Survey {
        range: Survey::EMPTY,
        inner: Survey::EMPTY,
    };
    let survey_task = |values: &mut Vec<f64>, index| {
        read_padded(field, tasks.get(index), values)?;
        let range = vectorized!(range_between(
            [&values[..]],
            f64::NEG_INFINITY,
            f64::INFINITY
        ));
        Ok(Survey {
            range,
            inner: vectorized!(range_between([&values[..]], range.low, range.high)),
        })
    };
    parallel::in_order(threads, tasks.count(), survey_task, |index, part| {
        all = all.merged(part);
        report.progress("reading", (index + 1) as f64 / tasks.count() as f64);
        Ok(())
    })?;
    Ok((all.range.low <= all.range.high).then_some(all))
}

/// The least value above `floor` and the greatest below `ceiling`, in all the rows.
#[inline(always)]
pub(crate) fn range_between<'a, Rows: IntoIterator<Item = &'a [f64]>>(
    rows: Rows,
    floor: f64,
    ceiling: f64,
) -> Range {
    const LANES: usize = 16;
    let (mut lows, mut highs) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    for row in rows {
        let (chunks, rest) = row.as_chunks::<LANES>();
        // What is left over is taken with values already seen, or else with missing ones.
        let last = row
            .last_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|i| rest.get(i).copied().unwrap_or(f64::NAN)));
        for chunk in chunks.iter().chain([&last]) {
            for lane in 0..LANES {
                let (value, low, high) = (chunk[lane], lows[lane], highs[lane]);
                lows[lane] = if (value > floor) & (value < low) {
                    value
                } else {
                    low
                };
                highs[lane] = if (value < ceiling) & (value > high) {
                    value
                } else {
                    high
                };
            }
        }
    }
    Range {
        low: lows.into_iter().fold(f64::INFINITY, f64::min),
        high: highs.into_iter().fold(f64::NEG_INFINITY, f64::max),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::MemoryField;
    use crate::report::Silent;

    #[test]
    fn finds_the_ends_and_their_neighbours_across_tasks() {
        let mut values = vec![5.0; 3000];
        (values[0], values[1], values[1500], values[2999]) = (-9999.0, f64::NAN, 2.0, 7.0);
        let field = MemoryField::new(values, 3000);
        let found = survey(&field, Window::whole(field.size()), 2, &Silent)
            .unwrap()
            .unwrap();
        assert_eq!(
            found.range,
            Range {
                low: -9999.0,
                high: 7.0
            }
        );
        assert_eq!(
            found.inner,
            Range {
                low: 2.0,
                high: 5.0
            }
        );
    }
}
