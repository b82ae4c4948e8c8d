//! `isoseam gdal_contour`, beside the real one.

use std::process::Command;

use gdal::Dataset;
use gdal::raster::Buffer;
use gdal::vector::LayerAccess;
use geo::{Area, CoordsIter, Distance, Euclidean, MapCoords, Winding};
use geo_types::{Coord, MultiLineString, Point};

use crate::support::{Layer, Sandbox, TestRaster, assert_near, sample};

/// Runs both programs with the same flags, into `ours.EXTENSION` and `theirs.EXTENSION`.
fn both(sandbox: &Sandbox, flags: &str, input: &str, extension: &str) -> [Layer; 2] {
    let ours = sandbox.succeeds(&format!("gdal_contour {flags} '{input}' ours.{extension}"));
    let _ = std::fs::remove_file(sandbox.path(&format!("theirs.{extension}")));
    let same = sandbox.command(&format!("{flags} '{input}' theirs.{extension}"));
    let theirs = Command::new("gdal_contour")
        .current_dir(sandbox.path(""))
        .args(same.get_args())
        .output();
    let theirs = theirs.expect("gdal_contour, of gdal-bin, is needed");
    assert!(theirs.status.success());
    assert_eq!(ours.stdout, String::from_utf8_lossy(&theirs.stdout));

    let paths = ["ours", "theirs"].map(|stem| sandbox.path(&format!("{stem}.{extension}")));
    let [ours, theirs] = paths.each_ref().map(|path| {
        let dataset = Dataset::open(path).unwrap();
        let layer = dataset.layer(0).unwrap();
        let fields: Vec<_> = layer
            .defn()
            .fields()
            .map(|it| (it.name(), it.field_type(), it.width(), it.precision()))
            .collect();
        let name = layer.name().replace("theirs", "ours");
        let code = layer.spatial_ref().and_then(|srs| srs.auth_code().ok());
        (
            dataset.layer_count(),
            name,
            layer.defn().geometry_type(),
            fields,
            code,
        )
    });
    assert_eq!(ours, theirs, "{flags} to {extension}");
    paths.map(Layer::read)
}

/// Columns of 3, 13, 23, 33 and 43, three rows high.
fn with_ramp() -> Sandbox {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(5, 3, |x, _| 3.0 + 10.0 * x)
        .placed([0.0, 1.0, 0.0, 3.0, 0.0, -1.0], "EPSG:32632")
        .save(sandbox.path("ramp.tif"));
    sandbox
}

#[test]
fn the_schema_is_gdals_in_every_main_format() {
    let sandbox = with_ramp();
    for extension in ["gpkg", "shp", "geojson"] {
        for flags in [
            "-i 10",
            "-b 1 -a ELEV -i 10.0 -3d -nln heights -q",
            "-p -amax ELEV_MAX -amin ELEV_MIN -i 10",
        ] {
            let [ours, _] = both(&sandbox, flags, "ramp.tif", extension);
            assert_eq!(
                ours.numbers("ID"),
                (0..ours.count()).map(|id| id as f64).collect::<Vec<_>>()
            );
        }
    }
    assert!(!sandbox.path("ours.qml").exists());
}

#[test]
fn the_levels_are_gdals() {
    let sandbox = Sandbox::new();
    for flags in [
        "-i 100",
        "-i 75 -off 10.5",
        "-fl -20 400.5 650.25",
        "-e 1.5",
        "-i 100 -snodata 500",
    ] {
        let [ours, theirs] = both(
            &sandbox,
            &format!("{flags} -a z"),
            &sample("masked_dem.tif"),
            "gpkg",
        );
        assert_eq!(ours.distinct("z"), theirs.distinct("z"), "{flags}");
        assert!(ours.count() > 0);
    }
}

/// Whether the 4 by 4 pixels round a place are valid, and rise steadily along the rows or the columns.
fn slopes(values: &Buffer<f64>, nodata: Option<f64>, at: Coord) -> bool {
    let (col, row) = ((at.x - 1.5).floor(), (at.y - 1.5).floor());
    let (width, height) = values.shape();
    if col < 0.0 || row < 0.0 || col as usize + 4 > width || row as usize + 4 > height {
        return false;
    }
    let value = |x: usize, y: usize| values[(row as usize + y, col as usize + x)];
    let everywhere = |holds: &dyn Fn(usize, usize) -> bool| (0..16).all(|i| holds(i % 4, i / 4));
    let rises = |sign: f64| {
        everywhere(&|x, y| x == 0 || sign * (value(x, y) - value(x - 1, y)) > 0.0)
            || everywhere(&|x, y| y == 0 || sign * (value(x, y) - value(x, y - 1)) > 0.0)
    };
    everywhere(&|x, y| Some(value(x, y)) != nodata) && (rises(1.0) || rises(-1.0))
}

/// Each vertex of GDAL's is near a line of ours. Ours are near GDAL's wherever the ground slopes: on
/// a crest, in a hollow and at the edge, the smooth surface reaches levels that no pixel does.
#[test]
fn lines_lie_within_a_pixel_of_gdals() {
    let sandbox = Sandbox::new();
    for (name, interval) in [
        ("masked_dem.tif", 200),
        ("pressure_polar.tif", 8),
        ("pressure_global.tif", 16),
    ] {
        let raster = Dataset::open(sample(name)).unwrap();
        let [west, pixel, _, north, ..] = raster.geo_transform().unwrap();
        let band = raster.rasterband(1).unwrap();
        let (values, nodata) = (band.read_band_as().unwrap(), band.no_data_value());
        let in_pixels = |at: Coord| Coord::from((at.x - west, north - at.y)) / pixel;

        // Off the whole numbers, so that no flat lies on a level.
        let layers = both(
            &sandbox,
            &format!("-a z -i {interval} -off 0.5"),
            &sample(name),
            "gpkg",
        );
        assert_eq!(layers[0].distinct("z"), layers[1].distinct("z"));
        let mut on_slopes = 0;
        for level in layers[0].distinct("z") {
            let [ours, theirs] = layers.each_ref().map(|layer| -> MultiLineString {
                let lines = layer.lines().into_iter().zip(layer.numbers("z"));
                lines
                    .filter(|&(_, z)| z == level)
                    .map(|(line, _)| line.map_coords(in_pixels))
                    .collect()
            });
            let assert_near_to = |lines: &MultiLineString, vertex: Coord| {
                let apart = Euclidean.distance(&Point(vertex), lines);
                assert!(
                    apart <= 1.0,
                    "{name}: {vertex:?} at {level} is {apart} pixels off"
                );
            };
            theirs
                .coords_iter()
                .for_each(|vertex| assert_near_to(&ours, vertex));
            for vertex in ours.coords_iter().filter(|&at| slopes(&values, nodata, at)) {
                assert_near_to(&theirs, vertex);
                on_slopes += 1;
            }
        }
        assert!(on_slopes > 500, "{name}: {on_slopes}");
    }
}

#[test]
fn lines_run_the_same_way_as_gdals() {
    let sandbox = Sandbox::new();
    TestRaster::parse("0 0 0 0 0/0 9 0 -9 0/0 0 0 0 0").save(sandbox.path("in.tif"));
    for layer in both(&sandbox, "-fl -5 5 -a z", "in.tif", "gpkg") {
        assert_eq!(layer.count(), 2);
        for (line, level) in layer.lines().iter().zip(layer.numbers("z")) {
            assert_eq!(line.is_cw(), level > 0.0);
        }
    }
}

/// The limits are those that GDAL 3.12 gives; older releases differ.
#[test]
fn bands_are_one_multipolygon_each_and_ascend() {
    let sandbox = with_ramp();
    for (flags, limits, area) in [
        ("-i 20", &[3.0, 20.0, 40.0, 43.0][..], 15.0),
        ("-i 20 -off 3", &[3.0, 23.0, 43.0], 15.0),
        ("-i 20 -fl 15", &[3.0, 15.0, 20.0, 40.0, 43.0], 15.0),
        ("-fl 15 25", &[15.0, 25.0], 3.0),
        ("-fl 'min 15 MAX'", &[3.0, 15.0, 43.0], 15.0),
        ("-fl -100 -50 15 -fl 100 200", &[-50.0, 15.0, 100.0], 15.0),
        ("-e 4", &[3.0, 4.0, 16.0, 43.0], 15.0),
    ] {
        sandbox.succeeds(&format!(
            "gdal_contour -p -amin lo -amax hi {flags} ramp.tif out.gpkg"
        ));
        let layer = Layer::read(sandbox.path("out.gpkg"));
        assert_eq!(layer.numbers("lo"), limits[..limits.len() - 1], "{flags}");
        assert_eq!(layer.numbers("hi"), limits[1..], "{flags}");
        assert_near(
            layer.geometries.iter().map(Area::unsigned_area).sum(),
            area,
            1e-6,
        );
    }
}

#[test]
fn a_constant_raster_has_a_band() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(4, 4, |_, _| 37.0).save(sandbox.path("flat.tif"));
    sandbox.succeeds("gdal_contour -p -i 10 flat.tif out.gpkg");
    assert_eq!(Layer::read(sandbox.path("out.gpkg")).area(), 16.0);
}

#[test]
fn nodata_flags_replace_the_files_value() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "in.asc",
        "ncols 4\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value 9\n1 1 5 9\n",
    );
    for (flags, area) in [
        ("", 3.0),
        ("-inodata", 4.0),
        ("-snodata 1", 2.0),
        ("-inodata -snodata 1", 2.0),
    ] {
        sandbox.succeeds(&format!("gdal_contour -p -i 100 {flags} in.asc out.gpkg"));
        assert_eq!(
            Layer::read(sandbox.path("out.gpkg")).area(),
            area,
            "{flags}"
        );
    }
}

#[test]
fn the_rarer_flags_work() {
    let sandbox = with_ramp();
    let outcome = sandbox.succeeds("gdal_contour -i 10 -of GeoJSON -gt unlimited --config GDAL_CACHEMAX 64 ramp.tif /vsistdout/");
    let json: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(json["features"].as_array().unwrap().len(), 4);

    sandbox.succeeds("gdal_contour -i 10 -f 'ESRI Shapefile' -lco SPATIAL_INDEX=YES -oo NUM_THREADS=1 ramp.tif folder");
    assert!(sandbox.path("folder/contour.qix").exists());

    sandbox.succeeds("gdal_contour -a elevation_in_metres -i 20 ramp.tif long.shp");
    assert_eq!(
        Layer::read(sandbox.path("long.shp")).distinct("elevation_"),
        [20.0, 40.0]
    );

    assert!(
        sandbox
            .succeeds("gdal_contour -p -a z -i 10 ramp.tif out.gpkg")
            .stderr
            .contains("-a is ignored")
    );
    assert!(
        sandbox
            .succeeds("gdal_contour -amin z -i 10 ramp.tif out.gpkg")
            .stderr
            .contains("are ignored")
    );
    assert!(
        sandbox
            .succeeds("gdal_contour --help")
            .stdout
            .contains("-snodata")
    );
    assert!(
        sandbox
            .succeeds("gdal_contour --version")
            .stdout
            .starts_with("GDAL ")
    );
}

#[test]
fn every_failure_has_status_1() {
    let sandbox = with_ramp();
    for arguments in [
        "",
        "ramp.tif out.shp",
        "-i 10 ramp.tif",
        "-i 0 ramp.tif out.shp",
        "-i -1 ramp.tif out.shp",
        "-i ten ramp.tif out.shp",
        "-i 1 -e 2 ramp.tif out.shp",
        "-e 1 ramp.tif out.shp",
        "-e 1.00000001 ramp.tif out.shp",
        "-fl nan ramp.tif out.shp",
        "-fl ramp.tif out.shp",
        "-i 1 -b 2 ramp.tif out.shp",
        "-i 1 -b 0 ramp.tif out.shp",
        "-i 1 -x ramp.tif out.shp",
        "-i 1 -f Nonsense ramp.tif out.shp",
        "-i 1 -f 'ESRI Shapefile' absent.tif folder",
        "ramp.tif out.shp -i",
    ] {
        sandbox.fails(&format!("gdal_contour {arguments}"), 1, &["ERROR 1: "]);
    }
    assert_eq!(sandbox.files(), ["ramp.tif"]);
}

#[cfg(unix)]
#[test]
fn the_program_answers_to_the_name() {
    let sandbox = with_ramp();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_isoseam"), sandbox.path("gdal_contour"))
        .unwrap();
    let mut command = Command::new(sandbox.path("gdal_contour"));
    let outcome = command
        .current_dir(sandbox.path(""))
        .args(["-a", "z", "-i", "20", "ramp.tif", "out.gpkg"])
        .output();
    assert!(outcome.unwrap().status.success());
    assert_eq!(
        Layer::read_named(sandbox.path("out.gpkg"), "contour").distinct("z"),
        [20.0, 40.0]
    );
}
