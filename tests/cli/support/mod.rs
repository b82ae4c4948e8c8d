//! What the tests share: a folder to run in, small rasters, and a referee.

mod layer;
mod rasters;
mod sandbox;

use std::path::{Path, PathBuf};

pub use layer::Layer;
pub use rasters::TestRaster;
pub use sandbox::Sandbox;

/// A file in `sample_rasters/`.
pub fn sample(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("sample_rasters")
        .join(name);
    path.display().to_string()
}

/// A file in the folder that `ISOSEAM_TEST_DATA` names. Without one, the test reports itself skipped.
pub fn real_data(name: &str) -> Option<String> {
    use std::io::Write;
    let Some(folder) = std::env::var_os("ISOSEAM_TEST_DATA") else {
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        // Written past the harness, which hides what a passing test prints.
        let notice = format!("skipped {test}: ISOSEAM_TEST_DATA is not set\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
        return None;
    };
    Some(PathBuf::from(folder).join(name).display().to_string())
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}
