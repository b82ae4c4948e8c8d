"""What every entry in the toolbox shares: options in, one run of the program, a styled layer out."""

from __future__ import annotations

import shlex
from typing import ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
)

from . import options, program
from .options import Option, Values


class UseStoredStyle(QgsProcessingLayerPostProcessorInterface):
    """Processing loads a result without the style that is stored with it."""

    # QGIS keeps only the C++ half of the object alive.
    waiting: ClassVar[list[UseStoredStyle]] = []

    @classmethod
    def on(cls, source: str, context: QgsProcessingContext) -> None:
        if context.willLoadLayerOnCompletion(source):
            processor = cls()
            cls.waiting.append(processor)
            context.layerToLoadOnCompletionDetails(source).setPostProcessor(processor)

    def postProcessLayer(
        self, layer: QgsMapLayer, _context: QgsProcessingContext, _feedback: QgsProcessingFeedback
    ) -> None:
        layer.loadDefaultStyle()
        layer.triggerRepaint()


class Algorithm(QgsProcessingAlgorithm):
    """A subclass's docstring is its help text."""

    identifier: ClassVar[str]
    title: ClassVar[str]
    output_type: ClassVar[QgsProcessing.SourceType]

    def inputs(self) -> list[QgsProcessingParameterDefinition]:
        """The parameters that `command` reads."""
        raise NotImplementedError

    def own_options(self) -> list[Option]:
        raise NotImplementedError

    def command(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> tuple[list[str], str]:
        """The program's command with the flags that describe the input, and the input's path."""
        raise NotImplementedError

    def all_options(self) -> list[Option]:
        return [
            *self.own_options(),
            options.crs("--to-crs", "Output CRS").advanced(),
            options.switch("--3d", "WITH_Z", "Give every vertex its level as Z").advanced(),
        ]

    def name(self) -> str:
        return self.identifier

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        paragraphs = (self.__doc__ or "").split("\n\n")
        return "\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)

    def tags(self) -> list[str]:
        return ["contour", "isoline", "isoband", "smooth", "elevation", "dem"]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, _configuration: object = None) -> None:
        extra = QgsProcessingParameterString("EXTRA", "More options, as on the command line", optional=True)
        extra.setFlags(extra.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        output = QgsProcessingParameterVectorDestination("OUTPUT", self.title, self.output_type)
        for definition in (*self.inputs(), *(option.definition for option in self.all_options()), extra, output):
            self.addParameter(definition)

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        arguments, source = self.command(values, context, feedback)
        for option in self.all_options():
            arguments += option.arguments(values, context)
        try:
            arguments += shlex.split(self.parameterAsString(values, "EXTRA", context))
        except ValueError as cause:
            raise QgsProcessingException(f"Cannot read the further options: {cause}.") from cause
        if "--update" not in arguments:
            # QGIS has already asked the user.
            arguments.append("--overwrite")
        output = self.parameterAsOutputLayer(values, "OUTPUT", context)
        program.run([*arguments, "--", source, output], feedback)
        UseStoredStyle.on(output, context)
        return {"OUTPUT": output}
