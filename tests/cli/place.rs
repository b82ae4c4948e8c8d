//! Where the pixels lie: geotransforms, wrapped longitudes and poles.

use gdal::{Dataset, DatasetOptions, GdalOpenFlags, Metadata};
use geo::{BoundingRect, Centroid, Winding};
use geo_types::LineString;

use crate::support::{Layer, Sandbox, TestRaster, assert_near};

fn sandbox_with(raster: &TestRaster) -> Sandbox {
    let sandbox = Sandbox::new();
    raster.save(sandbox.path("in.tif"));
    sandbox
}

/// Eight by four pixels, with a high at 22.5° north in two neighbouring columns.
fn small_globe(columns: [f64; 2]) -> TestRaster {
    TestRaster::from_fn(8, 4, |col, row| {
        f64::from(row == 1.0 && columns.contains(&col)) * 10.0
    })
    .placed([0.0, 45.0, 0.0, 90.0, 0.0, -45.0], "EPSG:4326")
}

#[test]
fn lines_turn_with_a_rotated_grid() {
    let ramp = TestRaster::from_fn(5, 4, |col, _| col)
        .placed([100.0, 8.0, 6.0, 200.0, 6.0, -8.0], "EPSG:32633");
    let lines = sandbox_with(&ramp).lines("in.tif", "--levels 1.5").lines();
    let (start, end) = (lines[0][0], lines[0][lines[0].0.len() - 1]);
    // High ground lies toward (8, 6), which is on the right of a line that runs along (-6, 8).
    for (actual, expected) in [
        (start.x, 140.0),
        (start.y, 180.0),
        (end.x, 116.0),
        (end.y, 212.0),
    ] {
        assert_near(actual, expected, 1e-3);
    }
}

#[test]
fn a_hill_stored_south_up_gives_the_same_clockwise_ring() {
    let hill = |x: f64, y: f64| -(x - 3.2).hypot(y - 6.1);
    let north_up = TestRaster::from_fn(10, 10, |col, row| hill(col + 0.5, 9.5 - row));
    let south_up = TestRaster::from_fn(10, 10, |col, row| hill(col + 0.5, row + 0.5))
        .placed([0.0, 1.0, 0.0, 0.0, 0.0, 1.0], "EPSG:32633");
    for raster in [north_up, south_up] {
        let lines = sandbox_with(&raster).lines("in.tif", "--levels -2").lines();
        assert!(lines.len() == 1 && lines[0].is_cw());
        let centre = lines[0].centroid().unwrap();
        assert_near(centre.x(), 3.2, 0.02);
        assert_near(centre.y(), 6.1, 0.02);
    }
}

#[test]
fn pixels_marked_as_points_are_not_shifted() {
    let ramp = TestRaster::from_fn(5, 4, |col, _| col)
        .placed([100.0, 10.0, 0.0, 40.0, 0.0, -10.0], "EPSG:32633");
    let sandbox = sandbox_with(&ramp);
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_UPDATE,
        ..DatasetOptions::default()
    };
    let mut dataset = Dataset::open_ex(sandbox.path("in.tif"), options).unwrap();
    dataset
        .set_metadata_item("AREA_OR_POINT", "Point", "")
        .unwrap();
    drop(dataset);
    let origin = Dataset::open(sandbox.path("in.tif"))
        .unwrap()
        .geo_transform()
        .unwrap()[0];
    assert_near(
        sandbox.lines("in.tif", "--levels 2").lines()[0][0].x,
        origin + 25.0,
        1e-3,
    );
}

#[test]
fn a_high_across_greenwich_is_one_ring() {
    let sandbox = sandbox_with(&small_globe([0.0, 7.0]));
    let lines = sandbox.lines("in.tif", "--levels 5").lines();
    assert!(lines.len() == 1 && lines[0].is_closed() && lines[0].is_cw());
    let bands = sandbox.bands("in.tif", "--levels 5");
    assert_eq!(bands.count(), 2);
    assert_near(bands.area(), 360.0 * 180.0, 1e-9);
}

#[test]
fn a_high_across_the_antimeridian_is_cut_there_but_not_on_a_polar_map() {
    let sandbox = sandbox_with(&small_globe([3.0, 4.0]));
    let lines = sandbox.lines("in.tif", "--levels 5").lines();
    let ends = |line: &LineString| [line[0], line[line.0.len() - 1]];
    let ([start, end], [other_start, other_end]) = (ends(&lines[0]), ends(&lines[1]));
    assert_eq!(lines.len(), 2);
    assert_eq!([start.x.abs(), end.x], [180.0, start.x]);
    assert_eq!(
        [other_end.x_y(), other_start.x_y()],
        [(-start.x, start.y), (-end.x, end.y)]
    );
    for way in ["auto", "vertices", "regrid"] {
        let options = format!("--levels 7 --to-crs EPSG:3413 --reproject {way}");
        let lines = sandbox.lines("in.tif", &options).lines();
        assert!(
            lines.len() == 1 && lines[0].is_closed() && lines[0].is_cw(),
            "{way}"
        );
        assert_eq!(sandbox.bands("in.tif", &options).count(), 2, "{way}");
    }
}

#[test]
fn global_bands_cover_the_globe_wherever_the_grid_starts() {
    // With nodes on the poles and without; from 0, from -180, from neither, and running west.
    let grids = [
        (19, [-5.0, 10.0, 0.0, 95.0, 0.0, -10.0]),
        (18, [-180.0, 10.0, 0.0, -90.0, 0.0, 10.0]),
        (19, [21.3, 10.0, 0.0, 92.0, 0.0, -10.0]),
        (18, [360.0, -10.0, 0.0, 90.0, 0.0, -10.0]),
    ];
    for (height, transform) in grids {
        let waves = |col: f64, row: f64| (col * 20.0).to_radians().sin() * (row / 2.0).cos();
        let sandbox =
            sandbox_with(&TestRaster::from_fn(36, height, waves).placed(transform, "EPSG:4326"));
        let bands = sandbox.bands("in.tif", "-i 0.3");
        assert_near(bands.area(), 360.0 * 180.0, 1e-8);
        assert_eq!(extent(&bands), [-180.0, -90.0, 180.0, 90.0]);
        for line in sandbox.lines("in.tif", "-i 0.3").lines() {
            assert!(line.is_closed() || line[0].x.abs() == 180.0 || line[0].y.abs() == 90.0);
        }
    }
}

#[test]
fn a_repeated_column_that_does_not_wrap_is_drawn_once() {
    let waves = TestRaster::from_fn(73, 9, |col, row| {
        (col * 15.0).to_radians().sin() + row / 3.0
    })
    .placed([-2.5, 5.0, 0.0, 45.0, 0.0, -5.0], "EPSG:4326");
    let bands = sandbox_with(&waves).bands("in.tif", "-i 0.5 --wrap none");
    assert_near(bands.area(), 360.0 * 45.0, 1e-8);
}

#[test]
fn a_cone_on_the_south_pole_opens_along_it() {
    // With the pole on a pixel's centre, on a corner, and on neither.
    for (centre, way) in [
        (10.5, "auto"),
        (10.0, "auto"),
        (10.27, "auto"),
        (10.5, "regrid"),
    ] {
        let cone = TestRaster::from_fn(21, 21, |col, row| {
            -(col + 0.5 - centre).hypot(row + 0.5 - centre)
        })
        .placed(
            [-centre * 1e5, 1e5, 0.0, centre * 1e5, 0.0, -1e5],
            "EPSG:3031",
        );
        let sandbox = sandbox_with(&cone);
        let options = format!("--levels -3,-6 --to-crs EPSG:4326 --reproject {way}");
        let lines = sandbox.lines("in.tif", &options).lines();
        assert_eq!(lines.len(), 2);
        for line in lines {
            assert_eq!([line[0].x, line[line.0.len() - 1].x], [-180.0, 180.0]);
            assert!(line.lines().all(|step| step.dx() > 0.0));
            assert!(line.bounding_rect().unwrap().height() < 0.06);
        }
        let bands = sandbox.bands("in.tif", &options);
        assert_eq!(bands.count(), 3);
        assert_eq!(extent(&bands)[..3], [-180.0, -90.0, 180.0]);
    }
}

#[test]
fn a_raster_with_no_georeferencing_stays_in_pixels() {
    let sandbox = sandbox_with(&TestRaster {
        transform: None,
        ..TestRaster::parse("1 2/3 4")
    });
    assert!(
        sandbox
            .succeeds("bands in.tif out.gpkg")
            .stderr
            .contains("warning")
    );
    assert_eq!(
        extent(&Layer::read(sandbox.path("out.gpkg"))),
        [0.0, 0.0, 2.0, 2.0]
    );
    sandbox.fails(
        "lines in.tif far.gpkg --to-crs EPSG:4326",
        1,
        &["--src-crs"],
    );
}

/// West, south, east and north.
pub fn extent(layer: &Layer) -> [f64; 4] {
    let all = geo_types::GeometryCollection(layer.geometries.clone())
        .bounding_rect()
        .unwrap();
    [all.min().x, all.min().y, all.max().x, all.max().y]
}

fn ramp(transform: [f64; 6], crs: &str) -> Sandbox {
    sandbox_with(&TestRaster::from_fn(20, 10, |col, row| col + row).placed(transform, crs))
}

const UNIT_PIXELS: [f64; 6] = [0.0, 1.0, 0.0, 10.0, 0.0, -1.0];

#[test]
fn a_local_crs_is_charted_and_measured_but_not_reprojected() {
    let sandbox = ramp(UNIT_PIXELS, r#"LOCAL_CS["site",UNIT["metre",1]]"#);
    for command in [
        "chart in.tif out.svg",
        "volume in.tif",
        "profile in.tif 1,1,9,9 out.csv",
        "lines in.tif steep.gpkg --quantity steepness",
    ] {
        let said = sandbox.succeeds(command).stderr;
        assert!(!said.contains("ERROR"), "{command}: {said}");
    }
    sandbox.fails("bands in.tif out.gpkg --to-crs 4326", 1, &["--src-crs"]);
}

#[test]
fn another_planet_is_charted() {
    ramp(UNIT_PIXELS, "+proj=longlat +R=3396190").succeeds("chart in.tif out.svg");
}

#[test]
fn metres_labelled_as_degrees_are_refused() {
    let sandbox = ramp([5e5, 30.0, 0.0, 4e6, 0.0, -30.0], "EPSG:4326");
    sandbox.fails("lines in.tif out.gpkg", 1, &["in.tif", "--src-crs"]);
    assert!(sandbox.succeeds("info in.tif").stdout.contains("20 x 10"));
    let bands = sandbox.bands("in.tif", "--src-crs 32611");
    assert_near(bands.area(), 200.0 * 900.0, 1e-3);
}

#[test]
fn likely_mistakes_of_crs_are_named() {
    let sandbox = ramp(UNIT_PIXELS, "EPSG:3413");
    let boxed = sandbox.succeeds("lines in.tif a.gpkg --bbox 2,2,8,8");
    assert!(boxed.stderr.contains("--bbox-crs"), "{}", boxed.stderr);
    sandbox.fails("lines in.tif b.gpkg --to-crs EPSG:4978", 2, &["geocentric"]);
    sandbox.write(
        "gcp.vrt",
        r#"<VRTDataset rasterXSize="20" rasterYSize="10">
        <GCPList><GCP Id="1" Pixel="0" Line="0" X="5" Y="50"/></GCPList>
        <VRTRasterBand dataType="Float64" band="1"><SimpleSource>
        <SourceFilename relativeToVRT="1">in.tif</SourceFilename>
        </SimpleSource></VRTRasterBand></VRTDataset>"#,
    );
    let unplaced = sandbox.succeeds("lines gcp.vrt c.gpkg");
    assert!(unplaced.stderr.contains("gdalwarp"), "{}", unplaced.stderr);
}
