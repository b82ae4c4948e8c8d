//! Scattered points, from the file to the contours and the grid.

use std::f64::consts::PI;
use std::fmt::Write;

use gdal::Dataset;
use geo::{Area, Contains, ConvexHull, CoordsIter};
use geo_types::{Coord, LineString};

use crate::support::{Layer, Sandbox, TestRaster, assert_near, real_data};

const METHODS: [&str; 5] = [
    "--interpolate natural",
    "--interpolate linear",
    "--triangulation lee",
    "--interpolate idw",
    "--interpolate kriging",
];

/// Positions spread over a square of side 10, in no rows or columns.
fn spread(count: u32) -> LineString {
    let share = |k: u32, step: f64| (f64::from(k * k + 7 * k) * step).fract() * 10.0;
    (1..=count)
        .map(|k| (share(k, 0.754_877_666), share(k, 0.569_840_291)))
        .collect()
}

fn table(header: &str, positions: &LineString, value: impl Fn(f64, f64) -> f64) -> String {
    let mut text = format!("{header}\n");
    for &Coord { x, y } in positions {
        writeln!(text, "{x},{y},{}", value(x, y)).unwrap();
    }
    text
}

fn sandbox_with(value: impl Fn(f64, f64) -> f64) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", table("x,y,z", &spread(40), value));
    sandbox
}

fn hills(x: f64, y: f64) -> f64 {
    10.0 * (0.7 * x).sin() * (0.5 * y).cos() + x
}

/// Each vertex of each line, with its level.
fn vertices(layer: &Layer) -> Vec<(Coord, f64)> {
    let lines = layer.lines().into_iter().zip(layer.numbers("level"));
    let all: Vec<_> = lines
        .flat_map(|(line, level)| line.into_iter().map(move |at| (at, level)))
        .collect();
    assert!(!all.is_empty());
    all
}

/// The centre and the value of each pixel that has one.
fn pixels(sandbox: &Sandbox, band: usize) -> Vec<(Coord, f64)> {
    let dataset = Dataset::open(sandbox.path("g.tif")).unwrap();
    let (t, width) = (dataset.geo_transform().unwrap(), dataset.raster_size().0);
    let values = dataset
        .rasterband(band)
        .unwrap()
        .read_band_as::<f64>()
        .unwrap();
    let centre = |k: usize| Coord {
        x: t[0] + t[1] * ((k % width) as f64 + 0.5),
        y: t[3] + t[5] * ((k / width) as f64 + 0.5),
    };
    let all = values
        .data()
        .iter()
        .enumerate()
        .map(|(k, &value)| (centre(k), value));
    all.filter(|pixel| !pixel.1.is_nan()).collect()
}

#[test]
fn bands_fill_the_convex_hull_with_every_method() {
    let (sandbox, hull) = (sandbox_with(hills), spread(40).convex_hull());
    for method in METHODS {
        let options = format!("-i 2 --resolution 0.1 {method}");
        assert_near(
            sandbox.bands("p.csv", &options).area(),
            hull.unsigned_area(),
            1e-6,
        );
        assert!(sandbox.lines("p.csv", &options).count() >= 8);
    }
}

#[test]
fn a_plane_has_straight_contours_with_high_ground_on_the_right() {
    let sandbox = sandbox_with(|x, y| 2.0 * x + y);
    for method in &METHODS[..3] {
        let layer = sandbox.lines(
            "p.csv",
            &format!("--levels 10,15,20 --resolution 0.2 {method}"),
        );
        assert_eq!(layer.count(), 3);
        (vertices(&layer).iter())
            .for_each(|(at, level)| assert_near(2.0 * at.x + at.y, *level, 1e-4));
        assert!(
            layer
                .lines()
                .iter()
                .all(|line| line.0[0].y < line.0.last().unwrap().y)
        );
    }
}

#[test]
fn log_interpolates_the_logarithm_and_skips_zeros() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.csv",
        table("x,y,z", &spread(40), |x, _| x.exp()) + "5,5,0\n5,6,\n",
    );
    for method in &METHODS[..2] {
        let layer = sandbox.lines(
            "p.csv",
            &format!("--log --levels 10,1000 --resolution 0.2 {method}"),
        );
        (vertices(&layer).iter()).for_each(|(at, level)| assert_near(at.x, level.ln(), 1e-4));
    }
    let notes = sandbox
        .succeeds("grid p.csv g.tif --log --resolution 1")
        .stderr;
    assert!(notes.contains("1 row with no value") && notes.contains("1 row of zero or less"));
    (pixels(&sandbox, 1).iter()).for_each(|(at, value)| assert_near(value.ln(), at.x, 1e-9));
}

#[test]
fn max_distance_leaves_true_circles() {
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", "x,y,z\n0,0,1\n10,0,2\n0,10,3\n10,10,4\n4,5,5\n");
    for method in &METHODS[..2] {
        let layer = sandbox.bands(
            "p.csv",
            &format!("-i 1 --max-distance 2 --resolution 0.1 {method}"),
        );
        assert_near(layer.area(), 2.0 * PI * 4.0, 0.05);
    }
    sandbox.succeeds("grid p.csv g.tif --max-distance 2 --resolution 0.1");
    assert_near(pixels(&sandbox, 1).len() as f64, 2.0 * PI * 400.0, 20.0);
}

#[test]
fn confidence_polygons_hold_their_contours_and_grow_with_the_probability() {
    let sandbox = sandbox_with(hills);
    for method in ["linear", "kriging"] {
        let area = |probability: f64| {
            let options = format!(
                "--levels 5 --resolution 0.1 --interpolate {method} --confidence {probability}"
            );
            let lines = sandbox.lines("p.csv", &options).lines();
            let round = Layer::read_named(sandbox.path("lines.gpkg"), "confidence");
            round.assert_sound_bands();
            assert_eq!(round.distinct("level"), [5.0]);
            let polygons = round.polygons();
            for inner in lines.iter().flat_map(|line| &line.0[1..line.0.len() - 1]) {
                assert!(polygons.iter().any(|polygon| polygon.contains(inner)));
            }
            round.area()
        };
        assert!(area(0.999) > 1.3 * area(0.7));
    }
}

#[test]
fn kriging_reports_its_fit_and_writes_its_error() {
    let sandbox = sandbox_with(hills);
    let notes = sandbox
        .succeeds("grid p.csv g.tif --interpolate kriging --resolution 0.25")
        .stderr;
    assert!(
        ["range", "nugget", "leave-one-out"]
            .iter()
            .all(|word| notes.contains(word))
    );
    let (values, errors) = (pixels(&sandbox, 1), pixels(&sandbox, 2));
    assert_eq!(values.len(), errors.len());
    assert!(errors.iter().all(|error| error.1 < 1.0));
    for ((at, value), (_, error)) in values.into_iter().zip(errors) {
        assert_near(value, hills(at.x, at.y), 4.0 * error);
    }
}

#[test]
fn the_grid_takes_units_nodata_and_a_box() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.csv",
        table("E,N,depth", &spread(40), |x, y| x + y) + "5,5,-9999\n",
    );
    assert!(
        sandbox
            .succeeds("grid p.csv g.tif --resolution 1")
            .stderr
            .contains("--nodata -9999")
    );
    sandbox.fails("grid p.csv g.tif", 1, &["--overwrite"]);
    sandbox.succeeds("grid p.csv g.tif --overwrite --nodata -9999 --multiply -2 --add 1 --bbox 3,3,7,6 --resolution 0.5");
    let pixels = pixels(&sandbox, 1);
    assert_eq!((pixels.len(), pixels[0].0), (48, (3.25, 5.75).into()));
    (pixels.iter()).for_each(|(at, value)| assert_near(*value, 1.0 - 2.0 * (at.x + at.y), 1e-9));
}

#[test]
fn longitude_and_latitude_are_interpolated_on_the_ground() {
    // Round 180° at 70° north, with the distance from that place as the value.
    let distance = |x: f64, y: f64| {
        let (y, centre) = (y.to_radians(), 70f64.to_radians());
        (y.sin() * centre.sin() - y.cos() * centre.cos() * x.to_radians().cos())
            .acos()
            .to_degrees()
    };
    let stations = spread(150)
        .into_iter()
        .map(|at| ((345.0 + 3.0 * at.x) % 360.0 - 180.0, 65.0 + at.y));
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.csv",
        table("Longitude,Latitude,T", &stations.collect(), |x, y| {
            distance(x, y).powi(2)
        }),
    );
    let layer = sandbox.lines("p.csv", "--levels 4 --resolution 0.2");
    assert_eq!(layer.count(), 2);
    (vertices(&layer).iter()).for_each(|(at, _)| assert_near(distance(at.x, at.y), 2.0, 0.005));
    for method in &METHODS[..2] {
        let bands = sandbox.bands("p.csv", &format!("-i 5 --resolution 0.2 {method}"));
        let mut corners = bands.geometries.iter().flat_map(CoordsIter::coords_iter);
        assert!(corners.all(|at| (164.0..=180.0).contains(&at.x.abs())));
    }
    sandbox.succeeds("grid p.csv g.tif --resolution 0.5");
    let pixels = pixels(&sandbox, 1);
    assert!(pixels.len() > 900 && pixels.iter().all(|(at, _)| (164.0..196.0).contains(&at.x)));
}

#[test]
fn stations_may_cover_the_globe() {
    let stations = spread(300)
        .into_iter()
        .map(|at| (36.0 * at.x - 180.0, (at.y / 5.0 - 1.0).asin().to_degrees()));
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", table("lon,lat,z", &stations.collect(), |_, y| y));
    for method in &METHODS[..2] {
        let bands = sandbox.bands("p.csv", &format!("--levels 0 --resolution 4 {method}"));
        assert!(bands.area() > 0.8 * 360.0 * 180.0);
    }
}

#[test]
fn the_surface_options_work_on_the_interpolated_grid() {
    let sandbox = sandbox_with(|x, y| 2.0 * x + y);
    for method in &METHODS[..2] {
        let smoothed = sandbox.bands("p.csv", &format!("--smooth 1 --resolution 0.2 {method}"));
        assert_near(
            smoothed.area(),
            spread(40).convex_hull().unsigned_area(),
            1e-6,
        );
    }
    let steepness = sandbox.bands(
        "p.csv",
        "--quantity steepness --levels 2.2,2.3 --resolution 0.2",
    );
    assert_eq!(steepness.distinct("min_level"), [2.2]);
}

#[test]
fn layers_give_a_field_or_their_heights() {
    let sandbox = sandbox_with(hills);
    let feature = |Coord { x, y }: Coord| {
        let geometry = format!(
            r#"{{"type":"Point","coordinates":[{x},{y},{}]}}"#,
            x + 100.0
        );
        format!(
            r#"{{"type":"Feature","geometry":{geometry},"properties":{{"Rain":{}}}}}"#,
            hills(x, y)
        )
    };
    let features = spread(40)
        .into_iter()
        .map(feature)
        .collect::<Vec<_>>()
        .join(",");
    let crs = r#"{"type":"name","properties":{"name":"EPSG:32633"}}"#;
    sandbox.write(
        "p.geojson",
        format!(r#"{{"type":"FeatureCollection","crs":{crs},"features":[{features}]}}"#),
    );
    let options = "-i 5 --interpolate linear";
    let from_table = sandbox.lines("p.csv", &format!("{options} --src-crs EPSG:32633"));
    assert_eq!(
        sandbox.lines("p.geojson", &format!("{options} --z rain")),
        from_table
    );
    assert_eq!(
        sandbox.lines("p.geojson", options).distinct("level"),
        [105.0]
    );
    sandbox.fails(
        "lines p.geojson o.gpkg --z snow",
        1,
        &["p.geojson", "snow", "Rain"],
    );
    sandbox.fails("lines lines.gpkg o.gpkg --z level", 1, &["not a point"]);
}

#[test]
fn a_table_may_hold_its_points_as_wkt() {
    let sandbox = sandbox_with(hills);
    let row = |Coord { x, y }: Coord| format!("\"POINT ({x} {y})\",7,{}\n", hills(x, y));
    sandbox.write(
        "q.csv",
        "WKT,id,rain\n".to_owned() + &String::from_iter(spread(40).into_iter().map(row)),
    );
    assert_eq!(
        sandbox.lines("q.csv", METHODS[1]),
        sandbox.lines("p.csv", METHODS[1])
    );
}

#[test]
fn a_regular_table_is_a_raster_unless_it_is_to_be_interpolated() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(6, 5, |col, row| hills(col + 0.5, 4.5 - row)).save(sandbox.path("r.tif"));
    let centres = (0..30).map(|k| (f64::from(k / 5) + 0.5, f64::from(k % 5) + 0.5));
    sandbox.write(
        "r.xyz",
        table("", &centres.collect(), hills).replace(',', " "),
    );
    assert_eq!(
        sandbox.bands("r.xyz", "-i 2"),
        sandbox.bands("r.tif", "-i 2")
    );
    assert_near(
        sandbox.bands("r.xyz", "-i 2 --interpolate linear").area(),
        20.0,
        1e-9,
    );
}

#[test]
fn the_order_of_rows_and_the_threads_change_nothing() {
    let sandbox = sandbox_with(hills);
    let reversed = spread(40).into_iter().rev().collect();
    sandbox.write(
        "q.csv",
        table("x;y;z", &reversed, hills)
            .replace(',', ";")
            .replace('.', ","),
    );
    for method in METHODS {
        let lines = |file, threads| {
            sandbox.lines(
                file,
                &format!("--resolution 0.075 --threads {threads} {method}"),
            )
        };
        assert_eq!(lines("p.csv", 1), lines("q.csv", 3));
    }
}

#[test]
fn equal_values_give_one_band() {
    let sandbox = sandbox_with(|_, _| 0.3);
    for method in METHODS {
        assert_eq!(
            sandbox
                .bands("p.csv", &format!("-i 0.1 --resolution 0.5 {method}"))
                .count(),
            1
        );
    }
}

#[test]
fn points_that_make_no_surface_are_refused() {
    let sandbox = Sandbox::new();
    let cases = [
        ("x,y,z\n0,0,1\n1,1,2\n2,0,\n", "three or more"),
        ("x,y,z\n0,0,1\n0,0,2\n1,1,3\n", "three or more"),
        (
            "x,y,z\n0,0,1\n0.1,0.3,2\n0.2,0.6,3\n0.7,2.1,4\n",
            "one line",
        ),
        ("lon,lat,z\n0,50,1\n1,50,2\n5,50,3\n", "one line"),
        ("x,y,z\n0,0,1\n1,0,high\n", "row 3, column 'z'"),
        ("", "no rows"),
    ];
    for (text, cause) in cases {
        sandbox.write("p.csv", text);
        sandbox.fails("lines p.csv o.gpkg", 1, &["p.csv", cause]);
        assert_eq!(sandbox.files(), ["p.csv"]);
    }
}

#[test]
fn options_that_cannot_apply_are_refused() {
    let sandbox = sandbox_with(hills);
    TestRaster::parse("1 2/3 4").save(sandbox.path("r.tif"));
    sandbox.fails("lines p.csv o.gpkg --confidence 0.95", 2, &["kriging"]);
    sandbox.fails(
        "lines p.csv o.gpkg --confidence 95 --interpolate linear",
        2,
        &["0.95"],
    );
    sandbox.fails("lines p.csv o.gpkg --step 2", 2, &["--resolution"]);
    sandbox.fails("lines p.csv o.gpkg --resolution 1e-6", 1, &["--resolution"]);
    sandbox.fails(
        "lines r.tif o.gpkg --interpolate idw",
        1,
        &["r.tif", "no points"],
    );
    sandbox.fails("grid r.tif o.tif", 1, &["r.tif", "points"]);
    for output in ["o.what", "o.png", "-"] {
        sandbox.fails(&format!("grid p.csv {output}"), 2, &[".tif"]);
    }
}

#[test]
fn real_points_give_sound_contours() {
    let (Some(davis), Some(meuse)) = (real_data("pts_davis_topo.csv"), real_data("pts_meuse.csv"))
    else {
        return;
    };
    let sandbox = Sandbox::new();
    for method in METHODS {
        let heights = sandbox.lines(&davis, &format!("-i 25 --resolution 0.05 {method}"));
        assert!(heights.distinct("level").len() >= 10);
        let zinc = sandbox.bands(
            &meuse,
            &format!("--z zinc --log --src-crs EPSG:28992 --resolution 40 {method}"),
        );
        assert_near(zinc.area(), 5_423_544.5, 1.0);
    }
}

#[test]
fn a_pixel_larger_than_the_points_is_refused_with_its_unit() {
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", table("x,y,z", &spread(30), |x, y| x + y));
    sandbox.fails(
        "lines p.csv o.gpkg --src-crs EPSG:3857 --to-crs EPSG:4326 --resolution 2",
        1,
        &["--resolution", "degree"],
    );
    sandbox.fails("grid p.csv o.tif --resolution 100", 1, &["x and y"]);
}

#[test]
fn a_chart_refuses_confidence() {
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", table("x,y,z", &spread(30), |x, y| x + y));
    sandbox.fails(
        "chart p.csv o.svg --interpolate linear --confidence 0.9",
        2,
        &["--confidence"],
    );
}
