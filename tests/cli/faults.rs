//! Whatever goes wrong, the earlier output survives whole and nothing temporary stays.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use std::time::Duration;

use gdal::vector::sql::Dialect;
use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use crate::support::{Layer, Sandbox, TestRaster};

const OUTPUTS: [&str; 4] = ["out.gpkg", "out.shp", "out.geojson", "out.fgb"];

/// Starts writing soon, and goes on for far longer than any test waits.
const ENDLESS: &str = "lines many.vrt -b all -i 0.02";

/// A folder with `waves.tif`, a raster of many copies of it, and an earlier `output`.
fn with_earlier(output: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    TestRaster::from_fn(40, 50, |x, y| (x / 4.0).sin() * (y / 3.0).cos())
        .placed([10.0, 0.01, 0.0, 50.0, 0.0, -0.01], "EPSG:4326")
        .save(sandbox.path("waves.tif"));
    let band = r#"<VRTRasterBand dataType="Float64"><SimpleSource>
        <SourceFilename relativeToVRT="1">waves.tif</SourceFilename></SimpleSource></VRTRasterBand>"#;
    let bands = band.repeat(1000);
    sandbox.write(
        "many.vrt",
        format!(r#"<VRTDataset rasterXSize="40" rasterYSize="50">{bands}</VRTDataset>"#),
    );
    sandbox.succeeds(&format!(
        "lines waves.tif {output} --levels 0.9 --layer earlier"
    ));
    sandbox
}

/// Every name in the folder, with its contents.
fn snapshot(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    let with_contents = |name: String| {
        (
            name.clone(),
            fs::read(sandbox.path(&name)).unwrap_or_default(),
        )
    };
    sandbox.files().into_iter().map(with_contents).collect()
}

#[track_caller]
fn assert_unchanged(sandbox: &Sandbox, before: &BTreeMap<String, Vec<u8>>) {
    assert_eq!(sandbox.files(), before.keys().cloned().collect::<Vec<_>>());
    assert!(snapshot(sandbox) == *before, "a file has changed");
}

/// Starts a long run, and returns once it is writing.
fn start_writing(sandbox: &Sandbox, output: &str, mode: &str) -> Child {
    let mut child = sandbox
        .command(&format!("{ENDLESS} {output} {mode}"))
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let staged = sandbox.path(&format!(".{}.isoseam-part/new", output.replace('.', "~")));
    while !fs::read_dir(&staged).is_ok_and(|mut files| files.next().is_some()) {
        assert!(
            child.try_wait().unwrap().is_none(),
            "it ended before it wrote"
        );
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

fn stop(mut child: Child, signal: i32) {
    // SAFETY: the id is that of our own child, which has not been waited for.
    unsafe { libc::kill(child.id() as i32, signal) };
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
}

#[test]
fn a_signal_leaves_the_earlier_output() {
    for (output, mode, signal) in [
        ("out.gpkg", "--overwrite", libc::SIGINT),
        ("out.gpkg", "--update", libc::SIGTERM),
        ("out.shp", "--overwrite", libc::SIGTERM),
        ("out.geojson", "--overwrite", libc::SIGINT),
        ("out.fgb", "--overwrite", libc::SIGTERM),
    ] {
        let sandbox = with_earlier(output);
        let before = snapshot(&sandbox);
        stop(start_writing(&sandbox, output, mode), signal);
        assert_unchanged(&sandbox, &before);
    }
}

#[test]
fn after_a_kill_the_output_is_whole_and_the_next_run_tidies_up() {
    for (output, mode) in [("out.gpkg", "--update"), ("out.shp", "--overwrite")] {
        let sandbox = with_earlier(output);
        let before = snapshot(&sandbox);
        stop(start_writing(&sandbox, output, mode), libc::SIGKILL);
        let mut visible = snapshot(&sandbox);
        visible.retain(|name, _| !name.starts_with('.'));
        assert!(visible == before);

        sandbox.succeeds(&format!("lines waves.tif {output} {mode} --levels 0.5"));
        assert_eq!(sandbox.files(), before.into_keys().collect::<Vec<_>>());
    }
}

/// A limit on the size of files fails a write as a full disk does, and needs no privilege.
#[test]
fn a_full_disk_leaves_the_earlier_output() {
    let modes = OUTPUTS.map(|output| (output, "--overwrite"));
    for (output, mode) in modes.into_iter().chain([
        ("out.gpkg", "--update"),
        ("out.csv", "--overwrite"),
        ("out.fgb", "--overwrite --lco SPATIAL_INDEX=YES"),
    ]) {
        let sandbox = with_earlier(output);
        let run = format!("lines waves.tif {output} {mode} -i 0.25");
        let earlier = snapshot(&sandbox);
        sandbox.succeeds(&run);
        let needed = fs::metadata(sandbox.path(output)).unwrap().len();
        earlier
            .iter()
            .for_each(|(name, contents)| sandbox.write(name, contents));

        // The disk fills at the start, half-way, and as the file is closed.
        for room in [50, needed / 2, needed - 1] {
            let mut command = sandbox.command(&run);
            let limit = libc::rlimit {
                rlim_cur: room,
                rlim_max: room,
            };
            // SAFETY: `setrlimit` allocates nothing, so it may run between fork and exec.
            unsafe {
                command.pre_exec(move || {
                    libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
                    Ok(())
                });
            }
            let outcome = command.output().unwrap();
            let said = String::from_utf8_lossy(&outcome.stderr);
            assert_eq!(
                outcome.status.code(),
                Some(1),
                "{run} in {room} bytes: {said}"
            );
            assert!(
                said.contains(output) && said.contains("free some space"),
                "{said}"
            );
            assert_unchanged(&sandbox, &earlier);
        }
    }
}

#[test]
fn a_closed_pipe_is_a_failure_and_no_panic() {
    let sandbox = with_earlier("out.geojson");
    let mut command = sandbox.command(&format!("{ENDLESS} -"));
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let outcome = child.wait_with_output().unwrap();
    let said = String::from_utf8_lossy(&outcome.stderr);
    assert_eq!(outcome.status.code(), Some(1), "{said}");
    assert!(said.contains("cannot write to standard output"), "{said}");
}

#[test]
fn a_raster_that_fails_while_writing_leaves_the_earlier_output() {
    for output in OUTPUTS {
        let sandbox = with_earlier(output);
        let whole = fs::read(sandbox.path("waves.tif")).unwrap();
        sandbox.write("cut.tif", &whole[..whole.len() * 3 / 4]);
        let before = snapshot(&sandbox);
        // With a range given, nothing is read before the writing starts.
        sandbox.fails(
            &format!("lines cut.tif {output} --overwrite --range -1,1"),
            1,
            &["cut.tif"],
        );
        assert_unchanged(&sandbox, &before);
    }
}

#[test]
fn a_second_run_at_one_output_is_refused() {
    let sandbox = with_earlier("out.gpkg");
    let before = snapshot(&sandbox);
    let first = start_writing(&sandbox, "out.gpkg", "--overwrite");
    let second = sandbox.run("lines waves.tif out.gpkg --overwrite");
    stop(first, libc::SIGTERM);
    assert_eq!(second.status, Some(1));
    assert!(second.stderr.contains("another run"), "{}", second.stderr);
    assert_unchanged(&sandbox, &before);
}

#[test]
fn updates_at_once_take_turns_and_lose_no_layer() {
    let sandbox = with_earlier("out.gpkg");
    let start = |name| {
        sandbox
            .command(&format!(
                "lines waves.tif out.gpkg -q --update --layer {name} -i 0.5"
            ))
            .spawn()
            .unwrap()
    };
    for mut child in ["a", "b", "c"].map(start) {
        assert!(child.wait().unwrap().success());
    }
    for name in ["earlier", "a", "b", "c"] {
        assert!(Layer::read_named(sandbox.path("out.gpkg"), name).count() > 0);
    }
    assert_eq!(sandbox.files(), ["many.vrt", "out.gpkg", "waves.tif"]);
}

/// Opens `out.gpkg` in this process, and runs the statements.
fn hold_open(sandbox: &Sandbox, statements: &[&str]) -> Dataset {
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_VECTOR | GdalOpenFlags::GDAL_OF_UPDATE,
        ..Default::default()
    };
    let dataset = Dataset::open_ex(sandbox.path("out.gpkg"), options).unwrap();
    for statement in statements {
        dataset
            .execute_sql(statement, None, Dialect::DEFAULT)
            .unwrap();
    }
    dataset
}

const WAL: &str = "PRAGMA journal_mode = WAL";
const EDIT: &str = "UPDATE earlier SET level = 7";

#[test]
fn a_geopackage_that_another_program_holds_is_refused() {
    for first in [WAL, "BEGIN"] {
        let sandbox = with_earlier("out.gpkg");
        let held = hold_open(&sandbox, &[first, EDIT]);
        for mode in ["--overwrite", "--update"] {
            sandbox.fails(
                &format!("bands waves.tif out.gpkg {mode}"),
                1,
                &["out.gpkg", "another program"],
            );
        }
        if first != WAL {
            held.execute_sql("COMMIT", None, Dialect::DEFAULT).unwrap();
        }
        drop(held);
        assert_eq!(
            Layer::read(sandbox.path("out.gpkg")).distinct("level"),
            [7.0]
        );
        assert_eq!(sandbox.files(), ["many.vrt", "out.gpkg", "waves.tif"]);
    }
}

#[test]
fn the_log_of_a_program_that_crashed_is_kept_by_an_update_and_never_meets_a_new_file() {
    let sandbox = with_earlier("out.gpkg");
    let held = hold_open(&sandbox, &[WAL, EDIT]);
    for (name, suffix) in ["updated", "replaced"]
        .into_iter()
        .flat_map(|name| ["", "-wal", "-shm"].map(|it| (name, it)))
    {
        let [from, to] = ["out", name].map(|stem| sandbox.path(&format!("{stem}.gpkg{suffix}")));
        fs::copy(from, to).unwrap();
    }
    drop(held);

    sandbox.succeeds("bands waves.tif updated.gpkg --update -i 0.5");
    sandbox.succeeds("lines waves.tif replaced.gpkg --overwrite --levels 0.5");
    assert_eq!(
        sandbox.files(),
        [
            "many.vrt",
            "out.gpkg",
            "replaced.gpkg",
            "updated.gpkg",
            "waves.tif"
        ]
    );
    assert_eq!(
        Layer::read_named(sandbox.path("updated.gpkg"), "earlier").distinct("level"),
        [7.0]
    );
    assert_eq!(
        Layer::read(sandbox.path("replaced.gpkg")).distinct("level"),
        [0.5]
    );
}

#[test]
fn an_unusable_output_is_refused_before_the_input_is_read() {
    let sandbox = Sandbox::new();
    sandbox.write("in.gpkg", "no raster");
    sandbox.write("locked.gpkg", "precious");
    fs::set_permissions(
        sandbox.path("locked.gpkg"),
        fs::Permissions::from_mode(0o444),
    )
    .unwrap();
    fs::create_dir(sandbox.path("folder.gpkg")).unwrap();
    symlink("in.gpkg", sandbox.path("link.gpkg")).unwrap();
    symlink("loop.gpkg", sandbox.path("loop.gpkg")).unwrap();
    sandbox.write("notes.gpkg", "some text");
    let before = snapshot(&sandbox);
    for (output, cause) in [
        ("./in.gpkg --overwrite", "also an input"),
        ("link.gpkg --overwrite", "also an input"),
        ("missing/out.gpkg", "'missing' does not exist"),
        ("locked.gpkg --overwrite", "read-only"),
        ("folder.gpkg --overwrite", "folder"),
        ("loop.gpkg --overwrite", "symbolic links"),
        ("notes.gpkg", "--overwrite"),
        ("notes.gpkg --update", "not a GeoPackage"),
        ("/vsimem/out.gpkg", "local file"),
    ] {
        sandbox.fails(&format!("lines in.gpkg {output}"), 1, &[cause]);
    }
    assert_unchanged(&sandbox, &before);
}

#[test]
fn a_read_only_folder_is_refused_before_the_input_is_read() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("shut")).unwrap();
    fs::set_permissions(sandbox.path("shut"), fs::Permissions::from_mode(0o555)).unwrap();
    // Permissions do not stop root, but nobody can create a file in /proc.
    let folder = if fs::write(sandbox.path("shut/probe"), "").is_ok() {
        "/proc"
    } else {
        "shut"
    };
    sandbox.fails(
        &format!("lines absent.tif {folder}/out.gpkg"),
        1,
        &["cannot write", folder],
    );
}

#[test]
fn links_and_permissions_are_kept() {
    let sandbox = with_earlier("out.gpkg");
    let mode = |name| {
        fs::metadata(sandbox.path(name))
            .unwrap()
            .permissions()
            .mode()
    };
    sandbox.write("ordinary", "");
    assert_eq!(mode("out.gpkg"), mode("ordinary"));

    fs::set_permissions(sandbox.path("out.gpkg"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("out.gpkg", sandbox.path("latest.gpkg")).unwrap();
    sandbox.succeeds("lines waves.tif latest.gpkg --overwrite --levels 0.5");
    assert!(sandbox.path("latest.gpkg").is_symlink());
    assert_eq!(
        Layer::read(sandbox.path("out.gpkg")).distinct("level"),
        [0.5]
    );
    assert_eq!(mode("out.gpkg") & 0o777, 0o640);
}

#[test]
fn a_named_pipe_is_written_to_and_not_replaced() {
    let sandbox = with_earlier("out.geojson");
    let pipe = sandbox.path("pipe");
    assert!(
        std::process::Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let reader = std::thread::spawn(move || fs::read(pipe).unwrap());
    sandbox.succeeds("lines waves.tif pipe --levels 0.9 --layer earlier");
    assert!(reader.join().unwrap() == fs::read(sandbox.path("out.geojson")).unwrap());
    assert!(!sandbox.path("pipe").is_file());
}
