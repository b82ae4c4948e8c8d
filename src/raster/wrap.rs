//! Finding out whether a grid goes round the globe.

use super::options::WrapAxes;
use crate::georef::{Georef, Placement};
use crate::grid::Wrap;

/// How far from 360° a whole turn may be, in pixels. Files round their coordinates.
const SLACK: f64 = 0.05;

/// Settles the periodic axes. A global grid loses any columns that repeat its first ones, and its
/// longitudes are made to span 360° exactly.
pub(crate) fn settle(asked: WrapAxes, georef: &mut Georef, width: &mut usize) -> Wrap {
    let geographic = || georef.crs.as_ref().is_some_and(|crs| crs.is_geographic());
    let period = match asked != WrapAxes::None && geographic() {
        true => columns_in_a_turn(&georef.placement, *width),
        false => None,
    };
    if let Some(period) = period {
        *width = period;
        match &mut georef.placement {
            Placement::Affine(t) => {
                let step = (360.0 / period as f64).copysign(t[1]);
                t[0] += (t[1] - step) / 2.0;
                t[1] = step;
            }
            Placement::Axes { x, .. } => *x = x[..period].into(),
            Placement::Arrays { .. } => {}
        }
    }
    Wrap {
        x: period.is_some() || matches!(asked, WrapAxes::X | WrapAxes::Xy),
        y: asked == WrapAxes::Xy,
    }
}

fn columns_in_a_turn(placement: &Placement, width: usize) -> Option<usize> {
    let period = match placement {
        Placement::Affine(t) if t[2] == 0.0 && t[4] == 0.0 => {
            let columns = 360.0 / t[1].abs();
            ((columns - columns.round()).abs() <= SLACK).then_some(columns.round() as usize)?
        }
        Placement::Axes { x, .. } => {
            let steps = x.windows(2).map(|pair| (pair[1] - pair[0]).abs());
            let widest = steps.fold(0.0, f64::max);
            let short_of_a_turn = |longitude: &f64| 360.0 - (longitude - x[0]).abs();
            let first_step = (x.get(1)? - x[0]).abs();
            let within = x.partition_point(|x| short_of_a_turn(x) > SLACK * first_step);
            let gap = short_of_a_turn(x[..within].last()?);
            (gap <= widest * (1.0 + SLACK)).then_some(within)?
        }
        _ => return None,
    };
    (2..=width).contains(&period).then_some(period)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_is_found_with_or_without_a_repeated_column() {
        let even = Placement::Affine([-1.25, 2.5, 0.0, 90.0, 0.0, -2.5]);
        let listed = |count: u8| Placement::Axes {
            x: (0..count).map(|col| f64::from(col) * 2.5).collect(),
            y: [0.0, 1.0, 3.0].into(),
        };
        for (width, expected) in [(143, None), (144, Some(144)), (145, Some(144))] {
            assert_eq!(columns_in_a_turn(&even, width.into()), expected);
            assert_eq!(columns_in_a_turn(&listed(width), width.into()), expected);
        }
    }
}
