//! `isoseam gdal_contour`.

pub(super) fn main(_arguments: Vec<std::ffi::OsString>) -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
