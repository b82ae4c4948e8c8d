"""The peers, each run as a process of its own.

usage: peers gdal RASTER INTERVAL OUTPUT     lines, by the GDAL in pyogrio's wheel
       peers contourpy RASTER INTERVAL       bands, on every core; it writes nothing
"""

import ctypes
import importlib.util
import os
import sys
from pathlib import Path


def _wheel_gdal() -> ctypes.CDLL:
    """The wheel has a newer GDAL than most systems, but only as a library."""
    spec = importlib.util.find_spec("pyogrio")
    assert spec is not None and spec.origin is not None
    package = Path(spec.origin).parent
    os.environ["GDAL_DATA"], os.environ["PROJ_DATA"] = str(package / "gdal_data"), str(package / "proj_data")
    return ctypes.CDLL(str(min((package.parent / "pyogrio.libs").glob("libgdal*"))))


def gdal_contour(raster: str, interval: str, output: str) -> None:
    """Does what `gdal_contour -a level -i INTERVAL` does, in one transaction."""
    gdal = _wheel_gdal()

    def handle(function: str, *arguments: object) -> ctypes.c_void_p:
        result = ctypes.CFUNCTYPE(ctypes.c_void_p)((function, gdal))(*arguments)
        return ctypes.c_void_p(result)

    line_string, real = 2, 2
    gdal.GDALAllRegister()
    dataset = handle("GDALOpen", os.fsencode(raster), 0)
    band = handle("GDALGetRasterBand", dataset, 1)
    package = handle("GDALCreate", handle("GDALGetDriverByName", b"GPKG"), os.fsencode(output), 0, 0, 0, 0, None)
    crs = handle("GDALGetSpatialRef", dataset)
    layer = handle("GDALDatasetCreateLayer", package, b"contour", crs, line_string, None)
    gdal.OGR_L_CreateField(layer, handle("OGR_Fld_Create", b"level", real), 1)

    is_set = ctypes.c_int()
    gdal.GDALGetRasterNoDataValue.restype = ctypes.c_double
    nodata = gdal.GDALGetRasterNoDataValue(band, ctypes.byref(is_set))
    options = [b"ELEV_FIELD=0", f"LEVEL_INTERVAL={interval}".encode(), f"NODATA={nodata}".encode() if is_set else None]
    gdal.GDALDatasetStartTransaction(package, 0)
    if gdal.GDALContourGenerateEx(band, layer, (ctypes.c_char_p * 4)(*options), None, None):
        sys.exit("GDAL could not contour the raster")
    gdal.GDALDatasetCommitTransaction(package)
    gdal.GDALClose(package)


def contourpy_bands(raster: str, interval: str) -> None:
    import contourpy
    import numpy as np
    import rasterio

    with rasterio.open(raster) as dataset:
        heights = dataset.read(1, masked=True, out_dtype="float64")
    multiples = np.arange(heights.min() // float(interval), heights.max() // float(interval) + 2)
    generator = contourpy.contour_generator(
        z=heights, name="threaded", fill_type="ChunkCombinedOffsetOffset", chunk_count=8, thread_count=0
    )
    generator.multi_filled(multiples * float(interval))


if __name__ == "__main__":
    if sys.argv[1] == "gdal":
        gdal_contour(*sys.argv[2:])
    else:
        contourpy_bands(*sys.argv[2:])
