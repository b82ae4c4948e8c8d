"""Scattered points to contour lines, against gdal_grid followed by gdal_contour."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .timing import Bench, Run, print_table

SIDE = 20_000
PIXEL = 10
INTERVAL = 20

LAYER = """<OGRVRTDataSource><OGRVRTLayer name="{name}">
<SrcDataSource relativeToVRT="1">{name}.csv</SrcDataSource>
<GeometryField encoding="PointFromColumns" x="x" y="y" z="z"/>
</OGRVRTLayer></OGRVRTDataSource>"""


def _write_points(table: Path, count: int) -> None:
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


def _gdal(bench: Bench, table: Path) -> Run:
    raster, lines, pixels = table.with_suffix(".tif"), table.with_suffix(".gpkg"), SIDE // PIXEL
    frame = f"-txe 0 {SIDE} -tye 0 {SIDE} -outsize {pixels} {pixels}".split()
    # Without a radius, GDAL would search for the nearest point of each pixel outside the hull.
    method = ["-a", "linear:radius=0:nodata=-9999"]
    grid = bench.measure("gdal_grid", "-q", *method, *frame, table.with_suffix(".vrt"), raster, output=raster)
    trace = bench.measure("gdal_contour", "-q", "-a", "level", "-i", INTERVAL, raster, lines, output=lines)
    return Run(grid.seconds + trace.seconds, grid.cpu_seconds + trace.cpu_seconds, max(grid.peak_mb, trace.peak_mb))


def run(bench: Bench) -> None:
    def rows() -> Iterator[list[str]]:
        for count, methods in (1_000_000, ["linear", "natural"]), (100_000, ["kriging"]):
            table, lines = bench.folder / f"points{count}.csv", bench.folder / "ours.gpkg"
            _write_points(table, count)
            peer = _gdal(bench, table)
            for how in methods:
                ours = bench.isoseam("lines", table, lines, "-i", INTERVAL, "--resolution", PIXEL, "--interpolate", how)
                figures = (f"{each.seconds:.1f} s, {each.peak_mb:.0f} MB" for each in (ours, peer))
                yield [f"{count:,}", f"`{how}`", *figures, f"{peer.seconds / ours.seconds:.1f}×"]

    header = ["Points", "Method", "isoseam", "`gdal_grid -a linear`, `gdal_contour`", "Speed"]
    print_table("Scattered points to lines", header, rows())
