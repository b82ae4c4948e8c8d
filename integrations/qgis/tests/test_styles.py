"""Outputs open already styled, and are GeoPackages by the book."""

import math

import pytest
from osgeo_utils.samples import validate_gpkg
from qgis.core import QgsRectangle, QgsSingleSymbolRenderer, QgsSymbol
from support import DEM, PRESSURE, distinct, isoseam, load, render


@pytest.mark.parametrize("name", ["out.gpkg", "out.shp", "OUT.SHP"])
def test_only_index_contours_are_thick_and_labelled(tmp_path, name):
    isoseam("lines", DEM, tmp_path / name, "-i", 20, "--to-crs", "EPSG:32616")
    layer = load(tmp_path / name)
    minor, major, _ = layer.renderer().rootRule().children()
    assert major.symbol().width() > 2 * minor.symbol().width()
    centre = layer.extent().center()
    _, labels = render("isolines", [layer], QgsRectangle.fromCenterAndSize(centre, 8000, 5000))
    assert len(labels) >= 4
    assert all(int(label) % 100 == 0 for label in labels)


def test_fixed_levels_are_all_labelled_in_plain_digits(tmp_path):
    isoseam("lines", PRESSURE, tmp_path / "out.gpkg", "--multiply", 100, "--levels", "100000,101325.5")
    assert render("fixed", [load(tmp_path / "out.gpkg")])[1] == {"100000", "101325.5"}


def test_ticks_point_into_a_depression(tmp_path):
    rows = (" ".join(str(math.hypot(x, y)) for x in range(-10, 11)) for y in range(-10, 11))
    header = "ncols 21\nnrows 21\nxllcenter -10\nyllcenter -10\ncellsize 1\n"
    (tmp_path / "pit.asc").write_text(header + "\n".join(rows))
    isoseam("lines", tmp_path / "pit.asc", tmp_path / "out.gpkg", "-i", 100, "--offset", 105, "--major", 0)
    layer = load(tmp_path / "out.gpkg")
    layer.setLabelsEnabled(False)
    image, _ = render("depression", [layer], QgsRectangle(-10, -10, 10, 10))
    square = [(x, y) for x in range(190, 610) for y in range(190, 610)]
    inked = [math.hypot(x - 399.5, y - 399.5) - 200 for x, y in square if image.pixelColor(x, y).blue() < 230]
    assert min(inked) < -2.5
    assert max(inked) < 1.5


@pytest.mark.parametrize("name", ["out.gpkg", "out.shp"])
def test_every_band_has_a_class_of_its_own(tmp_path, name):
    isoseam("bands", PRESSURE, tmp_path / name, "--multiply", 0.001, "--levels", "0.99,1,1.01,1.02")
    layer = load(tmp_path / name)
    renderer = layer.renderer()
    colours = [renderer.symbolForValue(level).color().name() for level in distinct(layer, "min_level")]
    assert len(set(colours)) == len(colours) == len(renderer.ranges())
    assert colours[0] == "#440154"
    assert "1 – 1.01" in [band.label() for band in renderer.ranges()]


def test_three_layers_in_one_geopackage(tmp_path):
    path = tmp_path / "out.gpkg"
    for command in ["bands", "lines", "extrema", "lines"]:
        isoseam(command, PRESSURE, path, "-i", 4, "--update")
    validate_gpkg.check(str(path), extra_checks=True, warning_as_error=True)
    layers = [load(f"{path}|layername={name}") for name in ["extrema", "isolines", "isobands"]]
    assert [layer.renderer().type() for layer in layers] == ["categorizedSymbol", "RuleRenderer", "graduatedSymbol"]
    render("pressure", layers, layers[2].extent())
    highest = max(feature["value"] for feature in layers[0].getFeatures())
    assert f"{round(highest, 1):g}" in render("extrema", layers[:1], layers[2].extent())[1]


@pytest.mark.parametrize("options", [["--3d"], ["--levels", "0"], ["--layer", 'l\'été "haut"'], ["--no-style"]])
def test_geopackages_are_valid(tmp_path, options):
    isoseam("lines", PRESSURE, tmp_path / "out.gpkg", *options)
    validate_gpkg.check(str(tmp_path / "out.gpkg"), extra_checks=True, warning_as_error=True)
    is_plain = load(tmp_path / "out.gpkg").renderer().type() == "singleSymbol"
    assert is_plain == (options == ["--no-style"])


def test_a_style_that_the_user_saved_outlasts_an_update(tmp_path):
    path = tmp_path / "out.gpkg"
    isoseam("lines", PRESSURE, path)
    layer = load(path)
    layer.setRenderer(QgsSingleSymbolRenderer(QgsSymbol.defaultSymbol(layer.geometryType())))
    layer.saveStyleToDatabase("mine", "", True, "")
    # QGIS keeps the file open for a while after the layer has gone, so a copy is updated.
    copy = tmp_path / "copy.gpkg"
    for suffix in ["", "-wal"]:
        if (part := tmp_path / f"out.gpkg{suffix}").exists():
            (tmp_path / f"copy.gpkg{suffix}").write_bytes(part.read_bytes())
    isoseam("lines", PRESSURE, copy, "--update", "-i", 10)
    assert load(copy).renderer().type() == "singleSymbol"
