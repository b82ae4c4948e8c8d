//! Elevations and weather fields as they are published.

use crate::support::{Sandbox, assert_near, real_data};

#[test]
fn masked_and_tied_fields_give_sound_lines_and_bands_of_the_right_area() {
    // The file, its options, and the area of a pixel times the pixels that have values.
    for (name, options, area) in [
        (
            "dem_luxembourg_nodata.tif",
            "-i 50 --gradients parabolic",
            4608.0 / 120.0 / 120.0,
        ),
        (
            "nam_lambert.grib2",
            "-i 200 --gradients monotone",
            93.0 * 65.0 * 81271.0 * 81271.0,
        ),
    ] {
        let Some(path) = real_data(name) else { return };
        let sandbox = Sandbox::new();
        assert!(sandbox.lines(&path, options).count() > 10);
        assert_near(sandbox.bands(&path, options).area(), area, 1e-6 * area);
    }
}

#[test]
fn speckled_holes_leave_every_band_valid_and_lose_no_area() {
    let Some(path) = real_data("dem_bathy_nan_holes.tif") else {
        return;
    };
    let sandbox = Sandbox::new();
    let whole = sandbox.bands(&path, "-i 1000").area();
    assert_near(sandbox.bands(&path, "-i 20").area(), whole, 1e-9 * whole);
}
