//! One band, ready to be contoured into the output's coordinates.

use std::sync::Arc;

use crate::bands;
use crate::error::Result;
use crate::feature::{Isoband, Isoline};
use crate::georef::{Georef, Plan, Sink};
use crate::levels::Levels;
use crate::raster::Slice;
use crate::report::Report;
use crate::surface::Surface;
use crate::trace::{self, Detail, GridTracer, MeshTracer, Tracer};
use crate::vector::{Feature, LayerSpec};

/// What is contoured.
#[derive(Clone)]
pub(crate) enum Terrain {
    Grid(Surface),
    Mesh(Arc<MeshTracer>),
}

#[derive(Clone)]
pub(crate) struct Prepared {
    pub slice: Slice,
    /// The source's, before any regrid.
    pub terrain: Terrain,
    /// Places the terrain's pixels.
    pub georef: Georef,
    pub levels: Levels,
    pub plan: Arc<Plan>,
    pub detail: Detail,
    pub threads: usize,
    pub further_layer: Option<FurtherLayer>,
}

/// A layer that is written beside the contours.
#[derive(Clone)]
pub(crate) struct FurtherLayer {
    pub spec: LayerSpec,
    pub features: Arc<Producer<'static>>,
}

/// Hands on the features of a prepared band.
pub(crate) type Producer<'a> =
    dyn Fn(&Prepared, &dyn Report, Sink<Feature>) -> Result<()> + Send + Sync + 'a;

impl Prepared {
    pub fn lines(&self, report: &dyn Report, sink: Sink<Isoline>) -> Result<()> {
        let tracer = self.tracer()?;
        self.plan.lines(
            |sink| trace::isolines(&*tracer, &self.levels, self.detail.min_area, report, sink),
            sink,
        )
    }

    pub fn bands(&self, report: &dyn Report, sink: Sink<Isoband>) -> Result<()> {
        let tracer = self.tracer()?;
        self.plan.bands(
            |sink| bands::isobands(&*tracer, &self.levels, self.detail.min_area, report, sink),
            sink,
        )
    }

    fn tracer(&self) -> Result<Arc<dyn Tracer>> {
        let surface = match &self.terrain {
            Terrain::Mesh(mesh) => return Ok(mesh.clone()),
            Terrain::Grid(source) => self.plan.surface(source)?,
        };
        Ok(Arc::new(GridTracer::new(
            surface,
            self.plan.extent(),
            self.detail.tolerance,
            self.threads,
        )))
    }
}
