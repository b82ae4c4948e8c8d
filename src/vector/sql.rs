//! SQL on an open GeoPackage. GDAL binds no parameters, so every name and text is quoted here.

use gdal::Dataset;
use gdal::errors::Result;
use gdal::vector::LayerAccess;
use gdal::vector::sql::Dialect;

/// Runs a statement, and returns the first value that it gives, if any.
pub(super) fn run(dataset: &Dataset, statement: &str) -> Result<Option<String>> {
    let Some(mut rows) = dataset.execute_sql(statement, None, Dialect::DEFAULT)? else {
        return Ok(None);
    };
    rows.features()
        .next()
        .map_or(Ok(None), |row| row.field_as_string(0))
}

pub(super) fn text(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

pub(super) fn name(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The name of a layer's geometry column.
pub(super) fn geometry_column(dataset: &Dataset, layer: &str) -> Result<String> {
    let layer = dataset.layer_by_name(layer)?;
    let column = layer.defn().geom_fields().next();
    Ok(column.map(|column| column.name()).unwrap_or_default())
}
