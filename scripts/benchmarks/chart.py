"""Charts against matplotlib's contourf, contour and clabel, and the search for highs and lows.

Run as a module, it draws matplotlib's chart: RASTER OUTPUT.png INTERVAL.
"""

import math
import sys
from pathlib import Path

import numpy as np
import rasterio
from matplotlib.figure import Figure

from .rasters import SAMPLES, mirrored
from .timing import Bench, Run, print_table

WIDTH, HEIGHT, DPI = 1600, 920, 128
MAJOR = 5


def draw(raster: Path, output: Path, interval: float) -> None:
    """Charts the first band of a north-up raster with matplotlib."""
    with rasterio.open(raster) as file:
        values = file.read(1)
        west, across, _, north, _, down = file.transform.to_gdal()
    x = west + across * (np.arange(values.shape[1]) + 0.5)
    y = north + down * (np.arange(values.shape[0]) + 0.5)
    steps = range(math.floor(values.min() / interval), math.ceil(values.max() / interval) + 1)
    levels = [step * interval for step in steps]
    widths = [0.5 if step % MAJOR else 1.1 for step in steps]

    figure = Figure(figsize=(WIDTH / DPI, HEIGHT / DPI), dpi=DPI, layout="constrained")
    axes = figure.subplots()
    bands = axes.contourf(x, y, values, levels, cmap="RdYlBu_r")
    lines = axes.contour(x, y, values, levels, colors="black", linewidths=widths)
    axes.clabel(lines, fontsize=8, fmt="%g")
    axes.set_aspect("equal")
    axes.grid(alpha=0.3)
    axes.set_title(raster.name, loc="left")
    figure.colorbar(bands, orientation="horizontal", fraction=0.04, aspect=60)
    figure.savefig(output)


def run(bench: Bench) -> None:
    field, picture = SAMPLES / "pressure_global.tif", bench.folder / "chart.png"
    options = ("-i", 4, "--size", f"{WIDTH}x{HEIGHT}")

    def row(name: str, timed: Run) -> list[str]:
        return [name, f"{timed.seconds:.2f}", f"{timed.peak_mb:.0f}"]

    ours = bench.isoseam("chart", field, picture, *options)
    theirs = bench.python("chart", field, picture, 4, output=picture)
    polar = bench.isoseam("chart", field, picture, *options, "--to-crs", "EPSG:3413")
    terrain = mirrored(SAMPLES / "jacksboro_dem.tif", 3601, bench.folder)
    extrema = bench.isoseam("extrema", terrain, bench.folder / "extrema.gpkg", "-i", 20)
    rows = [
        row("`chart`, global 1° field to PNG", ours),
        row(f"matplotlib, the same ({theirs.seconds / ours.seconds:.1f} times as long)", theirs),
        row("`chart`, the same field on a polar projection", polar),
        row("`extrema`, terrain at 3601²", extrema),
    ]
    print_table("Charts and extrema", ["Run", "Seconds", "Peak MB"], rows)


if __name__ == "__main__":
    draw(Path(sys.argv[1]), Path(sys.argv[2]), float(sys.argv[3]))
