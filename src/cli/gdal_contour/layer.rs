//! gdal_contour's layer: an `ID` from 0, then the fields asked for.

use geo_types::{MultiPolygon, Polygon};

use super::arguments::Arguments;
use crate::error::Result;
use crate::georef::{Crs, Sink};
use crate::pipeline::Prepared;
use crate::report::Report;
use crate::vector::{Feature, Field, FieldKind, LayerSpec, Shape, Value};

#[derive(Clone, Copy)]
enum Column {
    Id,
    /// A band's lower level.
    Lower,
    /// A band's upper level, or a line's level.
    Upper,
}

pub(super) struct Layer {
    shape: Shape,
    columns: Vec<(String, Column)>,
    next_id: i32,
}

impl Layer {
    pub fn new(arguments: &Arguments, report: &dyn Report) -> Self {
        let Arguments {
            polygons,
            level_field,
            min_field,
            max_field,
            ..
        } = arguments;
        let (shape, asked) = if *polygons {
            if level_field.is_some() {
                report.warn("-a is ignored with -p: use -amin and -amax");
            }
            (Shape::MultiPolygon, [min_field, max_field])
        } else {
            if min_field.is_some() || max_field.is_some() {
                report.warn("-amin and -amax are ignored without -p: use -a");
            }
            (Shape::LineString, [&None, level_field])
        };
        let mut columns = vec![("ID".to_owned(), Column::Id)];
        for (name, column) in asked.into_iter().zip([Column::Lower, Column::Upper]) {
            let Some(name) = name else { continue };
            // As in GDAL, a name that is given twice is one field, with the later value.
            match columns
                .iter_mut()
                .find(|(taken, _)| taken.eq_ignore_ascii_case(name))
            {
                Some((_, earlier)) => *earlier = column,
                None => columns.push((name.clone(), column)),
            }
        }
        Self {
            shape,
            columns,
            next_id: 0,
        }
    }

    pub fn spec(&self, crs: Option<Crs>) -> LayerSpec {
        let field = |(name, column): &(String, Column)| match column {
            Column::Id => Field::new(name, FieldKind::Integer),
            _ => Field::new(name, FieldKind::Real),
        };
        LayerSpec {
            fields: self.columns.iter().map(field).collect(),
            ..LayerSpec::new("contour", self.shape, &[], crs)
        }
    }

    pub fn lines(
        &mut self,
        prepared: &Prepared,
        report: &dyn Report,
        sink: Sink<Feature>,
    ) -> Result<()> {
        prepared.lines(report, &mut |batch| {
            let features = batch
                .into_iter()
                .map(|it| self.feature(it.line.into(), it.level, it.level));
            sink(features.collect())
        })
    }

    /// One multipolygon between each two of `limits`. None is whole until all is traced.
    pub fn bands(
        &mut self,
        prepared: &Prepared,
        limits: &[f64],
        report: &dyn Report,
        sink: Sink<Feature>,
    ) -> Result<()> {
        let [_, inner @ .., _] = limits else {
            report.warn("with -p, bands lie between the levels of -fl, so one level gives none: add MIN or MAX");
            return Ok(());
        };
        let mut bands: Vec<Vec<Polygon>> = vec![Vec::new(); inner.len() + 1];
        prepared.bands(report, &mut |batch| {
            for band in batch {
                bands[inner.partition_point(|&limit| limit <= band.min_level)].push(band.polygon);
            }
            Ok(())
        })?;
        for (polygons, pair) in bands.into_iter().zip(limits.windows(2)) {
            if !polygons.is_empty() {
                sink(vec![self.feature(
                    MultiPolygon(polygons).into(),
                    pair[0],
                    pair[1],
                )])?;
            }
        }
        Ok(())
    }

    fn feature(&mut self, geometry: geo_types::Geometry, lower: f64, upper: f64) -> Feature {
        let value = |(_, column): &(String, Column)| match column {
            Column::Id => Value::Integer(self.next_id),
            Column::Lower => Value::Real(lower),
            Column::Upper => Value::Real(upper),
        };
        let values = self.columns.iter().map(value).collect();
        self.next_id = self.next_id.saturating_add(1);
        Feature {
            geometry,
            z: upper,
            values,
        }
    }
}
