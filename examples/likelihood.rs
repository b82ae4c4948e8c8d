//! Confidence regions for the mean and standard deviation of a normal sample, as contours of the
//! log-likelihood. It prints each region as WKT.

use isoseam::geo_types::Rect;
use isoseam::{AdaptiveGrid, ErrorGoal, Options};

const SAMPLE: [f64; 12] = [4.2, 5.1, 3.8, 6.0, 5.5, 4.9, 4.4, 5.8, 3.1, 5.2, 6.4, 4.7];

/// The log-likelihood, less a constant, and its gradient.
fn log_likelihood(mean: f64, deviation: f64) -> (f64, [f64; 2]) {
    let count = SAMPLE.len() as f64;
    let scores = SAMPLE.map(|value| (value - mean) / deviation);
    let (sum, squares): (f64, f64) = (scores.iter().sum(), scores.iter().map(|z| z * z).sum());
    (
        -count * deviation.ln() - squares / 2.0,
        [sum / deviation, (squares - count) / deviation],
    )
}

fn main() -> isoseam::Result<()> {
    let mean = SAMPLE.iter().sum::<f64>() / SAMPLE.len() as f64;
    let variance = SAMPLE
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / SAMPLE.len() as f64;
    let (best, _) = log_likelihood(mean, variance.sqrt());

    // Far from the peak the surface is steep, and a large error in value hardly moves a contour.
    let goal = ErrorGoal::Horizontal {
        distance: 1e-3,
        flat: 1.0,
    };
    let sampled = AdaptiveGrid::new(
        Rect::new((3.5, 0.4), (6.5, 2.4)),
        (6, 4),
        goal,
        log_likelihood,
    )?;
    println!(
        "{} evaluations in {} cells",
        sampled.evaluations(),
        sampled.cells()
    );

    // With two parameters, Wilks's theorem puts the region of confidence p within ln(1 − p) of the peak.
    for confidence in [0.5, 0.9, 0.99f64] {
        let options = Options::new()
            .levels([best + (1.0 - confidence).ln()])
            .tolerance(0.1);
        for isoline in sampled.grid().isolines(&options)? {
            let points: Vec<_> = isoline
                .line
                .coords()
                .map(|at| format!("{:.3} {:.3}", at.x, at.y))
                .collect();
            println!("{confidence}: LINESTRING ({})", points.join(", "));
        }
    }
    Ok(())
}
