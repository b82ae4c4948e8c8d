//! Slopes at the nodes, from finite differences along one axis. A missing difference is NaN.

use crate::lanes::{larger, smaller};

/// How many nodes to each side a slope depends on.
pub(super) const REACH: usize = 3;

/// How the slope at each pixel is estimated from its neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Gradients {
    /// Fourth order on smooth data, and limited so that flats stay flat.
    #[default]
    Limited,
    /// The slope of the parabola through three pixels. It ripples beside flats and cliffs.
    Parabolic,
    /// Never overshoots between pixels, and so flattens true peaks.
    Monotone,
}

/// Fills `slopes` for consecutive nodes, the first of them at `values[first]`. Neighbours along
/// the axis are `stride` apart.
#[inline(always)]
pub(super) fn slopes(
    rule: Gradients,
    values: &[f64],
    first: usize,
    stride: usize,
    slopes: &mut [f64],
) {
    let count = slopes.len();
    let shifted = |steps: usize| &values[first + steps * stride - 2 * stride..][..count];
    let (a, b, c, d, e) = (shifted(0), shifted(1), shifted(2), shifted(3), shifted(4));
    match rule {
        Gradients::Parabolic => {
            (0..count).for_each(|i| slopes[i] = central(c[i] - b[i], d[i] - c[i]))
        }
        Gradients::Monotone => {
            (0..count).for_each(|i| slopes[i] = monotone(c[i] - b[i], d[i] - c[i]))
        }
        Gradients::Limited => {
            for i in 0..count {
                slopes[i] = limited(b[i] - a[i], c[i] - b[i], d[i] - c[i], e[i] - d[i]);
            }
        }
    }
    if (0..count).fold(false, |at_rim, i| at_rim | (b[i] + d[i]).is_nan()) {
        for i in (0..count).filter(|&i| !c[i].is_nan() && (b[i] + d[i]).is_nan()) {
            let node = first + i;
            slopes[i] = match b[i].is_nan() {
                true => one_sided(rule, [0, 1, 2, 3].map(|k| values[node + k * stride])),
                false => -one_sided(rule, [0, 1, 2, 3].map(|k| values[node - k * stride])),
            };
        }
    }
}

/// Whichever is nearer zero if their signs agree, else 0.
#[inline(always)]
fn minmod(p: f64, q: f64) -> f64 {
    larger(0.0, smaller(p, q)) + smaller(0.0, larger(p, q))
}

#[inline(always)]
fn central(left: f64, right: f64) -> f64 {
    (left + right) / 2.0
}

#[inline(always)]
fn monotone(left: f64, right: f64) -> f64 {
    minmod(central(left, right), 2.0 * minmod(left, right))
}

#[inline(always)]
fn known_or(value: f64, fallback: f64) -> f64 {
    if value.is_nan() { fallback } else { value }
}

/// A fourth-order estimate under a limiter in the style of Huynh's, which lets true peaks through.
#[inline(always)]
fn limited(far_left: f64, left: f64, right: f64, far_right: f64) -> f64 {
    let (bend_left, bend, bend_right) = (left - far_left, right - left, far_right - right);
    let estimate = central(left, right) - known_or((bend_right - bend_left) * (1.0 / 12.0), 0.0);
    let trend = minmod(
        left + minmod(known_or(bend_left, bend), bend) / 2.0,
        right - minmod(bend, known_or(bend_right, bend)) / 2.0,
    );
    let (steady, curved) = (2.0 * minmod(left, right).abs(), 1.5 * trend.abs());
    let limit = larger(steady, curved);
    minmod(
        estimate,
        if trend == 0.0 {
            0.0
        } else {
            limit.copysign(trend)
        },
    )
}

/// The slope at the first of four nodes, toward the others.
fn one_sided(rule: Gradients, z: [f64; 4]) -> f64 {
    let d1 = z[1] - z[0];
    if d1.is_nan() {
        return 0.0;
    }
    let d2 = known_or(z[2] - z[1], d1);
    let d3 = if z[2].is_nan() {
        d2
    } else {
        known_or(z[3] - z[2], d2)
    };
    let parabolic = d1 - (d2 - d1) / 2.0;
    if rule == Gradients::Parabolic {
        return parabolic;
    }
    let trend = minmod(d1, d2).abs().max(minmod(d1, 2.0 * d2 - d3).abs());
    minmod(parabolic, (2.0 * trend).copysign(d1))
}
