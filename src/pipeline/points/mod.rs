//! From a file of points to what is contoured.

mod grid;
mod placing;

use std::sync::Arc;

use geo_types::Polygon;

pub(crate) use self::grid::{GridOptions, write_grid};
use self::placing::{frame, georef, plan_on_plane};
use super::input::plan;
use super::step::SteppedGrid;
use super::suspects::levels_with_advice;
use super::{FurtherLayer, Job, Prepared, SurfaceOptions, Terrain};
use crate::error::{Error, Result};

use crate::georef::{Crs, Georef, Placement, Plan, Reproject, Sink};
use crate::grid::{Field, MemoryField, Range, Survey, Window};
use crate::levels::Levels;
use crate::points::{
    Confidence, Frame, Gridded, Interpolant, Interpolation, Lattice, Points, Scatter,
};
use crate::wording::short;

use crate::raster::{Slice, WrapAxes, settle_wrap};
use crate::report::{Report, WithoutProgress};
use crate::trace::MeshTracer;
use crate::vector::{Feature, FieldKind, LayerSpec, Shape, Style, Value};

/// `None` if the job's input is a raster.
pub(super) fn prepare(job: &Job, report: &dyn Report) -> Result<Option<Prepared>> {
    let Some(points) = read(job, report)? else {
        return Ok(None);
    };
    let slice = Slice {
        band: 1,
        long_name: points.quantity.clone(),
        ..Slice::default()
    };
    let may_be_grid = points.is_table && !job.points.interpolates();
    let prepared = match may_be_grid
        .then(|| Lattice::find(&points.samples))
        .flatten()
    {
        Some(lattice) => {
            report.note(&format!(
                "{} is a regular grid, and is read as a raster; --interpolate takes it as points",
                points.label
            ));
            as_raster(job, lattice, points.crs, report)?
        }
        None => interpolated(job, points, report)?,
    };
    Ok(Some(Prepared { slice, ..prepared }))
}

fn read(job: &Job, report: &dyn Report) -> Result<Option<Points>> {
    job.points.check()?;
    let points = Points::read(&job.path, &job.points, &job.input, report)?;
    if points.is_none() && job.points != Default::default() && job.path.exists() {
        return Err(Error::input(format!(
            "{} holds no points, and the options for points do not apply to it: leave them out",
            job.path.display()
        )));
    }
    Ok(points)
}

fn as_raster(
    job: &Job,
    lattice: Lattice,
    crs: Option<Crs>,
    report: &dyn Report,
) -> Result<Prepared> {
    let mut georef = Georef {
        placement: Placement::Affine(lattice.transform),
        crs,
    };
    let mut size = (lattice.width, lattice.values.len() / lattice.width);
    georef.check(size, &job.path.display().to_string())?;
    let wrap = settle_wrap(job.input.wrap, &mut georef, &mut size);
    let values: Vec<f64> = (lattice.values.chunks(lattice.width))
        .flat_map(|row| &row[..size.0])
        .copied()
        .collect();
    let data: Arc<dyn Field> = Arc::new(MemoryField::new(values, size.0).with_wrap(wrap));
    let levels = surveyed_levels(job, &data, &georef, report)?;
    let grid = SteppedGrid::new(&georef, data.size(), wrap, job.surface.step)?;
    let plan = plan(job, &grid.georef, grid.size, wrap, grid.outline, report)?;
    let terrain = Terrain::Grid(job.surface.build(data, &grid.georef)?);
    Ok(assemble(job, terrain, grid.georef, plan, levels))
}

fn interpolated(job: &Job, points: Points, report: &dyn Report) -> Result<Prepared> {
    refuse_raster_options(job)?;
    let scatter = Scatter::new(points, job.surface.log, report)?;
    let of_values = (!job.surface.steepness).then(|| levels(job, Some(scatter.survey), report));
    let of_values = of_values.transpose()?;
    let interpolant = Interpolant::new(scatter, &job.points, job.threads, report)?;
    let (scatter, frame) = (&interpolant.scatter, frame(job, &interpolant)?);
    let georef = georef(scatter, frame);
    let mut outlines = Vec::from_iter(Gridded::near(&interpolant, frame, job.threads)?);
    let is_linear = job.points.method() == Interpolation::Linear;
    let of_mesh = |share| Confidence::of_mesh(scatter, share);
    let mut confidence = job
        .points
        .confidence
        .filter(|_| is_linear)
        .map(of_mesh)
        .transpose()?;

    let (terrain, plan, levels) = match of_values
        .clone()
        .zip(plan_for_mesh(job, scatter, frame, &outlines, report))
    {
        Some((levels, plan)) => (
            Terrain::Mesh(Arc::new(mesh_tracer(scatter, frame))),
            plan,
            levels,
        ),
        None => {
            let ((width, height), pixel) = (frame.size, short(frame.pixel));
            let unit = if scatter.plane == scatter.crs {
                ""
            } else {
                " m"
            };
            report.note(&format!(
                "interpolating on {width} by {height} pixels of {pixel}{unit}"
            ));
            outlines.push(vec![scatter.mesh.hull()]);
            let plan = plan_on_plane(job, job.map.reproject, scatter, frame, &outlines, report)?;
            let share = job.points.confidence.filter(|_| !is_linear);
            let grid = Gridded::new(&interpolant, frame, share.is_some(), job.threads, report)?;
            if let Some(share) = share {
                confidence = Some(Confidence::of_grid(grid.clone(), job.surface.log, share));
            }
            let data: Arc<dyn Field> = Arc::new(grid.into_field(job.surface.log));
            let levels =
                of_values.map_or_else(|| surveyed_levels(job, &data, &georef, report), Ok)?;
            (
                Terrain::Grid(job.surface.build(data, &georef)?),
                plan,
                levels,
            )
        }
    };
    let further_layer =
        confidence.map(|confidence| confidence_layer(confidence, plan.crs().cloned()));
    Ok(Prepared {
        further_layer,
        ..assemble(job, terrain, georef, plan, levels)
    })
}

/// `None` unless the triangles themselves can be contoured. The other surface options need a grid,
/// and so does a map that tears them apart; any other fault shows again when the grid is planned.
fn plan_for_mesh(
    job: &Job,
    scatter: &Scatter,
    frame: Frame,
    outlines: &[Vec<Polygon>],
    report: &dyn Report,
) -> Option<Plan> {
    let plain = SurfaceOptions {
        log: job.surface.log,
        ..SurfaceOptions::default()
    };
    let is_exact = job.points.method() == Interpolation::Linear
        && job.surface == plain
        && job.map.reproject != Reproject::Regrid;
    is_exact
        .then(|| plan_on_plane(job, Reproject::Vertices, scatter, frame, outlines, report).ok())?
}

fn surveyed_levels(
    job: &Job,
    data: &Arc<dyn Field>,
    georef: &Georef,
    report: &dyn Report,
) -> Result<Levels> {
    let survey = job.surface.survey(
        data,
        georef,
        Window::whole(data.size()),
        job.threads,
        report,
    )?;
    levels(job, survey, report)
}

fn assemble(job: &Job, terrain: Terrain, georef: Georef, plan: Plan, levels: Levels) -> Prepared {
    Prepared {
        slice: Slice::default(),
        terrain,
        georef,
        levels,
        plan: Arc::new(plan),
        detail: job.detail.in_pixels_of(job.surface.step as f64),
        threads: job.threads,
        further_layer: None,
    }
}

fn levels(job: &Job, survey: Option<Survey>, report: &dyn Report) -> Result<Levels> {
    let stored = |value: f64| Ok((value - job.input.add) / job.input.multiply);
    let resolve = |range: Range| job.levels.resolve(range);
    levels_with_advice(
        job,
        survey.ok_or_else(|| no_values(job))?,
        &stored,
        &resolve,
        report,
    )
}

fn no_values(job: &Job) -> Error {
    Error::input(format!(
        "{}: no row has a value: check --z",
        job.path.display()
    ))
}

/// Refuses the options that have no meaning for points.
fn refuse_raster_options(job: &Job) -> Result<()> {
    let fault = if job.map.tile.is_some() {
        "--window is for rasters: take part of the points with --bbox"
    } else if job.surface.step > 1 {
        "--step is for rasters: set the grid for points with --resolution"
    } else if matches!(job.input.wrap, WrapAxes::X | WrapAxes::Xy) {
        "--wrap is for rasters: leave it out for points"
    } else if job.points.confidence.is_some() && (job.surface.smooth > 0.0 || job.surface.steepness)
    {
        "--confidence is that of the values as interpolated: leave out --smooth and --quantity"
    } else {
        return Ok(());
    };
    Err(Error::usage(fault))
}

fn mesh_tracer(scatter: &Scatter, frame: Frame) -> MeshTracer {
    let (vertices, values) = (scatter.mesh.samples.iter())
        .map(|sample| {
            (
                frame.to_pixel(sample.position),
                scatter.to_data(sample.value),
            )
        })
        .unzip();
    // Rows run down, which turns each triangle over.
    let triangles = scatter.mesh.triangles().iter().map(|&[a, b, c]| [a, c, b]);
    let tracer = MeshTracer::new(vertices, values, triangles.collect());
    if scatter.logarithmic {
        tracer.logarithmic()
    } else {
        tracer
    }
}

fn confidence_layer(confidence: Confidence, crs: Option<Crs>) -> FurtherLayer {
    let features = move |prepared: &Prepared, report: &dyn Report, sink: Sink<Feature>| {
        let drawn = &prepared.levels.drawn;
        for (done, level) in drawn.iter().map(|level| level.value).enumerate() {
            let (levels, surface) = confidence.round(level, prepared.levels.range)?;
            let terrain = surface.map_or_else(|| prepared.terrain.clone(), Terrain::Grid);
            let feature = |polygon: Polygon| Feature {
                geometry: polygon.into(),
                z: level,
                values: vec![Value::Real(level)],
            };
            let round = Prepared {
                terrain,
                levels,
                ..prepared.clone()
            };
            round.bands(&WithoutProgress(report), &mut |bands| {
                sink(
                    bands
                        .into_iter()
                        .map(|band| feature(band.polygon))
                        .collect(),
                )
            })?;
            report.progress("confidence", (done + 1) as f64 / drawn.len() as f64);
        }
        Ok(())
    };
    let spec = LayerSpec::new(
        "confidence",
        Shape::Polygon,
        &[("level", FieldKind::Real)],
        crs,
    );
    FurtherLayer {
        spec: spec.styled(Style::Confidence),
        features: Arc::new(features),
    }
}
