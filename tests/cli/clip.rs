//! Output that is kept within polygons.

use std::f64::consts::PI;

use geo::{Euclidean, Length};

use crate::place::extent;
use crate::support::{Layer, Sandbox, TestRaster, assert_near};

const UTM: [f64; 6] = [500_000.0, 10.0, 0.0, 5_500_200.0, 0.0, -10.0];

/// Twenty pixels a side of whole numbers, with ties, pits and a few missing pixels.
fn rough(transform: [f64; 6], missing: bool) -> Sandbox {
    let sandbox = Sandbox::new();
    let value = |col: f64, row: f64| match (col * 7.0 + row * row * 3.0 + col * row) % 11.0 {
        10.0 if missing => f64::NAN,
        value => value % 5.0,
    };
    TestRaster::from_fn(20, 20, value)
        .placed(transform, "EPSG:32633")
        .save(sandbox.path("in.tif"));
    sandbox
}

type Ring<'a> = &'a [(f64, f64)];

/// Writes `clip.json`, with one feature for each polygon.
fn write_clip(
    sandbox: &Sandbox,
    code: u32,
    polygons: &[&[Ring]],
    place: impl Fn(f64, f64) -> [f64; 2],
) {
    let feature = |rings: &&[Ring]| {
        let closed = |ring: &Ring| {
            ring.iter()
                .chain(&ring[..1])
                .map(|&(x, y)| place(x, y))
                .collect::<Vec<_>>()
        };
        let rings: Vec<_> = rings.iter().map(closed).collect();
        serde_json::json!({"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": rings}})
    };
    let collection = serde_json::json!({
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": format!("EPSG:{code}")}},
        "features": polygons.iter().map(feature).collect::<Vec<_>>(),
    });
    sandbox.write("clip.json", collection.to_string());
}

fn in_pixels([x0, xx, xy, y0, yx, yy]: [f64; 6]) -> impl Fn(f64, f64) -> [f64; 2] {
    move |col, row| [x0 + col * xx + row * xy, y0 + col * yx + row * yy]
}

fn square(low: f64, high: f64) -> [(f64, f64); 4] {
    [(low, low), (high, low), (high, high), (low, high)]
}

fn length(layer: &Layer) -> f64 {
    layer
        .lines()
        .iter()
        .map(|line| Euclidean.length(line))
        .sum()
}

#[test]
fn bands_fill_overlapping_polygons_with_holes() {
    let sandbox = rough(UTM, false);
    write_clip(
        &sandbox,
        32633,
        &[
            &[&square(2.0, 12.0), &square(4.5, 6.5)],
            &[&square(9.0, 25.0)],
        ],
        in_pixels(UTM),
    );
    let bands = sandbox.bands("in.tif", "-i 1 --clip clip.json");
    assert_near(bands.area(), 100.0 * (100.0 - 4.0 + 121.0 - 9.0), 1e-5);
    let boxed = sandbox.bands(
        "in.tif",
        "-i 1 --clip clip.json --bbox 500000,5500120,500200,5500200",
    );
    assert_near(boxed.area(), 100.0 * (60.0 - 4.0), 1e-5);
}

#[test]
fn two_halves_that_run_along_the_border_add_up_to_the_whole() {
    for transform in [UTM, [500_000.1, 0.83, 0.61, 5_500_000.3, 0.61, -0.83]] {
        let sandbox = rough(transform, true);
        let (mut area, mut total) = (
            sandbox.bands("in.tif", "-i 1").area(),
            length(&sandbox.lines("in.tif", "-i 1")),
        );
        for corner in [(20.0, 0.0), (0.0, 20.0)] {
            write_clip(
                &sandbox,
                32633,
                &[&[&[(0.0, 0.0), corner, (20.0, 20.0)]]],
                in_pixels(transform),
            );
            area -= sandbox.bands("in.tif", "-i 1 --clip clip.json").area();
            total -= length(&sandbox.lines("in.tif", "-i 1 --clip clip.json"));
        }
        assert_near(area, 0.0, 1e-5);
        assert_near(total, 0.0, 1e-5);
    }
}

#[test]
fn a_clip_that_is_the_border_changes_no_line() {
    let sandbox = rough(UTM, true);
    write_clip(&sandbox, 32633, &[&[&square(0.0, 20.0)]], in_pixels(UTM));
    assert_eq!(
        sandbox.lines("in.tif", "-i 1 --clip clip.json"),
        sandbox.lines("in.tif", "-i 1")
    );
}

#[test]
fn a_polygon_in_longitude_and_latitude_may_reach_far_off_the_map() {
    let sandbox = rough([499_900.0, 10.0, 0.0, 5_500_200.0, 0.0, -10.0], false);
    let east = [(15.0, -80.0), (179.0, -80.0), (179.0, 90.0), (15.0, 90.0)];
    write_clip(&sandbox, 4326, &[&[&east]], |x, y| [x, y]);
    assert_near(
        sandbox.bands("in.tif", "-i 1 --clip clip.json").area(),
        20_000.0,
        0.01,
    );
}

#[test]
fn a_polygon_may_hold_a_pole_or_span_the_cut_of_the_map() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(72, 36, |col, row| {
        (col * 10.0).to_radians().sin() + row / 9.0
    })
    .placed([0.0, 5.0, 0.0, 90.0, 0.0, -5.0], "EPSG:4326")
    .save(sandbox.path("in.tif"));
    // Every one of these maps keeps areas.
    write_clip(
        &sandbox,
        6931,
        &[&[&square(-3e6, 2e6), &square(-1e6, -5e5)]],
        |x, y| [x, y],
    );
    for crs in ["EPSG:6931", "EPSG:6933", "EPSG:8857"] {
        let bands = sandbox.bands("in.tif", &format!("-i 0.2 --clip clip.json --to-crs {crs}"));
        assert_near(bands.area() / 24.75e12, 1.0, 2e-3);
    }
    let [west, _, east, north] = extent(&sandbox.bands("in.tif", "-i 0.2 --clip clip.json"));
    assert_eq!([west, east, north], [-180.0, 180.0, 90.0]);

    write_clip(
        &sandbox,
        4326,
        &[&[&[(150.0, 0.0), (210.0, 0.0), (210.0, 30.0), (150.0, 30.0)]]],
        |x, y| [x, y],
    );
    assert_near(
        sandbox.bands("in.tif", "-i 0.2 --clip clip.json").area(),
        1800.0,
        1e-9,
    );
    let bands = sandbox.bands(
        "in.tif",
        "-i 0.2 --clip clip.json --to-crs '+proj=moll +R=6371000'",
    );
    assert_near(bands.area() / (6_371_000f64.powi(2) * PI / 6.0), 1.0, 2e-3);
}

#[test]
fn a_polygon_may_hold_both_poles() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(36, 18, |_, row| row)
        .placed([-180.0, 10.0, 0.0, 90.0, 0.0, -10.0], "EPSG:4326")
        .save(sandbox.path("in.tif"));
    // An octagon on an equal-area map of the whole globe, which is centred on Europe.
    let corner = |k: u8| (f64::from(k) * PI / 4.0).sin_cos();
    let octagon: Vec<_> = (0..8).map(corner).collect();
    write_clip(&sandbox, 3035, &[&[&octagon]], |x, y| {
        [4_321_000.0 + 12.6e6 * x, 3_210_000.0 + 12.6e6 * y]
    });
    let bands = sandbox.bands("in.tif", "-i 5 --clip clip.json --to-crs EPSG:6933");
    assert_near(bands.area() / (8f64.sqrt() * 12.6e6 * 12.6e6), 1.0, 2e-3);
}

#[test]
fn a_clip_that_misses_gives_an_empty_layer_and_a_warning() {
    let sandbox = rough(UTM, false);
    write_clip(&sandbox, 32633, &[&[&square(30.0, 40.0)]], in_pixels(UTM));
    assert!(
        sandbox
            .succeeds("bands in.tif out.gpkg --clip clip.json")
            .stderr
            .contains("--clip")
    );
    assert_eq!(Layer::read(sandbox.path("out.gpkg")).count(), 0);
}
