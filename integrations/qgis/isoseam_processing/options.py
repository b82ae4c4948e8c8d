"""Fields of a dialog, each with the flag of the program that it stands for."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingParameters,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QVariant

Values = dict[str, Any]


@dataclass
class Option:
    """`read` gives the flag's value: None leaves the flag out, and an empty string gives it bare."""

    flag: str
    definition: QgsProcessingParameterDefinition
    read: Callable[[QgsProcessingParameterDefinition, Values, QgsProcessingContext], str | None]

    def arguments(self, values: Values, context: QgsProcessingContext) -> list[str]:
        given = values.get(self.definition.name())
        is_blank = given is None or given == "" or (isinstance(given, QVariant) and given.isNull())
        if is_blank and self.definition.defaultValue() is None:
            return []
        value = self.read(self.definition, values, context)
        if value is None:
            return []
        # Joined by "=", so that no value can be taken for a flag.
        return [f"{self.flag}={value}" if value else self.flag]

    def explained(self, text: str) -> Option:
        self.definition.setHelp(text)
        return self

    def advanced(self) -> Option:
        self.definition.setFlags(self.definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        return self


def _name(flag: str) -> str:
    return flag.lstrip("-").replace("-", "_").upper()


def number(flag: str, label: str) -> Option:
    definition = QgsProcessingParameterNumber(
        _name(flag), label, QgsProcessingParameterNumber.Type.Double, optional=True
    )
    return Option(flag, definition, lambda *given: repr(QgsProcessingParameters.parameterAsDouble(*given)))


def whole_number(flag: str, label: str, default: int) -> Option:
    definition = QgsProcessingParameterNumber(_name(flag), label, defaultValue=default, minValue=0)
    return Option(flag, definition, lambda *given: str(QgsProcessingParameters.parameterAsInt(*given)))


def number_list(flag: str, label: str) -> Option:
    def read(definition: QgsProcessingParameterDefinition, values: Values, context: QgsProcessingContext) -> str | None:
        text = QgsProcessingParameters.parameterAsString(definition, values, context)
        return ",".join(re.findall(r"[^\s,;]+", text)) or None

    return Option(flag, QgsProcessingParameterString(_name(flag), label, optional=True), read)


def switch(flag: str, name: str, label: str) -> Option:
    definition = QgsProcessingParameterBoolean(name, label, defaultValue=False)
    return Option(flag, definition, lambda *given: "" if QgsProcessingParameters.parameterAsBoolean(*given) else None)


def choice(flag: str, label: str, words: Sequence[str]) -> Option:
    """The first word is the default."""
    definition = QgsProcessingParameterEnum(_name(flag), label, list(words), defaultValue=0)
    return Option(flag, definition, lambda *given: words[QgsProcessingParameters.parameterAsEnum(*given)])


def choices(flag: str, label: str, words: Sequence[str]) -> Option:
    """All the words are the default."""

    def read(definition: QgsProcessingParameterDefinition, values: Values, context: QgsProcessingContext) -> str | None:
        indexes = QgsProcessingParameters.parameterAsEnums(definition, values, context)
        return ",".join(words[index] for index in indexes) or None

    everything = list(range(len(words)))
    definition = QgsProcessingParameterEnum(
        _name(flag), label, list(words), allowMultiple=True, defaultValue=everything
    )
    return Option(flag, definition, read)


def crs(flag: str, label: str) -> Option:
    definition = QgsProcessingParameterCrs(_name(flag), label, optional=True)
    return Option(flag, definition, lambda *given: crs_text(QgsProcessingParameters.parameterAsCrs(*given)))


def crs_text(system: QgsCoordinateReferenceSystem) -> str | None:
    if not system.isValid():
        return None
    # A code such as USER:100000 means something only to this QGIS.
    if system.authid().startswith("EPSG:"):
        return str(system.authid())
    return str(system.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def levels() -> list[Option]:
    return [
        number("--interval", "Interval between levels").explained(
            "With no interval and no fixed levels, a round interval is chosen that gives at most 20 levels."
        ),
        number_list("--levels", "Fixed levels, such as 0, 2.5, 10").explained("These add to the interval's levels."),
        number("--offset", "Offset of the interval's levels from zero").advanced(),
    ]


def geometry() -> list[Option]:
    return [
        number("--min-area", "Drop rings smaller than this (pixels)").advanced(),
        number("--tolerance", "Greatest distance from the true curve (pixels; 0.02 if not set)").advanced(),
    ]
