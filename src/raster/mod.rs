//! Reading rasters through GDAL: which bands, what they hold, where they lie, and their values.

mod cache;
mod chunk;
mod decode;
mod field;
mod grib;
mod layout;
mod locate;
mod messages;
mod open;
mod options;
mod place;
mod select;
mod slice;
mod source;
mod variable;
mod wrap;

pub(crate) use open::Raster;
pub(crate) use options::{Bands, FileNodata, InputOptions, WrapAxes};
pub(crate) use slice::Slice;
