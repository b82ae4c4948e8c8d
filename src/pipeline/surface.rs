//! From a field of data to the surface that is contoured.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::georef::{Georef, Ground};
use crate::grid::{self, Field, Logarithm, Positive, Range, Smoothed, Survey, Window};
use crate::report::Report;
use crate::surface::{Gradients, Method, NodeSteepness, Stepped, Surface};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SurfaceOptions {
    pub gradients: Gradients,
    pub method: Method,
    /// The standard deviation of the filter in pixels; 0 for none.
    pub smooth: f64,
    /// Every so many nodes are used.
    pub step: usize,
    pub log: bool,
    pub steepness: bool,
}

impl Default for SurfaceOptions {
    fn default() -> Self {
        Self {
            gradients: Gradients::default(),
            method: Method::default(),
            smooth: 0.0,
            step: 1,
            log: false,
            steepness: false,
        }
    }
}

impl SurfaceOptions {
    pub fn check(&self) -> Result<()> {
        grid::check_sigma(self.smooth)?;
        if self.step == 0 {
            return Err(Error::usage("--step must be at least 1"));
        }
        if self.steepness && self.log {
            return Err(Error::usage(
                "--quantity steepness is the slope of the data itself, so it cannot go with --log",
            ));
        }
        if self.steepness && self.method != Method::Seamed {
            return Err(Error::usage(
                "--quantity steepness needs --method seamed: the others' slopes jump between cells",
            ));
        }
        Ok(())
    }

    /// `georef` places the surface's own pixels, which are larger than the data's if there is a step.
    pub fn build(&self, mut field: Arc<dyn Field>, georef: &Georef) -> Result<Surface> {
        if self.log {
            field = Arc::new(Logarithm(Positive(field)));
        }
        if self.smooth > 0.0 {
            field = Arc::new(Smoothed::new(field, self.smooth));
        }
        if self.step > 1 {
            field = Arc::new(Stepped {
                source: field,
                gradients: self.gradients,
                step: self.step,
            });
        }
        let steepness = self
            .steepness
            .then(|| Ground::new(georef))
            .transpose()?
            .map(|ground| ground.metric());
        Ok(Surface {
            field,
            gradients: self.gradients,
            method: self.method,
            logarithmic: self.log,
            steepness,
        })
    }

    /// Surveys the contoured quantity at the data's own nodes, which `georef` places.
    pub fn survey(
        &self,
        data: &Arc<dyn Field>,
        georef: &Georef,
        window: Window,
        threads: usize,
        report: &dyn Report,
    ) -> Result<Option<Survey>> {
        let (source, survey) = (Arc::clone(data), |field: &dyn Field| {
            grid::survey(field, window, threads, report)
        });
        if self.steepness {
            let field = NodeSteepness {
                source,
                gradients: self.gradients,
                metric: Ground::new(georef)?.metric(),
            };
            return Ok(survey(&field)?.map(without_rounding_noise));
        }
        let found = survey(&*source)?;
        if self.log && found.is_some_and(|found| found.range.low <= 0.0) {
            report.note("zeros and negatives have no logarithm, so --log treats them as missing");
            return survey(&Positive(source));
        }
        Ok(found)
    }
}

/// A plane's steepness varies by rounding alone, which is no range to choose levels in.
fn without_rounding_noise(mut survey: Survey) -> Survey {
    let Range { low, high } = survey.range;
    if high - low < 1e-9 * high {
        survey.range.low = high;
    }
    survey
}
