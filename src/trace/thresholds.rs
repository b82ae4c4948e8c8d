//! The values at which levels are really traced.

use crate::grid::Range;
use crate::levels::Levels;
use crate::surface::{Scaling, Surface};

/// Keeps thresholds off round numbers. On a flat within about 1e-12 of the range from a threshold,
/// rounding alone would say where the line runs, and data such as 9.999995 must not land there.
const UNROUND: f64 = 3.0 / std::f64::consts::PI;

/// A level is traced this far below itself, as a share of the range, so that a value equal to it
/// counts as above.
const TIE_SHARE: f64 = 5e-7 * UNROUND;

/// The most that a level is lowered, as a share of the gap to its neighbours.
const GAP_SHARE: f64 = 1e-3 * UNROUND;

/// Each level, lowered a little and put in the scaled units of a surface.
pub(super) struct Thresholds {
    pub scaling: Scaling,
    /// Ascending, between −∞ and +∞, so that band `k` runs from `limits[k]` to `limits[k + 1]`.
    limits: Vec<f64>,
}

impl Thresholds {
    pub fn new(levels: &Levels, surface: &Surface) -> Self {
        match (&surface.steepness, surface.logarithmic) {
            (None, false) => Self::plain(levels),
            (None, true) => Self::logarithmic(levels),
            // The square of the gradient scales otherwise than the values that it is made from.
            (Some(_), _) => {
                // Nothing is taken off it first, so its rounding is that of its whole height.
                let range = Range {
                    low: levels.range.low.min(0.0),
                    ..levels.range
                };
                let values = levels.values();
                let lowered = drops(&values, range).map(|(level, drop)| level - drop);
                Self::with_scaling(lowered.map(|level| level * level.abs()), Scaling::NONE)
            }
        }
    }

    /// For a surface in the data's own units.
    pub fn plain(levels: &Levels) -> Self {
        Self::scaled(&levels.values(), levels.range)
    }

    /// For a surface that is the logarithm of the data.
    pub fn logarithmic(levels: &Levels) -> Self {
        // A range may be given down to zero or below. What lies there is put under every logarithm.
        const FLOOR: f64 = -1000.0;
        let ln = |value: f64| if value > 0.0 { value.ln() } else { FLOOR };
        let values: Vec<f64> = levels.values().into_iter().map(ln).collect();
        let high = ln(levels.range.high);
        let lows = values
            .iter()
            .map(|value| value - 1.0)
            .chain([ln(levels.range.low)]);
        let range = Range {
            low: lows.filter(|&low| low > FLOOR).fold(high, f64::min),
            high,
        };
        Self::scaled(&values, range)
    }

    /// Levels are lowered after the shift to zero: beside a large offset the drop would round away.
    fn scaled(levels: &[f64], range: Range) -> Self {
        let scaling = Scaling::for_range(range.low, range.high);
        let lowered =
            drops(levels, range).map(|(level, drop)| scaling.apply(level) - drop * scaling.factor);
        Self::with_scaling(lowered, scaling)
    }

    fn with_scaling(thresholds: impl Iterator<Item = f64>, scaling: Scaling) -> Self {
        let limits = [f64::NEG_INFINITY]
            .into_iter()
            .chain(thresholds)
            .chain([f64::INFINITY])
            .collect();
        Self { scaling, limits }
    }

    #[inline(always)]
    pub fn of(&self, level: usize) -> f64 {
        self.limits[level + 1]
    }

    /// The distance to the nearer neighbouring level.
    pub fn gap(&self, level: usize) -> f64 {
        let [below, own, above] = [0, 1, 2].map(|step| self.limits[level + step]);
        (own - below).min(above - own)
    }

    /// The band that holds a value, which is also the number of levels at or below it.
    #[inline]
    pub fn band(&self, value: f64) -> usize {
        self.limits[1..self.limits.len() - 1].partition_point(|&limit| limit <= value)
    }

    /// As [`Thresholds::band`], for a value that can be past none but these levels.
    #[inline(always)]
    pub fn band_among(&self, value: f64, levels: &std::ops::Range<usize>) -> usize {
        levels.start
            + self.limits[levels.start + 1..=levels.end].partition_point(|&limit| limit <= value)
    }

    /// As [`Thresholds::band`] for a finite value, and faster if the band is near `guess`.
    #[inline(always)]
    pub fn band_near(&self, value: f64, mut guess: usize) -> usize {
        while value < self.limits[guess] {
            guess -= 1;
        }
        while value >= self.limits[guess + 1] && guess + 2 < self.limits.len() {
            guess += 1;
        }
        guess
    }

    /// The lower and upper limit of a band.
    #[inline(always)]
    pub fn limits(&self, band: usize) -> (f64, f64) {
        (self.limits[band], self.limits[band + 1])
    }
}

/// Each level, and how far it is lowered.
fn drops(levels: &[f64], range: Range) -> impl Iterator<Item = (f64, f64)> {
    let tie = TIE_SHARE * range.high - TIE_SHARE * range.low;
    levels.iter().enumerate().map(move |(index, &level)| {
        let below = if index > 0 {
            levels[index - 1]
        } else {
            range.low
        };
        let above = levels
            .get(index + 1)
            .map_or(f64::INFINITY, |next| next - level);
        // The last of these keeps one absurdly low pixel from moving the level.
        let gaps = [level - below, above, level.abs().max(range.high - level)];
        (
            level,
            gaps.into_iter()
                .filter(|&gap| gap > 0.0)
                .fold(tie, |least, gap| least.min(GAP_SHARE * gap)),
        )
    })
}
