//! The options that change the surface or thin out its contours.

use geo::{Area, BoundingRect};
use geo_types::{Coord, Polygon};

use crate::support::{Layer, Sandbox, TestRaster, assert_near};

/// A function of the distance from the middle of a square grid.
fn round(side: usize, value: impl Fn(f64) -> f64) -> (Sandbox, Coord) {
    let (sandbox, middle) = (Sandbox::new(), (side as f64 - 1.0) / 2.0);
    TestRaster::from_fn(side, side, |col, row| {
        value((col - middle).hypot(row - middle))
    })
    .save(sandbox.path("in.tif"));
    (
        sandbox,
        Coord {
            x: middle + 0.5,
            y: middle + 0.5,
        },
    )
}

#[track_caller]
fn assert_circles(lines: &Layer, centre: Coord, radius: impl Fn(f64) -> f64, tolerance: f64) {
    assert!(lines.count() > 0);
    for (line, level) in lines.lines().iter().zip(lines.numbers("level")) {
        assert!(line.is_closed());
        line.coords().for_each(|point| {
            assert_near(
                (point.x - centre.x).hypot(point.y - centre.y),
                radius(level),
                tolerance,
            )
        });
    }
}

#[test]
fn the_steepness_of_a_paraboloid_is_twice_the_radius() {
    let (sandbox, centre) = round(21, |r| r * r);
    let options = "--quantity steepness --levels 3,8,14";
    assert_circles(
        &sandbox.lines("in.tif", options),
        centre,
        |level| level / 2.0,
        1e-4,
    );
    assert_near(sandbox.bands("in.tif", options).area(), 441.0, 1e-9);
}

#[test]
fn steepness_is_per_metre_of_ground_on_longitude_and_latitude() {
    let sandbox = Sandbox::new();
    // Rising by 1000 m for each degree east, which is 55.8 km at 60° north.
    TestRaster::from_fn(6, 20, |col, _| 1000.0 * col)
        .placed([0.0, 1.0, 0.0, 70.0, 0.0, -1.0], "EPSG:4326")
        .save(sandbox.path("in.tif"));
    let lines = sandbox
        .lines(
            "in.tif",
            &format!("--quantity steepness --levels {}", 1.0 / 55.8),
        )
        .lines();
    assert_eq!(lines.len(), 1);
    lines[0]
        .coords()
        .for_each(|point| assert_near(point.y, 60.0, 0.01));
}

#[test]
fn a_planes_steepness_is_one_band() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(9, 9, |col, row| 0.3 * col + 0.4 * row).save(sandbox.path("in.tif"));
    let bands = sandbox.bands("in.tif", "--quantity steepness");
    assert_eq!(bands.count(), 1);
    assert_near(bands.numbers("min_level")[0], 0.5, 1e-9);
}

#[test]
fn the_logarithm_gives_a_bell_exact_circles_far_into_its_tail() {
    let (sandbox, centre) = round(25, |r| (-r * r / 2.0).exp());
    let lines = sandbox.lines("in.tif", "--log --levels 0.5,1e-3,1e-10,1e-25");
    assert_eq!(lines.count(), 4);
    assert_circles(&lines, centre, |level| (-2.0 * level.ln()).sqrt(), 1e-3);
}

#[test]
fn the_logarithm_leaves_out_zeros_and_negatives_with_a_note() {
    let sandbox = Sandbox::new();
    TestRaster::parse("0 1 10/-5 10 100/1 10 100").save(sandbox.path("in.tif"));
    assert!(
        sandbox
            .succeeds("lines in.tif out.gpkg --log")
            .stderr
            .contains("no logarithm")
    );
    assert_near(
        sandbox.bands("in.tif", "--log --levels 5,50").area(),
        7.0,
        1e-9,
    );
}

#[test]
fn smoothing_leaves_a_plane_as_it_is_beside_a_mask() {
    let sandbox = Sandbox::new();
    let plane = |x: f64, y: f64| 2.0 * x + y;
    TestRaster::from_fn(16, 12, |col, row| {
        if (col - 7.0).hypot(row - 5.0) < 3.0 {
            f64::NAN
        } else {
            plane(col + 0.5, 11.5 - row)
        }
    })
    .save(sandbox.path("in.tif"));
    let lines = sandbox.lines("in.tif", "--smooth 2.5 -i 3");
    assert!(lines.count() > 12);
    for (line, level) in lines.lines().iter().zip(lines.numbers("level")) {
        line.coords()
            .for_each(|point| assert_near(plane(point.x, point.y), level, 1e-4));
    }
}

#[test]
fn smoothing_and_a_least_area_remove_noise() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(40, 40, |col, row| {
        0.05 * col + 0.5 * (col * col * 1.7 + row * row * 2.3 + col * row).sin()
    })
    .save(sandbox.path("in.tif"));
    let raw = sandbox.lines("in.tif", "--levels 1");
    assert!(raw.count() > 30 && sandbox.lines("in.tif", "--levels 1 --smooth 3").count() < 4);

    let area =
        |line: &geo_types::LineString| Polygon::new(line.clone(), Vec::new()).unsigned_area();
    let mut large = raw.lines();
    large.retain(|line| !line.is_closed() || area(line) >= 3.0);
    assert!(large.len() < raw.count());
    assert_eq!(
        sandbox.lines("in.tif", "--levels 1 --min-area 3").lines(),
        large
    );
    assert_near(
        sandbox.bands("in.tif", "--levels 1 --min-area 3").area(),
        1600.0,
        1e-9,
    );
}

#[test]
fn a_step_is_exact_for_a_quadratic_and_covers_the_same_ground() {
    let (sandbox, centre) = round(32, |r| r * r);
    for step in [2, 3, 5] {
        let options = format!("--step {step} --gradients parabolic --levels 25,100");
        assert_circles(&sandbox.lines("in.tif", &options), centre, f64::sqrt, 1e-3);
        assert_near(sandbox.bands("in.tif", &options).area(), 1024.0, 1e-6);
    }
}

#[test]
fn a_step_passes_over_what_lies_between_its_nodes() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(13, 13, |col, row| f64::from(col == 6.0 && row == 6.0))
        .save(sandbox.path("in.tif"));
    let width = |options| {
        sandbox
            .lines("in.tif", options)
            .lines()
            .first()
            .map(|line| line.bounding_rect().unwrap().width().round())
    };
    assert_eq!(
        [
            "--levels 0.5",
            "--levels 0.5 --step 3",
            "--levels 0.5 --step 4"
        ]
        .map(width),
        [Some(1.0), Some(3.0), None]
    );
}

#[test]
fn the_linear_methods_cut_a_saddle_as_asked() {
    let sandbox = Sandbox::new();
    TestRaster::parse("0 0 0 0/0 1 0 0/0 0 1 0/0 0 0 0").save(sandbox.path("in.tif"));
    let rings = |method: &str, level: f64| {
        sandbox
            .lines("in.tif", &format!("--method {method} --levels {level}"))
            .count()
    };
    for (method, counts) in [
        ("bilinear", [1, 2]),
        ("triangles", [1, 2]),
        ("triangles --diagonal falling", [1, 1]),
        ("triangles --diagonal rising", [2, 2]),
    ] {
        assert_eq!(
            [0.4, 0.6].map(|level| rings(method, level)),
            counts,
            "{method}"
        );
    }
}

#[test]
fn the_best_diagonal_follows_a_scarp() {
    let sandbox = Sandbox::new();
    for (sign, diagonal) in [(1.0, "rising"), (-1.0, "falling")] {
        TestRaster::from_fn(8, 8, |col, row| ((col - 3.5) + sign * (row - 3.5)).tanh())
            .save(sandbox.path("in.tif"));
        let lines = |diagonal: &str| {
            sandbox.lines(
                "in.tif",
                &format!("--method triangles --diagonal {diagonal} --levels 0.3"),
            )
        };
        assert_eq!(lines("best"), lines(diagonal));
    }
}
