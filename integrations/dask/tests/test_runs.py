import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely
from conftest import wait_for

DEM = Path(__file__).parents[3] / "sample_rasters" / "masked_dem.tif"
PIXEL = 1 / 1200

# A job in the background ignores interrupts, and its children would too unless it has a handler.
signal.signal(signal.SIGINT, signal.default_int_handler)


def start(folder, product, output, *options):
    command = [sys.executable, "-m", "isoseam_dask", product, DEM, output, "-i", "100", *options]
    return subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True)


def finish(process, status=0):
    _, said = process.communicate(timeout=180)
    assert process.returncode == status, said
    return said


def read(path):
    _, _, shapes, fields = pyogrio.raw.read(path, layer=0)
    return shapely.from_wkb(shapes), np.column_stack(fields).astype(float)


def assert_matches_single_run(folder, product, output, *options):
    subprocess.run([os.environ["ISOSEAM"], product, DEM, folder / "single.gpkg", "-qi100", *options], check=True)
    (merged, merged_fields), (single, single_fields) = read(folder / output), read(folder / "single.gpkg")
    assert len(single) > 20 and sorted(map(tuple, merged_fields)) == sorted(map(tuple, single_fields))
    assert shapely.is_valid(merged).all()
    assert shapely.area(merged).sum() == pytest.approx(shapely.area(single).sum(), rel=1e-9)
    outlines = shapely.multilinestrings(shapely.get_rings(single) if product == "bands" else single)
    assert shapely.distance(shapely.points(shapely.get_coordinates(merged)[::25]), outlines).max() <= 0.02 * PIXEL


def tiles(folder):
    return {tile.name: tile.stat().st_mtime_ns for tile in folder.glob("*.gpkg")}


def test_a_cluster_gives_the_features_of_a_single_run(cluster, tmp_path):
    finish(start(tmp_path, "bands", "out.gpkg", "--scheduler", cluster.address, "--tile-size", "70", "--smooth", "1"))
    assert [path.name for path in tmp_path.iterdir()] == ["out.gpkg"]
    assert_matches_single_run(tmp_path, "bands", "out.gpkg", "--smooth", "1")


def test_a_worker_is_killed_part_way(cluster, tmp_path):
    run = start(tmp_path, "lines", "out.gpkg", "--scheduler", cluster.address, "--tile-size", "40")
    wait_for(lambda: len(tiles(tmp_path / "out.gpkg.tiles")) >= 2)
    cluster.workers[0].kill()
    assert len(tiles(tmp_path / "out.gpkg.tiles")) < 20
    finish(run)
    assert_matches_single_run(tmp_path, "lines", "out.gpkg")


def test_a_stopped_run_resumes_without_redoing_tiles(tmp_path):
    options, folder = ["--tile-size", "40", "--workers", "1", "--keep-tiles"], tmp_path / "out.gpkg.tiles"
    run = start(tmp_path, "lines", "out.gpkg", *options, "--range", "-5,1100")
    wait_for(lambda: len(tiles(folder)) >= 2)
    run.send_signal(signal.SIGINT)
    finish(run, 130)
    before = tiles(folder)
    assert len(before) < 20

    assert "another run" in finish(start(tmp_path, "lines", "out.gpkg", *options), 1)
    assert f"{20 - len(before)} of 20" in finish(start(tmp_path, "lines", "out.gpkg", *options, "--range", "-5,1100"))
    assert before.items() < tiles(folder).items()
    assert_matches_single_run(tmp_path, "lines", "out.gpkg", "--range=-5,1100")


def test_tiles_can_be_left_unmerged(cluster, tmp_path):
    finish(start(tmp_path, "lines", "left", "--scheduler", cluster.address, "--tile-size", "100", "--no-merge"))
    assert sorted(tiles(tmp_path / "left")) == [f"row{row}_col{col}.gpkg" for row in (0, 100) for col in (0, 100)]


def test_mistakes_are_named_and_leave_nothing(cluster, tmp_path):
    assert "--tolerance" in finish(
        start(tmp_path, "lines", "o.gpkg", "--scheduler", cluster.address, "--tolerance", "x"), 2
    )
    assert "--program" in finish(start(tmp_path, "lines", "o.gpkg", "--program", "no-such-program"), 1)
    assert "--no-merge" in finish(start(tmp_path, "lines", "o", "--no-merge", "--to-crs", "EPSG:4326"), 2)
    assert not list(tmp_path.iterdir())
