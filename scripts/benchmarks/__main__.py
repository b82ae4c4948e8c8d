"""Times isoseam beside its peers, and prints Markdown tables. Run nothing else meanwhile."""

import argparse
import os
import subprocess
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import pyogrio

from . import accuracy, chart, contours, points
from .rasters import SAMPLES
from .timing import Bench

SECTIONS: dict[str, Callable[[Bench, contours.Workload], None]] = {
    "peers": contours.peers,
    "formats": contours.formats,
    "scaling": contours.scaling,
    "size": contours.size,
    "tiles": contours.tiles,
    "globe": lambda bench, _: contours.globe(bench),
    "chart": lambda bench, _: chart.run(bench),
    "points": lambda bench, _: points.run(bench),
    "accuracy": lambda bench, workload: accuracy.run(bench, workload.source),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} [default: peers]")
    parser.add_argument(
        "--raster", type=Path, default=SAMPLES / "jacksboro_dem.tif", help="mirrored to fill the square"
    )
    parser.add_argument("--side", type=int, default=3601, help="of the square, in pixels [default: %(default)s]")
    parser.add_argument("-i", "--interval", type=float, default=20, help="[default: %(default)s]")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts [default: %(default)s]")
    arguments = parser.parse_args()
    for unknown in set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section '{unknown}'")

    system_gdal = subprocess.run(["gdalinfo", "--version"], check=True, capture_output=True, text=True).stdout
    print(f"{os.cpu_count()} cores. Peers: GDAL {pyogrio.__gdal_version_string__}, contourpy {version('contourpy')}.")
    print(f"The system has {system_gdal.partition(',')[0]}.")
    workload = contours.Workload(arguments.raster, arguments.side, arguments.interval)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(os.environ["ISOSEAM"]), Path(folder), arguments.repeats)
        for section in arguments.sections or ["peers"]:
            SECTIONS[section](bench, workload)


main()
