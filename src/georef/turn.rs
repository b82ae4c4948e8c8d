//! Coordinates that come round again: longitude, and x on a cylindrical map.

use geo_types::Coord;

/// One turn of x. Its two ends are the same meridian, the cut.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Turn {
    pub west: f64,
    pub east: f64,
}

impl Turn {
    pub fn round(centre: f64, period: f64) -> Self {
        Self {
            west: centre - period / 2.0,
            east: centre + period / 2.0,
        }
    }

    pub fn period(self) -> f64 {
        self.east - self.west
    }

    pub fn centre(self) -> f64 {
        (self.west + self.east) / 2.0
    }

    /// The copy of `x` that is nearest to `other`.
    #[inline]
    pub fn near(self, x: f64, other: f64) -> f64 {
        match (x - other).abs() <= self.period() / 2.0 {
            true => x,
            false => x - self.period() * ((x - other) / self.period()).round(),
        }
    }

    /// The copy of `x` in this turn.
    pub fn within(self, x: f64) -> f64 {
        self.near(x, self.centre())
    }

    /// The shortest run that holds a copy of every value. `None` if it is most of the way round.
    pub fn span(self, values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
        let mut values: Vec<f64> = values.map(|x| self.within(x)).collect();
        values.sort_by(f64::total_cmp);
        let runs = values
            .windows(2)
            .map(|gap| (gap[1], gap[0] + self.period()));
        let (start, end) = (runs.chain([(*values.first()?, *values.last()?)]))
            .min_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)))?;
        (end - start < 0.85 * self.period()).then_some((start, end))
    }
}

/// The copy of a point that is nearest to `other`, where there are copies.
#[inline]
pub(super) fn near(turn: Option<Turn>, point: Coord, other: Coord) -> Coord {
    Coord {
        x: turn.map_or(point.x, |turn| turn.near(point.x, other.x)),
        ..point
    }
}

/// The steps to a point's copies in the turns either side, and to itself.
pub(super) fn copies(turn: Option<Turn>) -> Vec<Coord> {
    let steps = turn.map_or(vec![0.0], |turn| vec![-turn.period(), 0.0, turn.period()]);
    steps.into_iter().map(|x| Coord { x, y: 0.0 }).collect()
}
