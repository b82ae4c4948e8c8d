//! The lines that a mesh starts from. They stand where sampling could miss a bend.

use geo_types::{Coord, Rect};

use crate::georef::{Locator, Placement};

/// A mesh starts with at least this many blocks a side.
const FEWEST: f64 = 8.0;
/// Blocks of a projected mesh start this small, in pixels, if there are then no more than `MOST` a
/// side. That is finer than the tolerance needs, and keeps vertices within centimetres of PROJ's.
const SMALL: f64 = 32.0;
const MOST: f64 = 64.0;
/// Blocks a side for a grid that is placed by arrays.
const MOST_FOR_ARRAYS: f64 = 256.0;

pub(super) struct Lattice<'a> {
    pub source: &'a Locator,
    pub domain: Rect,
    pub is_projected: bool,
    pub tolerance: f64,
    /// Squares round the points at which the map is singular.
    pub notches: &'a [Rect],
    /// Rows that the map draws into one point.
    pub collapsed: &'a [f64],
}

impl Lattice<'_> {
    pub fn columns(&self) -> Vec<f64> {
        let centres = match &self.source.placement {
            Placement::Axes { x, .. } => &x[..],
            _ => &[],
        };
        let mut lines = self.uneven(centres);
        if let Some(turn) = self.source.column_turn() {
            lines
                .iter_mut()
                .for_each(|x| *x = turn.near(*x, self.domain.center().x));
        }
        self.complete(lines, |point| point.x)
    }

    pub fn rows(&self) -> Vec<f64> {
        let mut lines = match &self.source.placement {
            Placement::Axes { y, .. } => self.uneven(y),
            _ => Vec::new(),
        };
        lines.extend(self.source.poles.iter().map(|pole| pole.anchor));
        // Cells that meet in a point are not affine, so they are made too small to matter.
        for &row in self.collapsed {
            let inward = (self.domain.center().y - row).signum();
            lines.extend((1..=5).map(|power| row + inward / 2.0 * 0.25f64.powi(power)));
        }
        self.complete(lines, |point| point.y)
    }

    /// Adds the ends, even steps on pixel centres, and steps that halve toward each notch.
    fn complete(&self, mut lines: Vec<f64>, axis: fn(Coord) -> f64) -> Vec<f64> {
        let (start, end) = (axis(self.domain.min()), axis(self.domain.max()));
        let power_of_two = |size: f64| size.log2().floor().exp2();
        let size = end - start;
        let step = power_of_two(size / FEWEST).min(match self.source.placement {
            Placement::Arrays { .. } => power_of_two(2.0 * size / MOST_FOR_ARRAYS).max(2.0),
            _ if self.is_projected => power_of_two(2.0 * size / MOST).max(SMALL),
            _ => f64::INFINITY,
        });
        let steps = ((start / step).floor() - 0.5 / step) as i64 - 1..=(end / step) as i64 + 1;
        lines.extend(steps.map(|index| index as f64 * step + 0.5));
        for notch in self.notches {
            let (centre, radius) = (axis(notch.center()), notch.width() / 2.0);
            lines.retain(|line| (line - centre).abs() > step);
            lines.extend([axis(notch.min()), axis(notch.max())]);
            let reaches = (1..)
                .map(|power| radius * f64::from(power).exp2())
                .take_while(|&reach| reach < step);
            lines.extend(reaches.flat_map(|reach| [centre - reach, centre + reach]));
        }
        lines.retain(|&line| start + 1e-6 < line && line < end - 1e-6);
        lines.extend([start, end]);
        lines.sort_by(f64::total_cmp);
        lines.dedup_by(|a, b| *a - *b < 1e-9);
        lines
    }

    /// The pixel centres at which an axis's spacing changes enough to matter, by Douglas and Peucker's rule.
    fn uneven(&self, centres: &[f64]) -> Vec<f64> {
        let mut lines = Vec::new();
        let mut spans = vec![(0, centres.len().saturating_sub(1))];
        while let Some((first, last)) = spans.pop() {
            let miss = |index: usize| {
                let step = (centres[last] - centres[first]) / (last - first) as f64;
                ((centres[index] - centres[first]) / step - (index - first) as f64).abs()
            };
            let worst = (first + 1..last).max_by(|&a, &b| miss(a).total_cmp(&miss(b)));
            if let Some(worst) = worst.filter(|&worst| miss(worst) > self.tolerance) {
                lines.push(worst as f64 + 0.5);
                // At a sharp change the spline bends both ways between centres, and turns at the pixel's edges.
                let steps = [worst - 1, worst].map(|from| centres[from + 1] - centres[from]);
                if (steps[1] / steps[0] - 1.0).abs() > 4.0 * self.tolerance {
                    lines.extend([-0.5, 0.0, 1.0, 1.5].map(|offset| worst as f64 + offset));
                }
                spans.extend([(first, worst), (worst, last)]);
            }
        }
        lines
    }
}
