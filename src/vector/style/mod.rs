//! QGIS styles, so that a layer opens as a finished map.

use std::io;

use gdal::Dataset;

use super::Feature;
use crate::output::Staged;
use crate::report::Report;

/// The table of a GeoPackage in which QGIS looks for styles.
pub(super) const TABLE: &str = "layer_styles";

/// How QGIS is to draw a layer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Isolines,
    Isobands,
    Extrema,
    Confidence,
}

pub(super) struct Legend;

impl Legend {
    pub fn new(_style: Option<Style>) -> Self {
        Self
    }

    pub fn note(&mut self, _feature: &Feature) {}

    pub fn qml(&self) -> Option<String> {
        None
    }
}

pub(super) fn store(
    _dataset: &mut Dataset,
    _layer: &str,
    _qml: Option<String>,
) -> gdal::errors::Result<()> {
    Ok(())
}

pub(super) fn put_beside(
    _staged: &mut Staged,
    _qml: Option<String>,
    _report: &dyn Report,
) -> io::Result<()> {
    Ok(())
}
