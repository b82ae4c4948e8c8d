//! How one grid's contours reach the output's coordinates.

use geo::{BoundingRect, Translate};
use geo_types::{Coord, LineString, Polygon, Rect};

use super::carry::with_carrier;
use super::fence::Fence;
use super::locator::Locator;
use super::passage::Passage;
use super::projection::Projection;
use super::regrid::Regrid;
use super::turn::copies;
use super::vertices::{Route, Shape};
use super::{Clip, Crs, Georef, MapOptions};
use crate::clip::Region;
use crate::error::Result;
use crate::feature::{Isoband, Isoline};
use crate::grid::{Window, Wrap};
use crate::surface::Surface;

/// Takes batches of features.
pub(crate) type Sink<'a, T> = &'a mut dyn FnMut(Vec<T>) -> Result<()>;

/// What a [`Plan`] is made from. No value of the grid is among it.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub georef: &'a Georef,
    pub size: (usize, usize),
    pub wrap: Wrap,
    pub options: &'a MapOptions,
    /// What is kept lies inside every one of these.
    pub clips: &'a [Clip],
    /// The tolerance of the tracing, in pixels.
    pub tolerance: f64,
    pub threads: usize,
}

/// What to trace, and how to place the result. One plan serves every band on the same grid.
pub(crate) struct Plan {
    pub(super) source: Locator,
    pub(super) map: Projection,
    /// The source's pixels that the map is drawn from.
    pub(super) shown: Rect,
    pub(super) regrid: Option<Regrid>,
    pub(super) route: Route,
    /// The part of the route's domain to trace. `None` if nothing would be kept.
    pub(super) extent: Option<Rect>,
    pub(super) fences: Vec<Fence>,
    pub(super) outline: Vec<Polygon>,
    pub(super) threads: usize,
}

impl Plan {
    /// The output's CRS.
    pub fn crs(&self) -> Option<&Crs> {
        self.map.crs.as_ref()
    }

    /// The source's pixels that the range is taken from. It may run past a wrapped axis.
    pub fn window(&self) -> Window {
        let span = |low: f64, high: f64| low.floor() as i64..high.ceil() as i64;
        let (low, high) = (self.shown.min(), self.shown.max());
        Window::spanning(span(low.x, high.x), span(low.y, high.y))
    }

    /// The rows of the source that lie on a pole, as y in its pixels.
    pub fn pole_rows(&self) -> impl Iterator<Item = f64> {
        self.source.poles.iter().map(|pole| pole.row)
    }

    /// The surface to trace: the source's, or its regrid.
    pub fn surface(&self, source: &Surface) -> Result<Surface> {
        (self.regrid.as_ref()).map_or_else(|| Ok(source.clone()), |regrid| regrid.surface(source))
    }

    /// The part of [`Plan::surface`] to trace, in its pixels.
    pub fn extent(&self) -> Option<Rect> {
        Some(self.extent.unwrap_or(self.route.domain))
    }

    /// The usual side of a traced pixel, in the output's units.
    pub fn pixel_size(&self) -> f64 {
        self.route.pixel_size()
    }

    /// The area drawn, nodata aside, in the output's coordinates.
    pub fn outline(&self) -> Vec<Polygon> {
        self.outline.clone()
    }

    /// The area kept, in the source's pixels even in a regrid, as valid polygons within
    /// [`Plan::window`]. `None` if it is the whole grid.
    pub fn region(&self) -> Result<Option<Vec<Polygon>>> {
        if self.fences.is_empty() && self.shown == self.source.domain {
            return Ok(None);
        }
        let mut kept = Vec::from_iter(self.extent.map(|_| self.shown.to_polygon()));
        for fence in &self.fences {
            let region = fence.on_grid(&self.source, self.shown)?;
            let parts = kept.into_iter().map(|polygon| region.cut_polygon(polygon));
            kept = parts.collect::<Result<Vec<_>>>()?.concat();
        }
        Ok(Some(kept))
    }

    /// Places the lines that `trace` gives in traced pixels, and hands them to `sink`.
    pub fn lines(
        &self,
        trace: impl FnOnce(Sink<Isoline>) -> Result<()>,
        sink: Sink<Isoline>,
    ) -> Result<()> {
        self.run(trace, sink)
    }

    /// As [`Plan::lines`], for bands.
    pub fn bands(
        &self,
        trace: impl FnOnce(Sink<Isoband>) -> Result<()>,
        sink: Sink<Isoband>,
    ) -> Result<()> {
        self.run(trace, sink)
    }

    fn run<S: Shape>(
        &self,
        trace: impl FnOnce(Sink<S>) -> Result<()>,
        sink: Sink<S>,
    ) -> Result<()> {
        self.extent
            .map_or(Ok(()), |_| self.route.run(self.threads, trace, sink))
    }

    /// Places points given in the source's pixels, even in a regrid. `None` is outside the area drawn.
    pub fn points(&self, pixels: &[Coord]) -> Result<Vec<Option<Coord>>> {
        let passage = Passage::new(&self.source, &self.map)?;
        let (view, margin) = (view(&self.outline), 0.1 * self.pixel_size());
        let place = |&pixel: &Coord| {
            self.extent
                .filter(|_| self.source.is_in(pixel, self.shown))?;
            let mut point = passage.forward(pixel)?;
            point.x = self.map.turn.map_or(point.x, |turn| turn.within(point.x));
            // A regrid may show less than all of its pixels.
            let (low, high) = (view?.min() - point, point - view?.max());
            let is_in_view = [low.x, low.y, high.x, high.y]
                .iter()
                .all(|&beyond| beyond <= margin);
            (is_in_view && self.route.clips.iter().all(|clip| clip.contains(point)))
                .then_some(point)
        };
        Ok(pixels.iter().map(place).collect())
    }

    /// Brings other lines, such as coasts or a graticule, to the output's coordinates, and gives the
    /// pieces of each: bent as the map bends them, broken where it is cut, and clipped to the area
    /// drawn. A `crs` of `None` is the source's.
    pub fn overlay_each(
        &self,
        lines: &[LineString],
        crs: Option<&Crs>,
    ) -> Result<Vec<Vec<LineString>>> {
        let Some(view) = view(&self.outline) else {
            return Ok(vec![Vec::new(); lines.len()]);
        };
        let from = Projection::of(crs.or(self.source.crs.as_ref()))?;
        let (region, steps) = (Region::new(&self.outline, view), copies(self.map.turn));
        with_carrier(&from, &self.map, view, self.pixel_size(), |carrier| {
            let place = |line: &LineString| {
                let carried = carrier.line(line);
                let pieces = carried.iter().filter(|piece| piece.0.len() > 1);
                let every_copy =
                    pieces.flat_map(|piece| steps.iter().map(|step| piece.translate(step.x, 0.0)));
                every_copy
                    .flat_map(|piece| region.cut_line(piece))
                    .collect()
            };
            Ok(lines.iter().map(place).collect())
        })
    }
}

/// The bounds of an outline.
pub(super) fn view(outline: &[Polygon]) -> Option<Rect> {
    let points = outline.iter().flat_map(Polygon::exterior);
    LineString::from_iter(points.copied()).bounding_rect()
}
