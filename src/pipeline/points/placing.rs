//! The points' plane, the grid on it, and the way from there to the output.

use geo_types::{Coord, Polygon};

use crate::error::{Error, Result};
use crate::georef::{
    Clip, Crs, Georef, MapOptions, Placement, Plan, Reproject, Request, Transform,
};
use crate::grid::Wrap;
use crate::pipeline::Job;
use crate::pipeline::input::read_clip;
use crate::points::{Frame, Gridded, Interpolant, Scatter};
use crate::report::Report;
use crate::wording::{short, significant};

/// The CRS that `--resolution` is measured in.
pub(super) fn asked_crs<'a>(job: &'a Job, scatter: &'a Scatter) -> Option<&'a Crs> {
    job.map.to_crs.as_ref().or(scatter.crs.as_ref())
}

/// The way from the points' plane to the CRS asked for.
pub(super) fn from_plane(job: &Job, scatter: &Scatter) -> Result<Transform> {
    Transform::between(scatter.plane.as_ref(), asked_crs(job, scatter))
}

/// How many units of the CRS asked for there are to one on the points' plane.
pub(super) fn scale(job: &Job, scatter: &Scatter) -> Result<f64> {
    let transform = from_plane(job, scatter)?;
    if transform.is_identity() {
        return Ok(1.0);
    }
    let (bounds, samples) = (scatter.mesh.bounds, &scatter.mesh.samples);
    let step = 1e-5 * bounds.width().max(bounds.height());
    let scale_at = |position: Coord| {
        let from = transform.forward(position)?;
        let [a, b] = [(step, 0.0), (0.0, step)].map(|way| transform.forward(position + way.into()));
        let (a, b) = (a? - from, b? - from);
        Some((a.x * b.y - a.y * b.x).abs().sqrt() / step)
    };
    // The median is safe from a pole or a cut in the map.
    let spread = samples.iter().step_by(samples.len() / 100 + 1);
    let mut scales: Vec<f64> = spread
        .filter_map(|sample| scale_at(sample.position))
        .collect();
    scales.sort_by(f64::total_cmp);
    (scales
        .get(scales.len() / 2)
        .copied()
        .filter(|&scale| scale > 0.0))
    .ok_or_else(|| {
        Error::input(format!(
            "{}: the points lie outside the CRS of --to-crs: check it, and --src-crs",
            scatter.label
        ))
    })
}

/// `--resolution` on the points' plane. A pixel that holds all the points is a mistake of units.
fn asked_pixel(job: &Job, scatter: &Scatter, resolution: f64) -> Result<f64> {
    let (scale, bounds) = (scale(job, scatter)?, scatter.mesh.bounds);
    let span = scale * bounds.width().max(bounds.height());
    if resolution <= span {
        return Ok(resolution / scale);
    }
    let unit = asked_crs(job, scatter).and_then(Crs::unit_name);
    Err(Error::input(format!(
        "{}: the points span only {}, and --resolution is {}: give a smaller one. Its unit is {}",
        scatter.label,
        short(significant(span, 3)),
        short(resolution),
        unit.map_or("that of x and y".into(), |unit| format!("the {unit}")),
    )))
}

pub(super) fn frame(job: &Job, interpolant: &Interpolant) -> Result<Frame> {
    let pixel = match job.map.resolution {
        Some(resolution) => asked_pixel(job, &interpolant.scatter, resolution)?,
        None => Frame::rounded(Frame::fitting_pixel(interpolant)),
    };
    Frame::aligned(interpolant.scatter.mesh.bounds, pixel, Gridded::MARGIN)
}

pub(super) fn georef(scatter: &Scatter, frame: Frame) -> Georef {
    Georef {
        placement: Placement::Affine(frame.transform()),
        crs: scatter.plane.clone(),
    }
}

/// The way to the output, which is in the file's own CRS unless another is asked for.
pub(super) fn plan_on_plane(
    job: &Job,
    reproject: Reproject,
    scatter: &Scatter,
    frame: Frame,
    outlines: &[Vec<Polygon>],
    report: &dyn Report,
) -> Result<Plan> {
    let mut options = MapOptions {
        resolution: None,
        reproject,
        ..job.map.clone()
    };
    if scatter.plane != scatter.crs && !options.default_wgs84 {
        options.to_crs = asked_crs(job, scatter).cloned();
    }

    let mut clips: Vec<Clip> = outlines
        .iter()
        .cloned()
        .map(|polygons| Clip {
            polygons,
            crs: None,
        })
        .collect();
    if let Some(path) = &job.map.clip {
        let clip = read_clip(path)?;
        clips.push(Clip {
            crs: clip.crs.or_else(|| scatter.crs.clone()),
            ..clip
        });
    }
    let request = Request {
        georef: &georef(scatter, frame),
        size: frame.size,
        wrap: Wrap::default(),
        options: &options,
        clips: &clips,
        tolerance: job.detail.tolerance,
        threads: job.threads,
    };
    Plan::new(request, report)
}
