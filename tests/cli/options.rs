//! The options for levels and for running, and what the program says.

use std::process::Stdio;

use crate::support::{Layer, Sandbox, TestRaster, sample};

fn ramp() -> Sandbox {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(11, 3, |col, _| col / 10.0 - 0.5).save(sandbox.path("in.tif"));
    sandbox
}

#[test]
fn levels_come_from_the_interval_the_list_or_the_count() {
    let sandbox = ramp();
    let levels = |options| sandbox.lines("in.tif", options).distinct("level");
    assert_eq!(levels("-i 0.3"), [-0.3, 0.0, 0.3]);
    assert_eq!(
        levels("-i 0.4 --offset -0.1 --levels 0.25,-0.25"),
        [-0.25, -0.1, 0.25, 0.3]
    );
    assert_eq!(levels("--levels -0.2 --levels 0.2"), [-0.2, 0.2]);
    assert_eq!(levels("--count 4"), [-0.25, 0.0, 0.25, 0.5]);
    assert_eq!(levels("-i 0.1 --range -0.2,0"), [-0.1, 0.0]);
    assert_eq!(levels("").len(), 20);
    let lines = sandbox.lines("in.tif", "-i 0.1 --major 3");
    let major = lines
        .numbers("level")
        .into_iter()
        .zip(lines.numbers("major"))
        .filter(|&(_, major)| major == 1.0);
    assert_eq!(
        major.map(|(level, _)| level).collect::<Vec<_>>(),
        [-0.3, 0.0, 0.3]
    );
}

#[test]
fn extend_keeps_or_drops_the_outer_bands() {
    let sandbox = ramp();
    for (extend, lows) in [
        ("both", &[-0.5, -0.1, 0.2][..]),
        ("min", &[-0.5, -0.1]),
        ("max", &[-0.1, 0.2]),
        ("neither", &[-0.1]),
    ] {
        assert_eq!(
            sandbox
                .bands("in.tif", &format!("--levels 0.2,-0.1 --extend {extend}"))
                .distinct("min_level"),
            lows
        );
    }
}

#[test]
fn wrong_values_are_usage_errors_and_write_nothing() {
    let sandbox = ramp();
    let wrong = [
        "-i 0",
        "-i -5",
        "-i NaN",
        "-i inf",
        "--offset NaN",
        "--levels ''",
        "--levels 1,,2",
        "--levels 1,nan",
        "--count 0",
        "--count -1",
        "--count 3 -i 1",
        "--major -1",
        "--range 1",
        "--range 2,1",
        "--range 0,inf",
        "--tolerance 0",
        "--tolerance -1",
        "--tolerance nan",
        "--min-area -1",
        "--smooth -1",
        "--smooth 1e9",
        "--step 0",
        "--threads 0",
        "--threads 99999",
        "-b 0",
        "--diagonal best",
        "--log --quantity steepness",
        "--window 0,0,2,2",
        "--window 0,0,0,2 --range 0,1",
        "--window -1,0,2,2 --range 0,1",
    ];
    for options in wrong {
        sandbox.fails(&format!("lines in.tif out.gpkg {options}"), 2, &["error: "]);
    }
    sandbox.fails("lines in.tif - --json", 2, &["standard output"]);
    assert_eq!(sandbox.files(), ["in.tif"]);
}

#[test]
fn limits_are_refused_by_name() {
    let sandbox = ramp();
    for options in [
        "-i 1e-9",
        "-i 5e-324",
        "--count 100001",
        "-i 1 --range -1e308,1e308",
    ] {
        sandbox.fails(&format!("bands in.tif out.gpkg {options}"), 1, &["100000"]);
    }
    sandbox.fails("lines in.tif out.gpkg -b 2", 1, &["in.tif", "band"]);
    sandbox.fails("lines in.tif out.gpkg --step 50", 1, &["--step 50"]);
}

#[test]
fn extreme_but_lawful_values_succeed() {
    let sandbox = ramp();
    for options in [
        "-i 1e308",
        "--tolerance 1e300",
        "--min-area 1e300",
        "--range 0,0",
        "--range -1e308,1e308",
        "--smooth 1e-300",
        "--log --range -1,1",
    ] {
        assert!(sandbox.bands("in.tif", options).area() > 0.0, "{options}");
    }
}

#[test]
fn a_log_gets_one_closing_line_and_scripts_get_json() {
    let sandbox = ramp();
    let outcome = sandbox.succeeds("lines in.tif out.gpkg -i 0.3 --json");
    assert_eq!(outcome.stderr.lines().count(), 1, "{}", outcome.stderr);
    let summary: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(
        (&summary["output"], &summary["features"]),
        (&"out.gpkg".into(), &3.into())
    );
    assert_eq!(summary["levels"], serde_json::json!([-0.3, 0.0, 0.3]));
    assert_eq!(sandbox.succeeds("lines in.tif quiet.gpkg -q").stderr, "");
    assert!(
        sandbox
            .succeeds("lines in.tif none.gpkg --levels 7")
            .stderr
            .contains("from -0.5 to 0.5")
    );
}

#[test]
fn short_help_fits_a_screen_and_long_help_ends_with_examples() {
    let sandbox = Sandbox::new();
    for command in [
        "lines", "bands", "extrema", "chart", "info", "volume", "profile", "grid", "run", "merge",
    ] {
        let short = sandbox.succeeds(&format!("{command} -h")).stdout;
        assert!(short.lines().count() <= 50, "{short}");
        assert!(
            sandbox
                .succeeds(&format!("{command} --help"))
                .stdout
                .contains("\nExample"),
            "{command}"
        );
    }
}

#[test]
fn threads_and_instruction_sets_change_no_bit() {
    let sandbox = Sandbox::new();
    for product in ["lines", "bands"] {
        let run = |threads: usize, simd: &str| {
            let arguments = format!(
                "{product} '{}' out.gpkg --overwrite -i 100 --smooth 0.5 --threads {threads}",
                sample("masked_dem.tif")
            );
            assert!(
                sandbox
                    .command(&arguments)
                    .env("ISOSEAM_SIMD", simd)
                    .stderr(Stdio::null())
                    .status()
                    .unwrap()
                    .success()
            );
            Layer::read(sandbox.path("out.gpkg"))
        };
        let reference = run(1, "off");
        assert!(reference.count() > 10 && reference == run(1, "on") && reference == run(5, "on"));
    }
}
