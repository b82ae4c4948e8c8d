//! Evenly spaced levels at round numbers.

use crate::grid::Range;

/// `offset + k · interval`.
#[derive(Clone, Copy)]
pub(super) struct Series {
    pub offset: f64,
    pub interval: f64,
}

impl Series {
    pub fn position(self, value: f64) -> f64 {
        value / self.interval - self.offset / self.interval
    }

    /// Worked out in decimal, so that three times 0.1 is 0.3.
    pub fn term(self, k: i64) -> f64 {
        let in_decimal = || {
            let (step, step_power) = decimal(self.interval)?;
            let (start, start_power) = decimal(self.offset)?;
            let power = if start == 0 {
                step_power
            } else {
                step_power.min(start_power)
            };
            let scaled = |digits: i128, own: i32| match digits {
                0 => Some(0),
                _ => digits.checked_mul(10i128.checked_pow((own - power) as u32)?),
            };
            let steps = scaled(step, step_power)?.checked_mul(k.into())?;
            let digits = steps.checked_add(scaled(start, start_power)?)?;
            format!("{digits}e{power}").parse().ok()
        };
        in_decimal().unwrap_or(self.offset + k as f64 * self.interval)
    }

    /// How many terms have `low < term <= high`.
    fn count_within(self, range: Range) -> f64 {
        self.position(range.high).floor() - self.position(range.low).floor()
    }
}

/// The shortest digits, and their power of ten, that read back as this number.
fn decimal(number: f64) -> Option<(i128, i32)> {
    let text = format!("{number:e}");
    let (mantissa, power) = text.split_once('e')?;
    let decimals = mantissa.split_once('.').map_or(0, |(_, tail)| tail.len());
    Some((
        mantissa.replace('.', "").parse().ok()?,
        power.parse::<i32>().ok()? - decimals as i32,
    ))
}

/// The finest of 1, 2, 2.5 or 5 × 10^k that gives at most `count` levels. `None` for constant data.
pub(super) fn round_interval(range: Range, offset: f64, count: usize) -> Option<f64> {
    let half_span = range.high / 2.0 - range.low / 2.0;
    if half_span <= 0.0 {
        return None;
    }
    // Levels closer than a few units in the last place could not be told apart.
    let finest = 8.0 * f64::EPSILON * range.low.abs().max(range.high.abs()).max(offset.abs());
    let first_power = (half_span / (count + 1) as f64)
        .max(finest)
        .log10()
        .floor()
        .max(-307.0) as i32;
    (first_power..=f64::MAX_10_EXP)
        .flat_map(|power| ["1", "2", "2.5", "5"].map(|digits| format!("{digits}e{power}")))
        .filter_map(|text| text.parse().ok())
        .filter(|interval| (finest..f64::INFINITY).contains(interval))
        .find(|&interval| Series { offset, interval }.count_within(range) <= count as f64)
}
