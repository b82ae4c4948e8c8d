"""A real QGIS, offscreen, with the plugin installed from its zip into a profile of its own."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProject
from support import PROGRAM, ROOT


@pytest.fixture(scope="session", autouse=True)
def application(tmp_path_factory):
    home = tmp_path_factory.mktemp("qgis")
    os.environ.update(
        QT_QPA_PLATFORM="offscreen",
        # Otherwise QGIS saves statistics beside the sample rasters.
        GDAL_PAM_ENABLED="NO",
        QGIS_CUSTOM_CONFIG_PATH=str(home),
        XDG_RUNTIME_DIR=str(home),
        PATH=f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}",
    )
    plugins = home / "profiles/default/python/plugins"
    packed = subprocess.check_output([ROOT / "scripts/package-qgis", home], text=True).strip()
    zipfile.ZipFile(packed).extractall(plugins)

    application = QgsApplication([], True)
    application.initQgis()
    sys.path += [str(Path(application.pkgDataPath()) / "python/plugins"), str(plugins)]

    from processing.core.Processing import Processing

    from isoseam_processing import classFactory

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initGui()
    yield application
    plugin.unload()


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()
