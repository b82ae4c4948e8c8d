"""The peer of `isoseam chart`: matplotlib's contourf, contour and clabel on the same field.

    python3 scripts/benchmarks/chart.py RASTER OUTPUT.png INTERVAL [FACTOR]

It draws 1600 by 920 pixels, which is isoseam's default for a global field.
"""

import math
import sys

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from osgeo import gdal

WIDTH, HEIGHT, DPI = 1600, 920, 128
MAJOR = 5


def draw(raster: str, output: str, interval: float, factor: float) -> None:
    """Chart the first band of a north-up raster, with its values multiplied by `factor`."""
    gdal.UseExceptions()
    dataset = gdal.Open(raster)
    values = dataset.GetRasterBand(1).ReadAsArray() * factor
    west, across, _, north, _, down = dataset.GetGeoTransform()
    x = west + across * (np.arange(dataset.RasterXSize) + 0.5)
    y = north + down * (np.arange(dataset.RasterYSize) + 0.5)
    steps = range(math.floor(values.min() / interval), math.ceil(values.max() / interval) + 1)
    levels = [step * interval for step in steps]
    widths = [0.5 if step % MAJOR else 1.1 for step in steps]

    figure = Figure(figsize=(WIDTH / DPI, HEIGHT / DPI), dpi=DPI, layout="constrained")
    axes = figure.subplots()
    bands = axes.contourf(x, y, values, levels, cmap=mpl.colormaps["RdYlBu_r"])
    lines = axes.contour(x, y, values, levels, colors="black", linewidths=widths)
    axes.clabel(lines, fontsize=8, fmt="%g")
    axes.set_aspect("equal")
    axes.grid(alpha=0.3)
    axes.set_title(raster.rsplit("/", 1)[-1], loc="left")
    figure.colorbar(bands, orientation="horizontal", fraction=0.04, aspect=60)
    figure.savefig(output)


if __name__ == "__main__":
    factor = float(sys.argv[4]) if sys.argv[4:] else 1.0
    draw(sys.argv[1], sys.argv[2], float(sys.argv[3]), factor)
