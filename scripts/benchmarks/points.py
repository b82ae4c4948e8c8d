"""Scattered points to contour lines, against gdal_grid followed by gdal_contour."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

SIDE = 20_000
PIXEL = 10
INTERVAL = "20"

LAYER = """<OGRVRTDataSource><OGRVRTLayer name="{name}">
<SrcDataSource relativeToVRT="1">{name}.csv</SrcDataSource>
<GeometryField encoding="PointFromColumns" x="x" y="y" z="z"/>
</OGRVRTLayer></OGRVRTDataSource>"""


@dataclass(frozen=True)
class Timing:
    name: str
    seconds: float
    megabytes: float
    peer_seconds: float


def write_points(table: Path, count: int) -> None:
    """Random positions on hills of every size from 10 km down to 200 m."""
    random = np.random.default_rng(0)
    x, y = random.uniform(0, SIDE, (2, count))
    z = np.full(count, 1000.0)
    for wavelength in np.geomspace(10_000, 200, 30):
        bearing, phase = random.uniform(0, 2 * np.pi, 2)
        along = x * np.cos(bearing) + y * np.sin(bearing)
        z += wavelength / 60 * np.sin(2 * np.pi * along / wavelength + phase)
    np.savetxt(table, np.c_[x, y, z], fmt="%.2f", delimiter=",", header="x,y,z", comments="")
    table.with_suffix(".vrt").write_text(LAYER.format(name=table.stem))


def measure(command: Sequence[str | Path]) -> tuple[float, float]:
    """Seconds, and megabytes at the peak."""
    start = time.perf_counter()
    with subprocess.Popen(command) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def time_gdal(table: Path) -> Timing:
    raster, lines = table.with_suffix(".tif"), table.with_suffix(".gpkg")
    pixels = SIDE // PIXEL
    frame = f"-txe 0 {SIDE} -tye 0 {SIDE} -outsize {pixels} {pixels}".split()
    # With no radius, GDAL would search for the nearest point of each pixel outside the hull.
    method = ["-a", "linear:radius=0:nodata=-9999"]
    grid = measure(["gdal_grid", "-q", *method, *frame, table.with_suffix(".vrt"), raster])
    contour = measure(["gdal_contour", "-q", "-a", "level", "-i", INTERVAL, raster, lines])
    seconds = grid[0] + contour[0]
    return Timing(f"{table.stem} points, GDAL", seconds, max(grid[1], contour[1]), seconds)


def timings(program: str | Path) -> Iterator[Timing]:
    with tempfile.TemporaryDirectory() as folder:
        for count, methods in (1_000_000, ["linear", "natural"]), (100_000, ["kriging"]):
            table, lines = Path(folder, f"{count}.csv"), Path(folder, "lines.gpkg")
            write_points(table, count)
            yield (peer := time_gdal(table))
            for method in methods:
                options = f"-q --overwrite -i {INTERVAL} --resolution {PIXEL} --interpolate {method}"
                seconds, megabytes = measure([program, "lines", table, lines, *options.split()])
                yield Timing(f"{count} points, {method}", seconds, megabytes, peer.seconds)


if __name__ == "__main__":
    print("| Case | Seconds | MB | Times GDAL's speed |\n|---|---|---|---|")
    for row in timings(sys.argv[1] if len(sys.argv) > 1 else "target/release/isoseam"):
        ratio = row.peer_seconds / row.seconds
        print(f"| {row.name} | {row.seconds:.1f} | {row.megabytes:.0f} | {ratio:.1f} |", flush=True)
