//! `--window` and `isoseam merge`.

use geo::{Area, Distance, Euclidean};
use geo_types::{Coord, Point};

use crate::support::{Layer, Sandbox, TestRaster, assert_near, sample};

const QUADRANTS: [&str; 4] = ["0,0,6,6", "6,0,6,6", "0,6,6,6", "6,6,6,6"];

fn cone() -> Sandbox {
    let sandbox = Sandbox::new();
    let cone = TestRaster::from_fn(12, 12, |col, row| 10.0 - (col - 5.3).hypot(row - 5.6));
    cone.placed(
        [500_000.25, 0.01, 0.0, 5_500_000.25, 0.0, -0.01],
        "EPSG:32632",
    )
    .save(sandbox.path("in.tif"));
    sandbox
}

/// Writes `0.gpkg`, `1.gpkg` and so on.
fn trace_tiles(sandbox: &Sandbox, product: &str, input: &str, options: &str, windows: &[&str]) {
    for (index, window) in windows.iter().enumerate() {
        sandbox.succeeds(&format!(
            "{product} '{input}' {index}.gpkg --overwrite --window {window} {options}"
        ));
    }
}

fn merge(sandbox: &Sandbox, arguments: &str) -> Layer {
    sandbox.succeeds(&format!("merge {arguments} merged.gpkg --overwrite"));
    Layer::read(sandbox.path("merged.gpkg"))
}

/// The fields of every feature, in an order that does not depend on the features' own.
fn census(layer: &Layer) -> Vec<String> {
    let names = [
        "level",
        "closed",
        "major",
        "depression",
        "min_level",
        "max_level",
    ]
    .map(|name| layer.numbers(name));
    let mut rows: Vec<_> = (0..layer.count())
        .map(|row| format!("{:?}", names.each_ref().map(|column| column.get(row))))
        .collect();
    rows.sort();
    rows
}

#[test]
fn the_ends_of_a_cones_tiles_meet_to_the_bit_and_merge_into_its_rings() {
    let sandbox = cone();
    for options in [
        "--levels 6,8 --range 0,10",
        "--levels 6,8 --range 0,10 --smooth 1.3",
    ] {
        trace_tiles(&sandbox, "lines", "in.tif", options, &QUADRANTS);
        let pieces: Vec<_> = (0..4)
            .flat_map(|index| Layer::read(sandbox.path(&format!("{index}.gpkg"))).lines())
            .collect();
        let starts: Vec<Coord> = pieces.iter().map(|piece| piece.0[0]).collect();
        assert!(
            pieces.len() == 8
                && pieces
                    .iter()
                    .all(|piece| starts.contains(piece.0.last().unwrap()))
        );

        let (merged, single) = (
            merge(&sandbox, "3.gpkg 1.gpkg 0.gpkg 2.gpkg"),
            sandbox.lines("in.tif", options),
        );
        merged.assert_sound_lines();
        assert_eq!(census(&merged), census(&single));
        for point in merged
            .lines()
            .iter()
            .flat_map(|line| line.points().collect::<Vec<Point>>())
        {
            assert!(
                single
                    .lines()
                    .iter()
                    .any(|line| Euclidean.distance(&point, line) <= 0.02 * 0.01)
            );
        }
    }
}

#[test]
fn uneven_tiles_and_merged_blocks_give_the_features_of_a_single_run() {
    let (sandbox, dem) = (Sandbox::new(), sample("masked_dem.tif"));
    let windows = [
        "0,0,70,33",
        "0,33,70,60",
        "70,0,9999,50",
        "70,50,9999,43",
        "0,93,9999,9999",
    ];
    let options = "-i 150 --range 0,2000 --min-area 5";
    for product in ["lines", "bands"] {
        trace_tiles(&sandbox, product, &dem, options, &windows);
        let block = sandbox.succeeds("merge 0.gpkg 1.gpkg 2.gpkg 3.gpkg block.gpkg --overwrite");
        assert!(block.stderr.contains("only part"), "{}", block.stderr);
        let merged = merge(&sandbox, "block.gpkg 4.gpkg");
        let single = if product == "lines" {
            sandbox.lines(&dem, options)
        } else {
            sandbox.bands(&dem, options)
        };
        if product == "lines" {
            merged.assert_sound_lines()
        } else {
            merged.assert_sound_bands()
        }
        assert_eq!(census(&merged), census(&single));
        assert_near(merged.area(), single.area(), 1e-9 * single.area());
    }
}

#[test]
fn tiles_of_a_global_grid_merge_across_its_seam_and_stop_at_its_poles() {
    let sandbox = Sandbox::new();
    let waves = |col: f64, row: f64| {
        (col * 15.0 + 5.0).to_radians().cos() * (row * 15.0).to_radians().sin() + 0.02 * row
    };
    TestRaster::from_fn(24, 13, waves)
        .placed([-7.5, 15.0, 0.0, 97.5, 0.0, -15.0], "EPSG:4326")
        .save(sandbox.path("in.tif"));
    let options = "-i 0.25 --offset 0.1 --range -2,2";
    for product in ["lines", "bands"] {
        trace_tiles(
            &sandbox,
            product,
            "in.tif",
            options,
            &["0,0,15,6", "15,0,9,6", "0,6,24,7"],
        );
        let merged = merge(&sandbox, "[0-2].gpkg");
        let single = if product == "lines" {
            sandbox.lines("in.tif", options)
        } else {
            sandbox.bands("in.tif", options)
        };
        assert_eq!(census(&merged), census(&single));
        assert_near(merged.area(), single.area(), 1e-6);
    }
    Layer::read(sandbox.path("merged.gpkg")).assert_sound_bands();
}

#[test]
fn a_folder_of_tiles_is_merged_into_another_crs() {
    let sandbox = cone();
    trace_tiles(&sandbox, "bands", "in.tif", "-i 2 --range 0,10", &QUADRANTS);
    let (merged, single) = (
        merge(&sandbox, "--to-crs EPSG:3857 ."),
        sandbox.bands("in.tif", "-i 2 --range 0,10 --to-crs EPSG:3857"),
    );
    merged.assert_sound_bands();
    assert_eq!(census(&merged), census(&single));
    assert_near(
        merged.polygons().iter().map(Area::unsigned_area).sum(),
        single.area(),
        1e-6 * single.area(),
    );
}

#[test]
fn tiles_that_do_not_fit_together_are_refused_by_name() {
    let sandbox = cone();
    trace_tiles(&sandbox, "lines", "in.tif", "-i 2 --range 0,10", &QUADRANTS);
    sandbox.fails(
        "merge 0.gpkg 1.gpkg 3.gpkg out.gpkg",
        1,
        &["missing", "--window 0,6,6,6"],
    );
    sandbox.fails(
        "merge 0.gpkg 1.gpkg 0.gpkg out.gpkg",
        1,
        &["'0.gpkg'", "overlap", "0,0,6,6"],
    );
    sandbox.fails(
        "merge 0.gpkg 1.gpkg --overwrite",
        2,
        &["name the output last"],
    );
    for (command, words) in [
        (
            "lines in.tif odd.gpkg -i 1 --range 0,10 --window 6,0,6,6",
            &["--interval 1", "--interval 2"][..],
        ),
        (
            "lines in.tif odd.gpkg -i 2 --range 0,10 --window 6,0,6,6 --smooth 1",
            &["--smooth 1"],
        ),
        (
            "bands in.tif odd.gpkg -i 2 --range 0,10 --window 6,0,6,6",
            &["lines", "bands"],
        ),
        (
            "lines in.tif odd.gpkg -i 2 --range 0,10 --window 6,0,6,6 --to-crs EPSG:3857",
            &["--to-crs"],
        ),
        ("lines in.tif odd.gpkg -i 2", &["not a tile"]),
    ] {
        sandbox.succeeds(&format!("{command} --overwrite"));
        sandbox.fails(
            "merge 0.gpkg odd.gpkg out.gpkg",
            1,
            &[words, &["odd.gpkg"]].concat(),
        );
    }
    sandbox.fails(
        "lines in.tif out.gpkg --range 0,10 --window 12,0,6,6",
        1,
        &["outside", "12 by 12"],
    );
    assert!(!sandbox.path("out.gpkg").exists());
}
