//! Contours in another CRS, by moving vertices and by a regrid.

use std::f64::consts::PI;

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};
use geo::Winding;
use geo_types::{Coord, LineString};

use crate::place::extent;
use crate::support::{Layer, Sandbox, TestRaster, assert_near, real_data};

const WAYS: [&str; 2] = ["vertices", "regrid"];
const RADIUS: f64 = 6_371_000.0;

/// The angle in degrees from a place to 65° north, 170° east.
fn distance(Coord { x, y }: Coord) -> f64 {
    let (from, to) = (y.to_radians(), 65f64.to_radians());
    (from.sin() * to.sin() + from.cos() * to.cos() * (x - 170.0).to_radians().cos())
        .acos()
        .to_degrees()
}

fn to_lon_lat(crs: &str) -> impl Fn(Coord) -> Coord + use<> {
    let [from, to] = [crs, "EPSG:4326"].map(|text| {
        let mut srs = SpatialRef::from_definition(text).unwrap();
        srs.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
        srs
    });
    let transform = CoordTransform::new(&from, &to).unwrap();
    move |point| {
        let (mut x, mut y) = ([point.x], [point.y]);
        transform.transform_coords(&mut x, &mut y, &mut []).unwrap();
        Coord { x: x[0], y: y[0] }
    }
}

/// A grid of 5° with nodes on the poles, from 0°.
fn globe(value: impl Fn(Coord) -> f64) -> Sandbox {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(72, 37, |col, row| {
        value((5.0 * col, 90.0 - 5.0 * row).into())
    })
    .placed([-2.5, 5.0, 0.0, 92.5, 0.0, -5.0], "EPSG:4326")
    .save(sandbox.path("in.tif"));
    sandbox
}

/// Asserts that each line keeps within `reach` degrees of the circle that `radius` gives for its
/// level, and has the centre on its left.
#[track_caller]
fn assert_on_circles(layer: &Layer, crs: &str, reach: f64, radius: impl Fn(f64) -> f64) {
    let back = to_lon_lat(crs);
    let distance_at = |point: Coord| distance(back(point));
    assert!(layer.count() > 0);
    for (line, level) in layer.lines().iter().zip(layer.numbers("level")) {
        for step in line.lines() {
            assert_near(
                distance_at((step.start + step.end) / 2.0),
                radius(level),
                reach,
            );
        }
        let step = line.lines().nth(line.0.len() / 2 - 1).unwrap();
        let (middle, right) = (
            (step.start + step.end) / 2.0,
            Coord {
                x: step.dy(),
                y: -step.dx(),
            },
        );
        assert!(distance_at(middle + right * 0.01) > distance_at(middle));
    }
}

#[test]
fn both_ways_put_lines_within_a_twentieth_of_a_pixel() {
    let sandbox = globe(distance);
    // The lines at 24° and 25.5° pass either side of the pole, where Mollweide's map is finer than any regrid.
    let maps = [
        ("EPSG:3413", "15,24,25.5,50"),
        ("EPSG:3857", "15,24,25.5,50"),
        ("EPSG:4326", "15,24,25.5,50"),
        ("+proj=moll +lon_0=-60 +datum=WGS84", "15,50"),
    ];
    for ((crs, levels), way) in maps.into_iter().flat_map(|map| WAYS.map(|way| (map, way))) {
        let options = format!("--levels {levels} --to-crs '{crs}' --reproject {way}");
        assert_on_circles(
            &sandbox.lines("in.tif", &options),
            crs,
            0.05 * 5.0,
            |level| level,
        );
    }
}

#[test]
fn a_polar_grid_goes_to_longitude_and_latitude_as_accurately() {
    let sandbox = Sandbox::new();
    let back = to_lon_lat("EPSG:3995");
    let centre = |col: f64, row: f64| Coord {
        x: 2e5 * col - 5.83e6,
        y: 5.9e6 - 2e5 * row,
    };
    TestRaster::from_fn(60, 60, |col, row| distance(back(centre(col, row))))
        .placed([-5.93e6, 2e5, 0.0, 6e6, 0.0, -2e5], "EPSG:3995")
        .save(sandbox.path("in.tif"));
    for way in WAYS {
        let options = format!("--levels 10,24,26,40 --to-crs EPSG:4326 --reproject {way}");
        assert_on_circles(
            &sandbox.lines("in.tif", &options),
            "EPSG:4326",
            0.05 * 1.6,
            |level| level,
        );
        let [west, _, east, north] = extent(&sandbox.bands("in.tif", &options));
        assert_eq!([west, east, north], [-180.0, 180.0, 90.0]);
    }
}

#[test]
fn other_surfaces_are_reprojected_too() {
    let sandbox = globe(|place| (distance(place) / 30.0).exp());
    let per_metre = 1.0 / 30.0 / 111_500.0;
    for way in WAYS {
        let run = |options: &str| {
            sandbox.lines(
                "in.tif",
                &format!("{options} --to-crs EPSG:3413 --reproject {way}"),
            )
        };
        for surface in ["--log", "--method bilinear", "--method triangles"] {
            assert_on_circles(
                &run(&format!("--levels 3,5 {surface}")),
                "EPSG:3413",
                0.25,
                |level| 30.0 * level.ln(),
            );
        }
        let steepness = run(&format!(
            "--levels {} --quantity steepness",
            4.0 * per_metre
        ));
        assert_on_circles(&steepness, "EPSG:3413", 0.6, |level| {
            30.0 * (level / per_metre).ln()
        });
    }
}

#[test]
fn a_polar_map_is_one_hemisphere_with_no_seam_and_no_hole() {
    let sandbox = globe(|place| {
        place.y + 5.0 * (3.0 * place.x).to_radians().sin() * place.y.to_radians().cos()
    });
    for (pole, way) in [90, -90]
        .into_iter()
        .flat_map(|pole| WAYS.map(|way| (pole, way)))
    {
        let crs = format!("+proj=stere +lat_0={pole} +lon_0=33 +R={RADIUS}");
        let options = format!("--levels -70,-30,30,70 --to-crs '{crs}' --reproject {way}");
        let lines = sandbox.lines("in.tif", &options).lines();
        assert_eq!(lines.len(), 2);
        assert!(
            lines
                .iter()
                .all(|line| line.is_closed() && line.is_cw() == (pole > 0))
        );
        let bands = sandbox.bands("in.tif", &options);
        let holes: usize = bands
            .polygons()
            .iter()
            .map(|band| band.interiors().len())
            .sum();
        assert_eq!((bands.count(), holes), (3, 2));
        assert_near(bands.area() / (PI * (2.0 * RADIUS).powi(2)), 1.0, 1e-3);
    }
}

#[test]
fn a_field_with_many_values_at_the_pole_stays_valid() {
    let sandbox = globe(|place| place.x.to_radians().cos() + place.y / 200.0);
    for crs in ["EPSG:3413", "ESRI:54009"] {
        let options = format!("-i 0.25 --to-crs {crs} --reproject vertices");
        assert!(sandbox.lines("in.tif", &options).count() > 5);
        assert!(sandbox.bands("in.tif", &options).count() > 5);
    }
}

#[test]
fn world_maps_are_filled_to_their_outline() {
    let sandbox = globe(distance);
    let sphere = 4.0 * PI * RADIUS * RADIUS;
    let maps = [
        ("moll +lon_0=151.3", "vertices", sphere),
        ("eqearth +lon_0=180", "vertices", sphere),
        ("eqearth +lon_0=180", "regrid", sphere),
        ("igh", "auto", sphere),
        ("merc +lon_0=150", "auto", (2.0 * PI * RADIUS).powi(2)),
        ("ortho +lat_0=40 +lon_0=-30", "auto", PI * RADIUS * RADIUS),
    ];
    for (map, way, area) in maps {
        let options = format!("-i 20 --to-crs '+proj={map} +R={RADIUS}' --reproject {way}");
        assert_near(sandbox.bands("in.tif", &options).area() / area, 1.0, 1e-3);
    }
}

#[test]
fn the_choice_is_reported_and_an_impossible_one_refused() {
    let sandbox = globe(distance);
    let note = |crs: &str| {
        sandbox
            .succeeds(&format!("lines in.tif out.gpkg --overwrite --to-crs {crs}"))
            .stderr
    };
    assert!(note("ESRI:54030").contains("vertices"));
    assert!(note("EPSG:3413").contains("regrid"));
    sandbox.fails(
        "lines in.tif no.gpkg --to-crs '+proj=ortho' --reproject vertices",
        1,
        &["--reproject regrid"],
    );
    sandbox.fails(
        "lines in.tif no.gpkg --to-crs EPSG:3413 --resolution 10",
        1,
        &["memory", "--resolution"],
    );
    sandbox.fails(
        "lines in.tif no.gpkg --to-crs nonsense",
        2,
        &["--to-crs", "nonsense"],
    );
    sandbox.fails("lines in.tif no.gpkg --bbox 1,2,3", 2, &["four numbers"]);
}

#[test]
fn a_box_is_filled_exactly() {
    let sandbox = globe(distance);
    for way in WAYS {
        let bands =
            |options: &str| sandbox.bands("in.tif", &format!("-i 10 --reproject {way} {options}"));
        let pacific = bands("--bbox 161.5,-20,-140,70.25");
        assert_near(pacific.area(), 58.5 * 90.25, 1e-8);
        assert_eq!(extent(&pacific), [-180.0, -20.0, 180.0, 70.25]);
        let arctic = bands("--to-crs EPSG:3413 --bbox -3e6,-2e6,1e6,4e6");
        assert_near(arctic.area(), 24e12, 1.0);
        let cap = bands(&format!(
            "--to-crs '+proj=laea +lat_0=90 +R={RADIUS}' --bbox -180,30,180,90 --bbox-crs EPSG:4326"
        ));
        assert_near(cap.area() / (PI * RADIUS * RADIUS), 1.0, 1e-3);
    }
    let outside =
        sandbox.succeeds("lines in.tif none.gpkg --to-crs ESRI:54009 --bbox 4e7,4e7,5e7,5e7");
    assert!(outside.stderr.contains("--bbox"));
}

#[test]
fn a_fine_grid_on_the_antimeridian_is_cut_and_not_regridded() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(40, 40, |col, row| -(col - 20.0).hypot(row - 20.0))
        .placed(
            [819_200.0, 30.0, 0.0, 8_141_000.0, 0.0, -30.0],
            "EPSG:32760",
        )
        .save(sandbox.path("in.tif"));
    for crs in ["EPSG:4326", "EPSG:3857"] {
        let options = format!("--levels -15 --to-crs {crs} --reproject vertices");
        let lines: Vec<LineString> = sandbox.lines("in.tif", &options).lines();
        assert_eq!(lines.len(), 2);
        assert_eq!(lines[0][0].y, lines[1][lines[1].0.len() - 1].y);
        assert_eq!(sandbox.bands("in.tif", &options).count(), 4);
    }
}

#[test]
fn a_polar_grid_fills_web_mercator_to_its_edge() {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(20, 20, |col, row| col + row)
        .placed([-2e6, 2e5, 0.0, 2.1e6, 0.0, -2e5], "EPSG:3031")
        .save(sandbox.path("in.tif"));
    for way in WAYS {
        let [west, south, east, _] = extent(&sandbox.bands(
            "in.tif",
            &format!("-i 5 --to-crs EPSG:3857 --reproject {way}"),
        ));
        for side in [-west, -south, east] {
            assert_near(side, PI * 6_378_137.0, 0.001);
        }
    }
}

#[test]
fn a_grid_where_one_datum_shift_ends_is_not_torn() {
    let sandbox = Sandbox::new();
    // NAD27 has one shift for the United States up to 49.05° north, and another for Canada.
    TestRaster::from_fn(20, 20, |col, _| col)
        .placed([-120.0, 1e-5, 0.0, 49.0501, 0.0, -1e-5], "EPSG:4267")
        .save(sandbox.path("in.tif"));
    let bands = sandbox.bands("in.tif", "-i 5 --to-crs EPSG:4326 --reproject vertices");
    assert_near(bands.area() / 4e-8, 1.0, 1e-3);
    assert_near(extent(&bands)[0], -120.0011, 2e-4);
}

#[test]
fn real_weather_files_stay_valid_on_other_maps() {
    let files = [
        ("hgt500_global_0_360.nc", "EPSG:3031"),
        ("nam_lambert.grib2", "EPSG:3413"),
        ("cmc_temp_npolar.grib2", "EPSG:4326"),
        ("mslp_rotated_pole.nc", "EPSG:4326"),
    ];
    for (name, crs) in files {
        let Some(path) = real_data(name) else { return };
        let (sandbox, options) = (Sandbox::new(), format!("--count 8 --to-crs {crs}"));
        assert!(sandbox.lines(&path, &options).count() > 0);
        assert!(sandbox.bands(&path, &options).count() > 1);
    }
}
