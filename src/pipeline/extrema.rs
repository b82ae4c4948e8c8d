//! Finding a job's highs, lows and saddles.

use std::path::Path;

use geo_types::{Coord, Rect};

use super::contour::write;
use super::{Job, Prepared, Terrain, Written};
use crate::error::Result;
use crate::extrema::{self, Domain, ExtremaOptions, Extremum};
use crate::georef::Sink;
use crate::grid::{Field, Window};
use crate::report::Report;
use crate::vector::{Feature, LayerSpec, OutputOptions};
use crate::wording::short;

/// A global field of up to this many pixels is searched whole, whatever part of it is wanted, so
/// that a feature has the same prominence on every map.
const WHOLE_GLOBE: usize = 1 << 23;

/// Writes them as a layer of points.
pub(crate) fn extrema(
    job: &Job,
    wanted: &ExtremaOptions,
    output: &Path,
    options: &OutputOptions,
    report: &dyn Report,
) -> Result<Written> {
    wanted.check()?;
    let features = |prepared: &Prepared, report: &dyn Report, sink: Sink<Feature>| {
        let feature = |found: Extremum| {
            let kind = found.kind.name();
            Feature::extremum(found.position, kind, found.value, found.prominence)
        };
        let found = find(job, prepared, wanted, report)?;
        sink(found.into_iter().map(feature).collect())
    };
    let written = write(
        job,
        LayerSpec::extrema(None),
        &features,
        output,
        options,
        report,
    )?;
    if written.layers.iter().all(|layer| layer.features == 0) {
        report.note(&match written.levels.first() {
            None => "the layer is empty: every pixel is missing".to_owned(),
            Some(levels) => format!(
                "the layer is empty: nothing of the kinds asked for, away from the border, has a \
                 prominence of {} or more (see --min-prominence)",
                short(wanted.prominence_needed(levels))
            ),
        });
    }
    Ok(written)
}

/// Those of one band, in the output's coordinates. They are found on the source's own surface, even
/// where lines would come from a regrid.
pub(super) fn find(
    job: &Job,
    prepared: &Prepared,
    wanted: &ExtremaOptions,
    report: &dyn Report,
) -> Result<Vec<Extremum>> {
    let wanted = ExtremaOptions {
        min_distance: wanted.min_distance / job.surface.step as f64,
        ..wanted.clone()
    };
    let levels = &prepared.levels;
    let found = match &prepared.terrain {
        Terrain::Grid(surface) => {
            let domain = domain(prepared, &*surface.field);
            extrema::on_surface(surface, &domain, levels, &wanted, prepared.threads, report)?
        }
        Terrain::Mesh(mesh) => extrema::on_mesh(mesh, levels, &wanted),
    };
    let pixels: Vec<Coord> = found.iter().map(|extremum| extremum.position).collect();
    let placed = found.into_iter().zip(prepared.plan.points(&pixels)?);
    let range = job.levels.range;
    Ok(placed
        .filter_map(|(extremum, position)| {
            let value = extremum.value;
            Some(Extremum {
                position: position?,
                value: range.map_or(value, |range| value.clamp(range.low, range.high)),
                ..extremum
            })
        })
        .collect())
}

fn domain(prepared: &Prepared, field: &dyn Field) -> Domain {
    let whole = Window::whole(field.size());
    let window = match field.wrap().x && whole.area() <= WHOLE_GLOBE {
        true => whole,
        false => prepared.plan.window(),
    };
    let (cols, rows) = (window.cols(), window.rows());
    let pole = |edge: i64| (prepared.plan.pole_rows()).find(|y| (y - edge as f64).abs() < 1.0);
    let (first, last) = (pole(rows.start), pole(rows.end));
    let extent = Rect::new(
        (cols.start as f64, first.unwrap_or(rows.start as f64)),
        (cols.end as f64, last.unwrap_or(rows.end as f64)),
    );
    Domain::new(field, Some(extent), [first.is_some(), last.is_some()])
}
