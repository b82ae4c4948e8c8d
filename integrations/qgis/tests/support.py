"""What the tests share."""

import os
import subprocess
from pathlib import Path

from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QSize

ROOT = Path(__file__).resolve().parents[3]
PROGRAM = Path(os.environ["ISOSEAM"]).resolve()
DEM = str(ROOT / "sample_rasters/jacksboro_dem.tif")
PRESSURE = str(ROOT / "sample_rasters/pressure_polar.tif")


def isoseam(*arguments):
    subprocess.run([PROGRAM, *map(str, arguments)], check=True)


def load(source):
    layer = QgsVectorLayer(str(source), "layer", "ogr")
    assert layer.isValid()
    return layer


def distinct(layer, field):
    return sorted({feature[field] for feature in layer.getFeatures()})


def render(name, layers, extent=None):
    """The image and the labels in it. It is also saved, if PICTURES names a folder."""
    extent = extent or layers[0].extent()
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(800, round(800 * extent.height() / extent.width())))
    settings.setOutputDpi(96)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    if folder := os.environ.get("PICTURES"):
        assert image.save(str(Path(folder) / f"{name}.png"))
    results = job.takeLabelingResults()
    return image, {label.labelText for label in results.labelsWithinRect(extent)}
