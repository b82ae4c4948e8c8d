//! Small inputs that break other contouring tools: ties, flats, holes and extreme values.

use geo::{Area, BoundingRect, Contains};
use geo_types::Point;

use crate::support::{Layer, Sandbox, TestRaster, assert_near};

/// The lines and the bands, once both are sound and the bands cover the valid pixels.
#[track_caller]
fn contours(raster: &TestRaster, options: &str) -> (Layer, Layer) {
    let sandbox = Sandbox::new();
    raster.save(sandbox.path("in.tif"));
    let (lines, bands) = (
        sandbox.lines("in.tif", options),
        sandbox.bands("in.tif", options),
    );
    let pixels = raster
        .values
        .iter()
        .filter(|value| value.is_finite())
        .count() as f64;
    assert_near(bands.area(), pixels, 1e-12 * pixels);
    (lines, bands)
}

fn limits_at(bands: &Layer, x: f64, y: f64) -> (f64, f64) {
    let index = bands
        .polygons()
        .iter()
        .position(|polygon| polygon.contains(&Point::new(x, y)))
        .unwrap();
    (
        bands.numbers("min_level")[index],
        bands.numbers("max_level")[index],
    )
}

/// How many pixels from the centre of a square grid, by the larger of the two axes.
fn ring(centre: f64, col: f64, row: f64) -> f64 {
    (col - centre).abs().max((row - centre).abs())
}

#[test]
fn a_ridge_on_the_level_does_not_double_back() {
    let (_, bands) = contours(&TestRaster::parse("2 2 2/8 5 8/8 5 8/8 8 8"), "--levels 5");
    assert_eq!(limits_at(&bands, 0.5, 0.5), (5.0, 8.0));
    assert_eq!(limits_at(&bands, 1.5, 3.5), (2.0, 5.0));
}

#[test]
fn two_peaks_joined_by_a_saddle_on_the_level() {
    let raster = TestRaster::parse("0 0 0 0 0/0 0 0 0 0/0 9 4 9 0/0 0 0 0 0/0 0 0 0 0");
    let (_, bands) = contours(&raster, "--levels 4");
    assert_eq!(
        [1.5, 3.5].map(|x| limits_at(&bands, x, 2.5)),
        [(4.0, 9.0); 2]
    );
}

#[test]
fn a_terrace_on_the_level_is_one_line_at_any_scale() {
    let terraces =
        |scale: f64| TestRaster::from_fn(7, 7, |col, row| scale * (24.0 - ring(3.0, col, row)));
    let (lines, tenfold) = (
        contours(&terraces(1.0), "--levels 22").0,
        contours(&terraces(10.0), "--levels 220").0,
    );
    assert_eq!(lines.numbers("closed"), [1.0]);
    assert_eq!(tenfold.numbers("closed"), [1.0]);
    let (line, other) = (&lines.lines()[0], &tenfold.lines()[0]);
    assert_eq!(line.0.len(), other.0.len());
    assert!(
        line.coords()
            .zip(other.coords())
            .all(|(a, b)| (a.x - b.x).hypot(a.y - b.y) < 1e-6)
    );
}

#[test]
fn a_constant_raster_is_one_band_and_no_line() {
    let flat = TestRaster::from_fn(4, 4, |_, _| 37.0);
    let (lines, bands) = contours(&flat, "-i 10");
    assert_eq!(
        (lines.count(), bands.count(), limits_at(&bands, 1.0, 1.0)),
        (0, 1, (30.0, 40.0))
    );
    assert_eq!(limits_at(&contours(&flat, "").1, 1.0, 1.0), (37.0, 37.0));
    let sandbox = Sandbox::new();
    flat.save(sandbox.path("in.tif"));
    assert!(
        sandbox
            .succeeds("lines in.tif out.gpkg -i 10")
            .stderr
            .contains("every value is 37")
    );
}

#[test]
fn a_plateau_on_the_top_level_has_a_line_and_the_floor_has_none() {
    let plateau = TestRaster::from_fn(
        5,
        5,
        |col, row| if ring(2.0, col, row) < 2.0 { 10.0 } else { 0.0 },
    );
    let (lines, _) = contours(&plateau, "-i 10");
    assert_eq!(
        (lines.numbers("level"), lines.numbers("closed")),
        (vec![10.0], vec![1.0])
    );
}

#[test]
fn a_spike_does_not_ripple_across_a_flat() {
    let spike = TestRaster::from_fn(7, 7, |col, row| {
        if ring(3.0, col, row) == 0.0 {
            80.0
        } else {
            0.0
        }
    });
    let options = "--levels -0.5,0.1 --range -10,80";
    let (lines, _) = contours(&spike, options);
    assert_eq!(
        (lines.numbers("level"), lines.numbers("closed")),
        (vec![0.1], vec![1.0])
    );
    let (ringing, _) = contours(&spike, &format!("{options} --gradients parabolic"));
    assert_eq!(
        ringing
            .numbers("level")
            .iter()
            .filter(|&&level| level == -0.5)
            .count(),
        4
    );
}

#[test]
fn lines_on_a_cliff_do_not_cross_at_a_coarse_tolerance() {
    let cliff = TestRaster::from_fn(
        8,
        8,
        |col, row| if col < 4.0 || row < 4.0 { 90.0 } else { 0.0 },
    );
    assert_eq!(contours(&cliff, "-i 5 --tolerance 0.5").0.count(), 18);
}

#[test]
fn a_checkerboard_has_a_saddle_on_the_level_in_every_cell() {
    let (_, bands) = contours(
        &TestRaster::from_fn(8, 8, |col, row| (col + row) % 2.0),
        "--levels 0.5",
    );
    // A tie counts as above, so the high pixels connect and the 32 low ones do not.
    assert_eq!(
        bands
            .numbers("min_level")
            .iter()
            .filter(|&&level| level == 0.0)
            .count(),
        32
    );
}

#[test]
fn random_whole_numbers_with_and_without_holes() {
    for seed in 0..6u64 {
        let die = |col: f64, row: f64| {
            (seed * 144 + (row * 12.0 + col) as u64 + 1)
                .pow(2)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                >> 33
        };
        let value = |col, row| {
            if seed % 2 == 1 && die(col, row) / 5 % 10 == 0 {
                f64::NAN
            } else {
                (die(col, row) % 5) as f64
            }
        };
        assert_eq!(
            contours(&TestRaster::from_fn(12, 12, value), "--levels 1,2,3")
                .0
                .distinct("level"),
            [1.0, 2.0, 3.0]
        );
    }
}

#[test]
fn holes_that_touch_at_a_point() {
    let (_, bands) = contours(
        &TestRaster::parse("1 1 1 1/1 . 1 1/1 1 . 1/1 1 1 1"),
        "-i 10",
    );
    assert_eq!(
        (bands.count(), bands.polygons()[0].interiors().len()),
        (1, 2)
    );
}

#[test]
fn pixels_that_touch_at_a_point() {
    let (_, bands) = contours(&TestRaster::parse("1 ./. 1"), "-i 10");
    assert_eq!(
        bands
            .polygons()
            .iter()
            .map(Area::unsigned_area)
            .collect::<Vec<_>>(),
        [1.0, 1.0]
    );
}

#[test]
fn straight_lines_stop_at_an_undeclared_nan() {
    let ramp = TestRaster::from_fn(5, 5, |col, row| {
        if ring(2.0, col, row) == 0.0 {
            f64::NAN
        } else {
            100.0 + 10.0 * col
        }
    });
    let (lines, _) = contours(&ramp, "-i 10");
    assert_eq!(lines.numbers("closed"), [0.0; 5]);
    assert!(
        lines
            .lines()
            .iter()
            .all(|line| line.bounding_rect().unwrap().width() < 1e-5)
    );
}

#[test]
fn infinities_are_missing() {
    let mut ramp = TestRaster::from_fn(4, 4, |col, row| 1.0 + col + 4.0 * row);
    (ramp.values[0], ramp.values[15]) = (f64::NEG_INFINITY, f64::INFINITY);
    assert_eq!(
        contours(&ramp, "").0.distinct("level"),
        (3..=15).map(f64::from).collect::<Vec<_>>()
    );
}

#[test]
fn an_absurd_value_is_refused_with_the_level_count_and_the_way_out() {
    let sandbox = Sandbox::new();
    TestRaster::parse("5 6/7 -3e38").save(sandbox.path("in.tif"));
    sandbox.fails(
        "lines in.tif out.gpkg -i 1",
        1,
        &["in.tif", "3e38 levels", "100000", "--nodata -3e38"],
    );
    assert_eq!(
        sandbox
            .lines("in.tif", "-i 1 --nodata -3e38")
            .distinct("level"),
        [6.0, 7.0]
    );
    sandbox.fails(
        "bands in.tif out.gpkg --levels 5.2,5.4",
        1,
        &["too close", "nodata"],
    );
    assert_eq!(sandbox.files(), ["in.tif", "lines.gpkg"]);
}

#[test]
fn an_undeclared_nodata_value_gets_a_warning() {
    let sandbox = Sandbox::new();
    for (odd, warns) in [
        (-9999.0, true),
        (-32768.0, true),
        (-400.0, false),
        (8848.0, false),
    ] {
        TestRaster::from_fn(4, 4, |col, row| {
            if col + row == 0.0 {
                odd
            } else {
                100.0 + 90.0 * col + row
            }
        })
        .save(sandbox.path("in.tif"));
        let said = sandbox
            .succeeds("lines in.tif out.gpkg -i 500 --overwrite -q")
            .stderr;
        assert_eq!(said.contains(&format!("--nodata {odd}")), warns, "{said}");
    }
}

#[test]
fn every_pixel_missing_is_an_empty_layer_and_a_note() {
    let sandbox = Sandbox::new();
    TestRaster::parse(". ./. .").save(sandbox.path("in.tif"));
    for command in ["lines", "bands"] {
        assert!(
            sandbox
                .succeeds(&format!("{command} in.tif {command}.gpkg"))
                .stderr
                .contains("every pixel is missing")
        );
        assert_eq!(
            Layer::read(sandbox.path(&format!("{command}.gpkg"))).count(),
            0
        );
    }
}

#[test]
fn tiny_and_huge_values_give_the_same_straight_line() {
    for (first, step) in [(0.0, 1e-8), (1e15, 1e3), (0.0, 1e-300), (0.0, 1e300)] {
        let ramp = TestRaster::from_fn(5, 3, |col, _| first + col * step);
        let lines = contours(&ramp, &format!("--levels {:e}", first + 1.5 * step))
            .0
            .lines();
        assert_eq!(lines.len(), 1);
        assert!(
            lines[0].coords().all(|point| (point.x - 2.0).abs() < 1e-5),
            "{lines:?}"
        );
    }
}

#[test]
fn single_pixels_rows_and_columns() {
    assert_eq!(contours(&TestRaster::parse("7"), "--levels 5").0.count(), 0);
    for (text, across) in [("1 4 7 9", (0.0, 1.0)), ("1/4/7/9", (1.0, 0.0))] {
        let lines = contours(&TestRaster::parse(text), "--levels 5").0.lines();
        let bounds = lines[0].bounding_rect().unwrap();
        assert_eq!(
            (lines.len(), bounds.width().round(), bounds.height().round()),
            (1, across.0, across.1)
        );
    }
}

#[test]
fn a_band_with_thousands_of_holes_finds_them_all() {
    let dimples = TestRaster::from_fn(120, 120, |col, row| {
        f64::from(col % 3.0 == 1.0 && row % 3.0 == 1.0)
    });
    let (_, bands) = contours(&dimples, "--levels 0.5 --tolerance 0.5");
    assert_eq!(
        bands
            .polygons()
            .iter()
            .map(|polygon| polygon.interiors().len())
            .max(),
        Some(1600)
    );
}
