//! Compares adaptive grids with uniform ones of the same error, on Thomson's two functions and a narrow peak.

use isoseam::geo_types::Rect;
use isoseam::{AdaptiveGrid, ErrorGoal};

type Function = fn(f64, f64) -> f64;

fn two_bumps(x: f64, y: f64) -> f64 {
    let (u, v) = (x - 2.0, y - 1.3);
    (-2.0 * (x - 1.0).powi(2) - 3.0 * (y - 1.0).powi(2)).exp()
        + (-5.0 * u * u - 3.0 * v * v - 7.0 * u * v).exp()
}

fn ripples(x: f64, y: f64) -> f64 {
    (-0.06 * x.hypot(y)).exp() * (std::f64::consts::TAU * x.hypot(y) / 3.0).cos()
}

fn narrow_peak(x: f64, y: f64) -> f64 {
    1.0 / (1.0 + x * x + y * y)
}

/// The evaluations, and the greatest true error.
fn measure(
    f: Function,
    area: Rect,
    start: (usize, usize),
    goal: ErrorGoal,
) -> isoseam::Result<(usize, f64)> {
    let slope = |x, y, dx, dy| (f(x + dx, y + dy) - f(x - dx, y - dy)) / 2e-6;
    let sampled = AdaptiveGrid::new(area, start, goal, |x, y| {
        (f(x, y), [slope(x, y, 1e-6, 0.0), slope(x, y, 0.0, 1e-6)])
    })?;
    let shares = || (0..=400).map(|step| f64::from(step) / 400.0);
    let points = shares().flat_map(|u| {
        shares().map(move |v| {
            (
                area.min().x + u * area.width(),
                area.min().y + v * area.height(),
            )
        })
    });
    let errors = points.filter_map(|(x, y)| Some((sampled.sample(x, y)?.0 - f(x, y)).abs()));
    Ok((sampled.evaluations(), errors.fold(0.0, f64::max)))
}

fn main() -> isoseam::Result<()> {
    let bumps = (
        "f1",
        two_bumps as Function,
        Rect::new((0.0, 0.0), (3.0, 2.0)),
        (6, 4),
    );
    let ripples = (
        "f2",
        ripples as Function,
        Rect::new((0.25, 0.25), (12.25, 12.25)),
        (12, 12),
    );
    let peak = (
        "peak",
        narrow_peak as Function,
        Rect::new((-12.0, -12.0), (12.0, 12.0)),
        (12, 12),
    );
    println!(
        "| Function | Goal | Evaluations | True error | Evaluations of a uniform grid with that error |\n|---|---|---|---|---|"
    );
    for ((name, f, area, start), goal) in [
        (bumps, ErrorGoal::Vertical(8e-4)),
        (bumps, ErrorGoal::Vertical(1e-4)),
        (
            bumps,
            ErrorGoal::Horizontal {
                distance: 2e-3,
                flat: 0.05,
            },
        ),
        (ripples, ErrorGoal::Vertical(1e-2)),
        (ripples, ErrorGoal::Vertical(1e-3)),
        (
            ripples,
            ErrorGoal::Horizontal {
                distance: 2e-2,
                flat: 0.05,
            },
        ),
        (peak, ErrorGoal::Vertical(1e-3)),
    ] {
        let (evaluations, error) = measure(f, area, start, goal)?;
        let mut cells = start;
        let uniform = loop {
            match measure(f, area, cells, ErrorGoal::Vertical(f64::INFINITY))? {
                (evaluations, uniform_error) if uniform_error <= error => break evaluations,
                _ => cells = (cells.0 + start.0 / 2, cells.1 + start.1 / 2),
            }
        };
        println!("| {name} | `{goal:?}` | {evaluations} | {error:.1e} | {uniform} |");
    }
    Ok(())
}
