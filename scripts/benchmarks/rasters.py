"""Making the rasters that are timed."""

from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from numpy.typing import NDArray

SAMPLES = Path(__file__).parents[2] / "sample_rasters"


def save(path: Path, values: NDArray[Any], **georeferencing: object) -> Path:
    """Writes a tiled, deflated GeoTIFF."""
    height, width = values.shape
    georeferencing = georeferencing or {"transform": rasterio.Affine(1, 0, 0, 0, -1, height)}
    layout = {"tiled": True, "compress": "deflate", "bigtiff": "if_safer", "num_threads": "all_cpus"}
    with rasterio.open(path, "w", "GTiff", width, height, 1, dtype=values.dtype, **layout, **georeferencing) as file:
        file.write(values, 1)
    return path


def mirrored(source: Path, side: int, folder: Path) -> Path:
    """A square raster of the source and its mirror images, which is rough in the same way throughout."""
    path = folder / f"{source.stem}_{side}.tif"
    if path.exists():
        return path
    with rasterio.open(source) as file:
        values = file.read(1)[:side, :side]
        georeferencing = {"transform": file.transform, "crs": file.crs, "nodata": file.nodata}
    extra = ((0, side - values.shape[0]), (0, side - values.shape[1]))
    return save(path, np.pad(values, extra, "reflect"), **georeferencing)


def value_range(path: Path) -> tuple[float, float]:
    with rasterio.open(path) as file:
        values = file.read(1, masked=True)
    return float(values.min()), float(values.max())
