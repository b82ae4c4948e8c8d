//! From the path that a user gives to the dataset that GDAL opens.

use std::path::Path;

use super::source::Address;
use crate::error::Result;

pub(super) fn locate(path: &Path, open_options: &[String]) -> Result<Address> {
    let label = path.display().to_string();
    Ok(Address {
        name: label.clone(),
        label,
        open_options: open_options.to_vec(),
        rows_as_stored: false,
    })
}
