//! Areas and volumes about a job's levels.

use super::{Input, Job, Terrain};
use crate::error::Result;
use crate::measure::table::Cell;
use crate::measure::{Amounts, Measurer};
use crate::raster::Slice;
use crate::report::Report;

/// A row for each level of each selected band.
pub(crate) struct Volumes {
    pub names: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
    /// The area that has values, and their mean, in each band that has any.
    pub totals: Vec<(f64, f64)>,
    /// Without a CRS, lengths are in the input's own units.
    pub is_in_metres: bool,
}

pub(crate) fn volumes(job: &Job, report: &dyn Report) -> Result<Volumes> {
    job.points.refuse_confidence()?;
    let input = Input::open(job, report)?;
    let (slices, region) = (input.slices(), input.plan().region()?);
    let mut names = source_names(slices);
    names.extend([
        "level",
        "area_above",
        "volume_above",
        "area_below",
        "volume_below",
    ]);
    let (mut rows, mut totals) = (Vec::new(), Vec::new());
    for (index, slice) in slices.iter().enumerate() {
        let Some(prepared) = input.prepare(index, report)? else {
            continue;
        };
        // A listed level counts even beyond the data: it may be the base of a pile, or a flood.
        let drawn = prepared.levels.drawn.iter().map(|level| level.value);
        let mut levels: Vec<f64> = drawn
            .chain(job.levels.fixed.iter().map(|level| level + 0.0))
            .collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let measurer = Measurer {
            levels: &levels,
            range: prepared.levels.range,
            georef: &prepared.georef,
            region: region.as_deref(),
        };
        let slabs = match &prepared.terrain {
            Terrain::Grid(surface) => measurer.grid(surface, job.threads, report)?,
            Terrain::Mesh(mesh) => measurer.mesh(mesh)?,
        };
        let row = |Amounts {
                       level,
                       area_above,
                       volume_above,
                       area_below,
                       volume_below,
                   }| {
            let numbers = [level, area_above, volume_above, area_below, volume_below];
            source_cells(slices, slice)
                .into_iter()
                .chain(numbers.map(Cell::Number))
                .collect()
        };
        rows.extend(slabs.amounts().into_iter().map(row));
        totals.extend((slabs.area() > 0.0).then(|| (slabs.area(), slabs.mean())));
    }
    if totals.is_empty() {
        report.note(
            "there is nothing to measure: every pixel is missing, or outside the area asked for",
        );
    } else if rows.is_empty() {
        report.note("no level lies within the values: list some with --levels");
    }
    Ok(Volumes {
        names,
        rows,
        totals,
        is_in_metres: input.crs().is_some(),
    })
}

/// The columns that tell the selected bands apart: none if there is one.
pub(super) fn source_names(slices: &[Slice]) -> Vec<&'static str> {
    let has_time = slices.iter().any(|slice| slice.valid_time.is_some());
    let count = if slices.len() > 1 {
        1 + usize::from(has_time)
    } else {
        0
    };
    ["src_band", "valid_time"][..count].to_vec()
}

pub(super) fn source_cells(slices: &[Slice], slice: &Slice) -> Vec<Cell> {
    let cells = [
        Cell::Count(slice.band),
        Cell::Text(slice.valid_time.clone()),
    ];
    cells[..source_names(slices).len()].to_vec()
}
