//! Positions along an axis whose pixel centres are unevenly spaced.
//!
//! Between centres the coordinate follows the same quadratic spline as the surface does, so lines
//! have no corners where the spacing changes, and a plane stays a plane.

/// The coordinate at a position in pixels. Beyond the end centres the last step repeats.
pub(super) fn coordinate(centres: &[f64], position: f64) -> f64 {
    let index = position - 0.5;
    let last = match centres.len() {
        0 => return position,
        1 => return centres[0] + index,
        count => count - 1,
    };
    if index <= 0.0 {
        return centres[0] + index * (centres[1] - centres[0]);
    }
    if index >= last as f64 {
        return centres[last] + (index - last as f64) * (centres[last] - centres[last - 1]);
    }
    let before = index as usize;
    let (start, end, t) = (centres[before], centres[before + 1], index - before as f64);
    let (leaving, arriving) = (slope(centres, before), slope(centres, before + 1));
    let middle = 2.0 * (end - start) - (leaving + arriving) / 2.0;
    match t <= 0.5 {
        true => start + t * (leaving + t * (middle - leaving)),
        false => end - (1.0 - t) * (arriving + (1.0 - t) * (middle - arriving)),
    }
}

/// The inverse of [`coordinate`].
pub(super) fn position(centres: &[f64], wanted: f64) -> f64 {
    let way = (coordinate(centres, 1.5) - coordinate(centres, 0.5)).signum();
    let passed = centres.partition_point(|&centre| centre * way <= wanted * way);
    let (mut low, mut high) = (passed as f64 - 0.5, passed as f64 + 0.5);
    let miss = |position| (coordinate(centres, position) - wanted) * way;
    if passed > 0 && passed < centres.len() {
        // The spline is so nearly straight over what is left that the secant below finishes the job.
        for _ in 0..16 {
            let middle = (low + high) / 2.0;
            *(if miss(middle) <= 0.0 {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
    }
    low + (high - low) * miss(low) / (miss(low) - miss(high))
}

/// The step per pixel at a centre, kept close enough to its neighbours' that the spline is monotone.
fn slope(centres: &[f64], index: usize) -> f64 {
    let last = centres.len() - 1;
    let step = |from: usize| centres[from.min(last - 1) + 1] - centres[from.min(last - 1)];
    let (before, after) = (step(index.saturating_sub(1)), step(index));
    let parabolic = match index {
        0 => after + (after - step(1)) / 2.0,
        _ if index == last => before + (before - step(last.saturating_sub(2))) / 2.0,
        _ => (before + after) / 2.0,
    };
    let least = before.abs().min(after.abs());
    (parabolic * after.signum())
        .max(0.25 * least)
        .min(1.75 * least)
        .copysign(after)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_monotone_through_the_centres_and_can_be_inverted() {
        let centres = [100.0, 99.0, 60.0, 59.9, 50.0, 0.0];
        for (index, &centre) in centres.iter().enumerate() {
            assert_eq!(coordinate(&centres, index as f64 + 0.5), centre);
        }
        for at in (-100..700).map(|step| f64::from(step) / 100.0) {
            let here = coordinate(&centres, at);
            assert!(coordinate(&centres, at + 0.01) < here);
            assert!((position(&centres, here) - at).abs() < 1e-7);
        }
    }

    #[test]
    fn follows_a_parabola_exactly() {
        let truth = |index: f64| (index + 5.0).powi(2);
        let centres = [0.0, 1.0, 2.0, 3.0].map(truth);
        for index in [0.2, 0.9, 1.5, 2.7] {
            assert!((coordinate(&centres, index + 0.5) - truth(index)).abs() < 1e-12);
        }
    }
}
