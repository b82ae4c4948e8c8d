//! `isoseam extrema`.

use gdal::vector::FieldValue;
use geo_types::{Coord, Point};

use crate::support::{Layer, Sandbox, TestRaster, assert_near, real_data};

#[derive(Debug, Clone, PartialEq)]
struct Found {
    kind: String,
    at: Coord,
    value: f64,
    prominence: f64,
}

#[track_caller]
fn extrema(sandbox: &Sandbox, input: &str, options: &str) -> Vec<Found> {
    sandbox.succeeds(&format!("extrema '{input}' out.gpkg --overwrite {options}"));
    let layer = Layer::read_named(sandbox.path("out.gpkg"), "extrema");
    let (values, prominences) = (layer.numbers("value"), layer.numbers("prominence"));
    let found = |index: usize| Found {
        kind: (layer.fields["kind"][index].clone())
            .and_then(FieldValue::into_string)
            .unwrap(),
        at: Point::try_from(layer.geometries[index].clone()).unwrap().0,
        value: values[index],
        prominence: prominences[index],
    };
    (0..layer.count()).map(found).collect()
}

fn kinds(found: &[Found]) -> Vec<&str> {
    found.iter().map(|found| found.kind.as_str()).collect()
}

fn bump(x: f64, y: f64) -> f64 {
    (-(x * x + y * y) / 18.0).exp()
}

/// Hills of 100 and 60 on a plain of 1, 12 pixels apart.
fn two_hills() -> Sandbox {
    let hills = |x: f64, y: f64| 100.0 * bump(x - 12.0, y - 10.0) + 60.0 * bump(x - 24.0, y - 10.0);
    let sandbox = Sandbox::new();
    TestRaster::from_fn(37, 21, |x, y| 1.0 + hills(x, y)).save(sandbox.path("hills.tif"));
    sandbox
}

#[test]
fn two_bumps_of_opposite_sign_give_one_high_and_one_low() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(50, 30, |x, y| {
        bump(x - 12.3, y - 14.6) - bump(x - 35.7, y - 11.2)
    })
    .save(sandbox.path("bumps.tif"));
    let found = extrema(&sandbox, "bumps.tif", "");
    assert_eq!(kinds(&found), ["high", "low"]);
    for (found, (x, y, value)) in found.iter().zip([(12.8, 14.9, 1.0), (36.2, 18.3, -1.0)]) {
        assert_near((found.at.x - x).hypot(found.at.y - y), 0.0, 0.05);
        assert_near(found.value, value, 2e-3);
        assert_near(found.prominence, 2.0, 4e-3);
    }
}

#[test]
fn prominence_distance_and_kinds_choose_the_points() {
    let sandbox = two_hills();
    let all = extrema(&sandbox, "hills.tif", "");
    assert_eq!(kinds(&all), ["high", "high", "saddle"]);
    assert_near(all[1].prominence, all[1].value - all[2].value, 1e-9);
    assert_eq!(all[2].prominence, all[1].prominence);
    for (options, expected) in [
        ("-i 50", &all[..1]),
        ("-i 50 --min-prominence 30", &all[..]),
        ("--kinds saddle", &all[2..]),
        ("--kinds high,low --min-distance 13", &all[..1]),
        ("--kinds high --min-distance 11", &all[..2]),
    ] {
        assert_eq!(
            extrema(&sandbox, "hills.tif", options),
            expected,
            "{options}"
        );
    }
}

#[test]
fn every_surface_has_the_two_summits() {
    let sandbox = two_hills();
    for options in [
        "--log",
        "--step 2",
        "--smooth 0.5",
        "--method bilinear",
        "--method triangles",
    ] {
        let found = extrema(&sandbox, "hills.tif", &format!("--kinds high {options}"));
        assert_eq!(found.len(), 2, "{options}: {found:?}");
        assert_near(found[0].at.x, 12.5, 0.1);
        assert_near(found[0].value, 101.0, 4.0);
        assert_near(found[1].prominence, 40.0, 4.0);
    }
    let flattest = extrema(&sandbox, "hills.tif", "--quantity steepness --kinds low");
    assert_eq!(flattest.len(), 3, "{flattest:?}");
    let clamped = extrema(&sandbox, "hills.tif", "--range 0,90");
    assert_eq!(clamped[0].value, 90.0);
}

#[test]
fn a_globe_has_one_point_on_the_antimeridian_and_one_on_a_pole() {
    let sandbox = Sandbox::new();
    let field = |col: f64, row: f64| {
        let (east, north) = (
            (10.0 * col - 180.0).to_radians(),
            (90.0 - 10.0 * row).to_radians(),
        );
        (4.0 * (-east.cos() * north.cos() - 1.0)).exp() - (4.0 * (north.sin() - 1.0)).exp()
    };
    TestRaster::from_fn(36, 19, field)
        .placed([-185.0, 10.0, 0.0, 95.0, 0.0, -10.0], "EPSG:4326")
        .save(sandbox.path("globe.tif"));
    let found = extrema(&sandbox, "globe.tif", "");
    assert_eq!(kinds(&found), ["high", "low"]);
    assert_near(found[0].at.x.abs(), 180.0, 1e-6);
    assert_near(found[1].at.y, 90.0, 2.0);
}

#[test]
fn scattered_points_have_their_summit_and_none_on_the_hull() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "spots.csv",
        "x,y,z\n5,0.5,1\n10,10,1\n0,10,0\n10,0,2\n0,0,1\n4,5,9\n8,6,3\n5,9,2\n1,4,2\n",
    );
    let linear = extrema(&sandbox, "spots.csv", "--interpolate linear");
    let summit = Found {
        kind: "high".to_owned(),
        at: Coord { x: 4.0, y: 5.0 },
        value: 9.0,
        prominence: 9.0,
    };
    assert_eq!(kinds(&linear), ["high"]);
    for (found, tolerance) in [
        (linear, 1e-9),
        (extrema(&sandbox, "spots.csv", "--kinds high"), 0.5),
    ] {
        assert_eq!(found.len(), 1, "{found:?}");
        assert_near(
            (found[0].at.x - summit.at.x).hypot(found[0].at.y - summit.at.y),
            0.0,
            tolerance,
        );
        assert_near(found[0].value, summit.value, tolerance);
        assert_near(found[0].prominence, summit.prominence, tolerance);
    }
}

#[test]
fn the_top_of_real_spot_heights_stands_over_the_lowest() {
    let Some(input) = real_data("pts_davis_topo.csv") else {
        return;
    };
    let found = extrema(&Sandbox::new(), &input, "--interpolate linear --kinds high");
    assert_eq!(
        (found[0].value, found[0].prominence.round()),
        (960.0, 270.0)
    );
}

#[test]
fn nothing_found_is_a_success_with_a_reason() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(9, 9, |x, y| x + y).save(sandbox.path("ramp.tif"));
    let outcome = sandbox.succeeds("extrema ramp.tif out.geojson");
    assert!(outcome.stderr.contains("--min-prominence"), "{outcome:?}");
    sandbox.fails(
        "extrema ramp.tif a.gpkg --min-distance -1",
        2,
        &["--min-distance"],
    );
    sandbox.fails("extrema ramp.tif a.gpkg --kinds peak", 2, &["saddle"]);
}

#[test]
fn too_large_a_grid_is_refused_at_once() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "huge.vrt",
        "<VRTDataset rasterXSize='30000' rasterYSize='30000'><VRTRasterBand dataType='Byte' band='1'/></VRTDataset>",
    );
    sandbox.fails(
        "extrema huge.vrt out.gpkg --range 0,1",
        1,
        &["limit", "--step"],
    );
    assert_eq!(sandbox.files(), ["huge.vrt"]);
}

#[test]
fn real_pressure_centres_are_the_same_on_any_number_of_threads() {
    let Some(input) = real_data("mslp_global_1deg.grib2") else {
        return;
    };
    let sandbox = Sandbox::new();
    let found = extrema(&sandbox, &input, "--multiply 0.01 -i 4 --threads 1");
    assert!(found.len() > 20 && found.iter().all(|found| found.prominence >= 4.0));
    assert_eq!(
        extrema(&sandbox, &input, "--multiply 0.01 -i 4 --threads 3"),
        found
    );
}
