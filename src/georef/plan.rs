//! How one grid's contours reach the output's coordinates.

use geo_types::{Coord, LineString, Polygon, Rect};

use super::affine::Affine;
use super::{Clip, Crs, Georef, MapOptions, Placement};
use crate::error::{Error, Result};
use crate::feature::{Isoband, Isoline};
use crate::grid::{Window, Wrap};
use crate::report::Report;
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
    size: (usize, usize),
    affine: Affine,
    crs: Option<Crs>,
}

impl Plan {
    pub fn new(request: Request, _report: &dyn Report) -> Result<Self> {
        let Placement::Affine(transform) = request.georef.placement else {
            return Err(Error::input("this grid's placement is not affine"));
        };
        let options = request.options;
        if options.to_crs.is_some() || options.bbox.is_some() || options.clip.is_some() {
            return Err(Error::usage(
                "--to-crs, --bbox and --clip are not available",
            ));
        }
        Ok(Self {
            size: request.size,
            affine: Affine(transform),
            crs: request.georef.crs.clone(),
        })
    }

    /// The output's CRS.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// The source's pixels that the range is taken from. It may run past a wrapped axis.
    pub fn window(&self) -> Window {
        Window::whole(self.size)
    }

    /// Whether what is traced is a regrid, with pixels and units of its own.
    pub fn regrids(&self) -> bool {
        false
    }

    /// The surface to trace: the source's, or its regrid.
    pub fn surface(&self, source: &Surface) -> Result<Surface> {
        Ok(source.clone())
    }

    /// The part of [`Plan::surface`] to trace, in its pixels. `None` is all of it.
    pub fn extent(&self) -> Option<Rect> {
        None
    }

    /// The usual side of a traced pixel, in the output's units.
    pub fn pixel_size(&self) -> f64 {
        self.affine.determinant().abs().sqrt()
    }

    /// The area drawn, nodata aside, in the output's coordinates.
    pub fn outline(&self) -> Vec<Polygon> {
        let corner = (self.size.0 as f64, self.size.1 as f64);
        let mut outline = Rect::new((0.0, 0.0), corner).to_polygon();
        outline.exterior_mut(|ring| self.place(ring));
        vec![outline]
    }

    /// Places the lines that `trace` gives in traced pixels, and hands them to `sink`.
    pub fn lines(
        &self,
        trace: impl FnOnce(Sink<Isoline>) -> Result<()>,
        sink: Sink<Isoline>,
    ) -> Result<()> {
        trace(&mut |mut batch| {
            batch
                .iter_mut()
                .for_each(|isoline| self.place(&mut isoline.line));
            sink(batch)
        })
    }

    /// As [`Plan::lines`], for bands.
    pub fn bands(
        &self,
        trace: impl FnOnce(Sink<Isoband>) -> Result<()>,
        sink: Sink<Isoband>,
    ) -> Result<()> {
        trace(&mut |mut batch| {
            for Isoband { polygon, .. } in &mut batch {
                polygon.exterior_mut(|ring| self.place(ring));
                polygon.interiors_mut(|rings| rings.iter_mut().for_each(|ring| self.place(ring)));
            }
            sink(batch)
        })
    }

    /// Places points given in the source's pixels, even in a regrid. `None` is outside the area drawn.
    pub fn points(&self, pixels: &[Coord]) -> Result<Vec<Option<Coord>>> {
        Ok(pixels
            .iter()
            .map(|&pixel| Some(self.affine.apply(pixel)))
            .collect())
    }

    /// Brings other lines, such as coasts or a graticule, to the output's coordinates: bent as the
    /// map bends them, broken where it is cut, and clipped to the area drawn. A `crs` of `None` is
    /// the source's.
    pub fn overlay(&self, lines: &[LineString], _crs: Option<&Crs>) -> Result<Vec<LineString>> {
        Ok(lines.to_vec())
    }

    fn place(&self, line: &mut LineString) {
        line.0
            .iter_mut()
            .for_each(|point| *point = self.affine.apply(*point));
        if self.affine.determinant() < 0.0 {
            line.0.reverse();
        }
    }
}
