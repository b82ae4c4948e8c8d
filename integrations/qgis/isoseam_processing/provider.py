"""The isoseam group of the toolbox, and its one setting."""

from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .points import ContoursFromPoints
from .program import PATH_SETTING
from .rasters import FilledBands, HighsAndLows, Isolines


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "isoseam"

    def name(self) -> str:
        return "isoseam"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        label = "Path of the isoseam program (empty: search for it)"
        ProcessingConfig.addSetting(Setting(self.name(), PATH_SETTING, label, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(PATH_SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (Isolines, FilledBands, HighsAndLows, ContoursFromPoints):
            self.addAlgorithm(algorithm())

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg", "shp", "geojson", "fgb"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False
