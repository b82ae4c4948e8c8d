"""The error of each surface, on a known function and at pixels that it was not shown."""

import io
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray

from .rasters import save
from .timing import Bench, print_table

Array = NDArray[np.float64]

SURFACES = {
    "bilinear": ["--method", "bilinear"],
    **{
        f"triangles, {cut}": ["--method", "triangles", "--diagonal", cut]
        for cut in ("rising", "falling", "best", "centre")
    },
    **{f"seamed, {rule}": ["--gradients", rule] for rule in ("monotone", "parabolic", "limited")},
}

# The most positions that are read on one field.
SAMPLES = 20_000


def _errors(bench: Bench, nodes: Array, positions: Array, truth: Array) -> Iterator[Array]:
    """For each surface through the nodes. Positions are rows of column and row, counted in nodes."""
    raster = save(bench.folder / "nodes.tif", nodes, transform=rasterio.Affine(1, 0, -0.5, 0, 1, -0.5))
    # A profile has a reading at every vertex, and with so wide a spacing no other.
    path = bench.folder / "path.csv"
    path.write_text("WKT,id\n" + json.dumps(f"LINESTRING ({','.join(f'{x} {y}' for x, y in positions)})") + ",1\n")
    for options in SURFACES.values():
        command = [str(bench.program), "profile", str(raster), str(path), "-", "--spacing", "1e9", "--quiet", *options]
        table = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        yield np.genfromtxt(io.StringIO(table), delimiter=",", names=True)["value"] - truth


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _two_bumps(x: Array, y: Array) -> Array:
    u, v = x - 2, y - 1.3
    return np.asarray(np.exp(-2 * (x - 1) ** 2 - 3 * (y - 1) ** 2) + np.exp(-5 * u * u - 3 * v * v - 7 * u * v))


def run(bench: Bench, raster: Path) -> None:
    random = np.random.default_rng(1984)
    positions = random.uniform((0, 0), (30, 20), (SAMPLES, 2))
    nodes = _two_bumps(*np.meshgrid(np.arange(31) / 10, np.arange(21) / 10))
    known = _errors(bench, nodes, positions, _two_bumps(*(positions.T / 10)))
    rows = [
        [name, f"{_rms(errors):.1e}", f"{np.abs(errors).max():.1e}"]
        for name, errors in zip(SURFACES, known, strict=True)
    ]
    print_table("Thomson's two bumps, on 31×21 nodes", ["Surface", "RMS error", "Greatest error"], rows)

    with rasterio.open(raster) as file:
        values = file.read(1, masked=True, out_dtype="float64").filled(np.nan)
    nodes = values[::2, ::2]
    row, col = np.nonzero(np.isfinite(values[: 2 * nodes.shape[0] - 1, : 2 * nodes.shape[1] - 1]))
    # Pixels that were left out, and whose nearest nodes all have values.
    around = sum(nodes[(row + down) // 2, (col + right) // 2] for down in (0, 1) for right in (0, 1))
    chosen = random.permutation(np.flatnonzero(np.isfinite(around) & ((row | col) % 2 == 1)))[:SAMPLES]
    row, col = row[chosen], col[chosen]
    errors = [_rms(errors) for errors in _errors(bench, nodes, np.column_stack([col, row]) / 2, values[row, col])]
    rows = [[name, f"{error:.3g}", f"{error / errors[0]:.2f}"] for name, error in zip(SURFACES, errors, strict=True)]
    print_table(f"Held-out pixels of {raster.name}", ["Surface", "RMS error", "Against bilinear"], rows)
