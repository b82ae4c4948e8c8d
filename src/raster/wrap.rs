//! Finding out whether a grid goes round the globe.

use super::options::WrapAxes;
use crate::georef::{Georef, Placement};
use crate::grid::Wrap;

/// How far from a whole turn a global grid may be, in pixels. Files round their coordinates.
const SLACK: f64 = 0.05;

/// Settles the periodic axes. A global grid loses any columns that repeat its first ones, and its
/// longitudes are made to span a turn exactly.
pub(crate) fn settle(asked: WrapAxes, georef: &mut Georef, size: &mut (usize, usize)) -> Wrap {
    let half_turn = georef.half_turn(*size).filter(|_| asked != WrapAxes::None);
    let turn = half_turn.map(|half| 2.0 * half);
    let period = turn.and_then(|turn| columns_in_a_turn(&georef.placement, size.0, turn));
    if let Some((period, turn)) = period.zip(turn) {
        size.0 = period;
        match &mut georef.placement {
            Placement::Affine(t) => {
                let step = (turn / period as f64).copysign(t[1]);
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

fn columns_in_a_turn(placement: &Placement, width: usize, turn: f64) -> Option<usize> {
    let period = match placement {
        Placement::Affine(t) if t[2] == 0.0 && t[4] == 0.0 => {
            let columns = turn / t[1].abs();
            ((columns - columns.round()).abs() <= SLACK).then_some(columns.round() as usize)?
        }
        Placement::Axes { x, .. } => {
            let steps = x.windows(2).map(|pair| (pair[1] - pair[0]).abs());
            let widest = steps.fold(0.0, f64::max);
            let short_of_a_turn = |longitude: &f64| turn - (longitude - x[0]).abs();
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
    use crate::georef::Crs;

    #[test]
    fn only_a_whole_turn_of_longitude_wraps() {
        let settled = |transform, crs| {
            let mut georef = Georef {
                placement: Placement::Affine(transform),
                crs: Some(Crs::parse(crs).unwrap()),
            };
            let mut size = (80, 40);
            (settle(WrapAxes::Auto, &mut georef, &mut size).x, size.0)
        };
        let metres = [5e5, 30.0, 0.0, 4e6, 0.0, -30.0];
        assert_eq!(settled(metres, "EPSG:4326"), (false, 80));
        let grads = [-200.0, 5.0, 0.0, 100.0, 0.0, -5.0];
        assert_eq!(settled(grads, "EPSG:4807"), (true, 80));
    }

    #[test]
    fn a_turn_is_found_with_or_without_a_repeated_column() {
        let even = Placement::Affine([-1.25, 2.5, 0.0, 90.0, 0.0, -2.5]);
        let listed = |count: u8| Placement::Axes {
            x: (0..count).map(|col| f64::from(col) * 2.5).collect(),
            y: [0.0, 1.0, 3.0].into(),
        };
        for (width, expected) in [(143, None), (144, Some(144)), (145, Some(144))] {
            assert_eq!(columns_in_a_turn(&even, width.into(), 360.0), expected);
            assert_eq!(
                columns_in_a_turn(&listed(width), width.into(), 360.0),
                expected
            );
        }
    }
}
