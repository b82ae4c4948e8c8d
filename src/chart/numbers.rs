//! Numbers as a reader wants them.

/// The shortest text for a number, with a true minus sign. Digits that only rounding gave are left out.
pub(crate) fn plain(number: f64) -> String {
    let number: f64 = format!("{number:.13e}").parse().unwrap_or(number);
    let (full, short) = ((number + 0.0).to_string(), format!("{number:e}"));
    let is_long = number != 0.0 && !(1e-4..1e7).contains(&number.abs()) && short.len() < full.len();
    if is_long { short } else { full }.replace('-', "−")
}

/// A measured value, to a digit that is no coarser than `precision`.
pub(crate) fn rounded(number: f64, precision: f64) -> String {
    let decimals = -(precision.log10() + 1e-9).floor();
    if decimals.is_nan() || decimals > 300.0 {
        return plain(number);
    }
    let decimals = decimals.max(0.0) as usize;
    let number: f64 = format!("{number:.decimals$}").parse().unwrap_or(number);
    match decimals {
        1..=4 => format!("{:.decimals$}", number + 0.0).replace('-', "−"),
        _ => plain(number),
    }
}

/// Round numbers from `low` to `high`, at most `most` steps apart in all: the multiples of 1, 2 or
/// 5 times a power of ten.
pub(crate) fn ticks(low: f64, high: f64, most: usize) -> Vec<f64> {
    let least = (high - low) / most.max(1) as f64;
    let power = 10f64.powf(least.log10().floor());
    let step = ([1.0, 2.0, 5.0, 10.0].into_iter().map(|digit| digit * power))
        .find(|&step| step >= least && step.is_normal());
    step.map_or_else(Vec::new, |step| {
        multiples(low, high, step).take(most + 2).collect()
    })
}

/// The multiples of `step` from `low` to `high`, both included.
pub(super) fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
    (first as i64..=last as i64).map(move |k| k as f64 * step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_have_just_enough_digits() {
        let numbers = [
            1012.0,
            0.1 + 0.2,
            -2.5,
            -0.0,
            101_325.0,
            3e-8,
            2e9,
            12_345_678.0,
        ];
        let expected = [
            "1012", "0.3", "−2.5", "0", "101325", "3e−8", "2e9", "12345678",
        ];
        assert_eq!(numbers.map(plain), expected);
    }

    #[test]
    fn measured_values_keep_their_decimals() {
        assert_eq!(rounded(1032.46, 1.0), "1032");
        assert_eq!(rounded(101_324.6, 100.0), "101325");
        assert_eq!(rounded(-0.996, 0.025), "−1.00");
        assert_eq!(rounded(-0.001, 0.1), "0.0");
        assert_eq!(rounded(3.3333e-8, 1e-9), "3.3e−8");
    }

    #[test]
    fn ticks_are_round_and_few() {
        assert_eq!(ticks(-3.0, 41.0, 5), [0.0, 10.0, 20.0, 30.0, 40.0]);
        assert!(ticks(1.0, 1.0, 5).is_empty());
    }
}
