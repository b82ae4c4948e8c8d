//! The part of a grid that is searched, and which of its edges are a real border.

use geo_types::{Coord, Rect};

use crate::grid::{Field, Window, Wrap};
use crate::surface::quarters_of;

/// Names a point on the edge of a tile, the same from both sides.
pub(super) type Key = (i64, i64);

/// A rectangle of quarters. Edges that wrap round or shrink to a pole are no border.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Domain {
    pub(super) quarters: Window,
    pub(super) wrap: Wrap,
    /// Whether the first edge across the rows, and the last, is a single point.
    poles: [bool; 2],
}

impl Domain {
    /// `extent` is in pixels, and is rounded outward to half pixels.
    pub fn new(field: &dyn Field, extent: Option<Rect>, poles: [bool; 2]) -> Self {
        let whole = quarters_of(Window::whole(field.size()));
        let asked = extent.map_or(whole, |extent| {
            let span = |from: f64, to: f64| (2.0 * from).floor() as i64..(2.0 * to).ceil() as i64;
            let (min, max) = (extent.min(), extent.max());
            Window::spanning(span(min.x, max.x), span(min.y, max.y))
        });
        let periodic = field.wrap();
        let wrap = Wrap {
            x: periodic.x && asked.width >= whole.width,
            y: periodic.y && asked.height >= whole.height,
        };
        let inside = asked.intersection(whole);
        let choose = |wraps, periodic| match (wraps, periodic) {
            (true, _) => whole,
            (false, true) => asked,
            (false, false) => inside,
        };
        Self {
            quarters: Window::spanning(
                choose(wrap.x, periodic.x).cols(),
                choose(wrap.y, periodic.y).rows(),
            ),
            wrap,
            // A sector of the globe has a corner at the pole, which is border like its sides.
            poles: poles.map(|pole| pole && wrap.x),
        }
    }

    /// Whether a quarter is searched, here or a whole turn away.
    pub(super) fn holds(&self, x: i64, y: i64) -> bool {
        (self.wrap.x || self.quarters.cols().contains(&x))
            && (self.wrap.y || self.quarters.rows().contains(&y))
    }

    /// The pole's y, if `y` is within `reach` pixels of a pole or beyond it.
    pub(super) fn pole_near(&self, y: f64, reach: f64) -> Option<f64> {
        let rows = self.quarters.rows();
        let (first, last) = (rows.start as f64 / 2.0, rows.end as f64 / 2.0);
        let at_first = (self.poles[0] && y <= first + reach).then_some(first);
        at_first.or((self.poles[1] && y >= last - reach).then_some(last))
    }

    /// The one position that stands for all those that are the same point.
    pub(super) fn canonical(&self, point: Coord) -> Coord {
        let period = self.period();
        if let Some(y) = self.pole_near(point.y, 0.0) {
            return Coord {
                x: period.x / 2.0,
                y,
            };
        }
        let turn = |at: f64, period: f64| match period.is_finite() {
            true => at.rem_euclid(period),
            false => at,
        };
        Coord {
            x: turn(point.x, period.x),
            y: turn(point.y, period.y),
        }
    }

    /// The length of each axis in pixels if it wraps, and otherwise infinity.
    pub(super) fn period(&self) -> Coord {
        let period = |wraps, quarters: usize| match wraps {
            true => quarters as f64 / 2.0,
            false => f64::INFINITY,
        };
        Coord {
            x: period(self.wrap.x, self.quarters.width),
            y: period(self.wrap.y, self.quarters.height),
        }
    }

    /// The key of a corner of a quarter, or of any point within one of its sides.
    pub(super) fn key(&self, point: Coord) -> Key {
        let Coord { x, y } = self.canonical(point) * 2.0;
        ((y.floor() + y.ceil()) as i64, (x.floor() + x.ceil()) as i64)
    }
}

/// The pixels that some quarters belong to.
pub(super) fn pixels_of(quarters: Window) -> Window {
    let halved = |span: std::ops::Range<i64>| span.start >> 1..(span.end + 1) >> 1;
    Window::spanning(halved(quarters.cols()), halved(quarters.rows()))
}
