//! The area of a surface between each two levels, and its integral there.

use super::units::Units;
use crate::grid::Range;

/// A value this far below a level, as a share of it, misses it by rounding, and so is above it.
const TIE: f64 = 1e-14;

/// A triangle that a level crosses is quartered until it bends by less than this share of its
/// rise, or so many times.
const FLAT: f64 = 0.01;
const DEEPEST: u32 = 4;

/// So is one over which a logarithm rises by more than this: its exponential is far from quadratic.
const GENTLE: f64 = 0.2;

/// A quadratic over a triangle: its values at the corners, and at the middles of the sides that
/// start at them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Facet {
    pub corners: [f64; 3],
    pub middles: [f64; 3],
    /// On the ground. A facet of negative area is taken away.
    pub area: f64,
}

/// What lies to each side of one level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Amounts {
    pub level: f64,
    pub area_above: f64,
    /// Between the level and the surface, where that is higher.
    pub volume_above: f64,
    pub area_below: f64,
    pub volume_below: f64,
}

/// Slab `k` lies below level `k` and above level `k - 1`.
#[derive(Debug, Clone)]
pub(crate) struct Slabs {
    levels: Vec<f64>,
    /// The levels in the surface's own units, less the tie.
    thresholds: Vec<f64>,
    units: Units,
    /// What the integrals are measured from.
    datum: f64,
    /// The area and the integral of each slab.
    sums: Vec<[f64; 2]>,
}

impl Slabs {
    /// The levels ascend.
    pub(super) fn new(levels: &[f64], range: Range, units: Units) -> Self {
        Self {
            levels: levels.to_vec(),
            thresholds: levels
                .iter()
                .map(|level| units.to_own(level - TIE * level.abs()))
                .collect(),
            units,
            datum: 0f64.clamp(range.low, range.high),
            sums: vec![[0.0; 2]; levels.len() + 1],
        }
    }

    /// The slab that holds all of these values, if one does.
    pub(super) fn holding(&self, values: impl IntoIterator<Item = f64>) -> Option<usize> {
        let (low, high) = ends(values);
        let slab = self
            .thresholds
            .partition_point(|&threshold| threshold <= low);
        self.thresholds
            .get(slab)
            .is_none_or(|&next| high <= next)
            .then_some(slab)
    }

    /// Adds an area whose mean is that of these values.
    pub(super) fn add_whole(&mut self, slab: usize, area: f64, values: &[f64]) {
        let part = self.part(area, values);
        self.credit(slab, part);
    }

    pub(super) fn add(&mut self, facet: Facet) {
        self.add_within(facet, DEEPEST);
    }

    fn add_within(
        &mut self,
        Facet {
            corners,
            middles,
            area,
        }: Facet,
        depth: u32,
    ) {
        let bends = [0, 1, 2].map(|k| middles[k] - (corners[k] + corners[(k + 1) % 3]) / 2.0);
        let bezier = [0, 1, 2].map(|k| middles[k] + bends[k]);
        let (low, high) = ends(corners);
        let is_gentle = depth == 0 || self.units != Units::Logarithm || high - low <= GENTLE;
        if let Some(slab) = self
            .holding(corners.into_iter().chain(bezier))
            .filter(|_| is_gentle)
        {
            // The mean of a quadratic is that of its values at the middles of the sides.
            return self.add_whole(slab, area, &middles);
        }
        if depth == 0 || (is_gentle && bends.iter().all(|bend| bend.abs() <= FLAT * (high - low))) {
            let lift = bends.iter().sum::<f64>() / 3.0;
            return self.add_plane(corners.map(|corner| corner + lift), area);
        }
        // A quadratic bends a quarter as much over half the way.
        let middle = |from: f64, to: f64, side: usize| (from + to) / 2.0 + bends[side % 3] / 4.0;
        let inner = [0, 1, 2].map(|k| middle(middles[k], middles[(k + 1) % 3], k + 2));
        let area = area / 4.0;
        self.add_within(
            Facet {
                corners: middles,
                middles: inner,
                area,
            },
            depth - 1,
        );
        for (k, before) in [(0, 2), (1, 0), (2, 1)] {
            let (corner, ahead, behind) = (corners[k], middles[k], middles[before]);
            let middles = [
                middle(corner, ahead, k),
                inner[before],
                middle(behind, corner, before),
            ];
            self.add_within(
                Facet {
                    corners: [corner, ahead, behind],
                    middles,
                    area,
                },
                depth - 1,
            );
        }
    }

    fn add_plane(&mut self, mut corners: [f64; 3], area: f64) {
        corners.sort_unstable_by(f64::total_cmp);
        let [low, middle, high] = corners;
        let plane = |slabs: &Self, area: f64, [a, b, c]: [f64; 3]| {
            slabs.part(area, &[(a + b) / 2.0, (b + c) / 2.0, (c + a) / 2.0])
        };
        let whole = plane(self, area, corners);
        let mut slab = self
            .thresholds
            .partition_point(|&threshold| threshold <= low);
        let mut left = whole;
        while let Some(&cut) = self.thresholds.get(slab).filter(|&&cut| cut < high) {
            // The level cuts a triangle off the highest corner or the lowest.
            let tip = |tip: f64, far: f64| {
                let share = (cut - tip) / (middle - tip) * ((cut - tip) / (far - tip));
                plane(self, area * share, [tip, cut, cut])
            };
            let above = if cut >= middle {
                tip(high, low)
            } else {
                less(whole, tip(low, high))
            };
            self.credit(slab, less(left, above));
            (slab, left) = (slab + 1, above);
        }
        self.credit(slab, left);
    }

    fn part(&self, area: f64, values: &[f64]) -> [f64; 2] {
        let sum: f64 = values
            .iter()
            .map(|&value| self.units.to_data(value) - self.datum)
            .sum();
        [area, area * sum / values.len() as f64]
    }

    fn credit(&mut self, slab: usize, [area, integral]: [f64; 2]) {
        self.sums[slab][0] += area;
        self.sums[slab][1] += integral;
    }

    pub(super) fn merge(&mut self, other: &Self) {
        (other.sums.iter().enumerate()).for_each(|(slab, &part)| self.credit(slab, part));
    }

    pub fn area(&self) -> f64 {
        self.sums.iter().map(|sum| sum[0]).sum()
    }

    /// The mean of the surface; NaN if it has no area.
    pub fn mean(&self) -> f64 {
        self.datum + self.sums.iter().map(|sum| sum[1]).sum::<f64>() / self.area()
    }

    pub fn amounts(&self) -> Vec<Amounts> {
        let running = |total: &mut [f64; 2], part: &[f64; 2]| {
            *total = [total[0] + part[0], total[1] + part[1]];
            Some(*total)
        };
        let below = self.sums.iter().scan([0.0; 2], running);
        let above: Vec<_> = self.sums[1..]
            .iter()
            .rev()
            .scan([0.0; 2], running)
            .collect();
        let amounts = |((&level, below), above): ((&f64, [f64; 2]), [f64; 2])| Amounts {
            level,
            area_above: above[0].max(0.0),
            volume_above: (above[1] - (level - self.datum) * above[0]).max(0.0) + 0.0,
            area_below: below[0].max(0.0),
            volume_below: ((level - self.datum) * below[0] - below[1]).max(0.0) + 0.0,
        };
        self.levels
            .iter()
            .zip(below)
            .zip(above.into_iter().rev())
            .map(amounts)
            .collect()
    }
}

fn less(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

fn ends(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| {
        (
            if value < low { value } else { low },
            if value > high { value } else { high },
        )
    };
    values
        .into_iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}
