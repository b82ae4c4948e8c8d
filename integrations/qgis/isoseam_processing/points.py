"""The entry that starts from scattered points."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from . import options
from .algorithm import Algorithm, UseStoredStyle
from .options import Option, Values

# Other layers, and selections, are first copied to the first of these.
READ_DIRECTLY = ["gpkg", "shp", "fgb", "geojson"]


class ContoursFromPoints(Algorithm):
    """Interpolates a surface through scattered points, and traces its lines or filled bands.

    Natural neighbour, the default, passes through every point and never overshoots. Linear uses flat
    triangles, idw weights by inverse distance, and kriging fits a model of the data's correlation.

    With a confidence, such as 0.95, and linear or kriging, a second layer shows where each contour may lie.
    """

    identifier = "contoursfrompoints"
    title = "Contours from points"
    output_type = QgsProcessing.SourceType.TypeVectorAnyGeometry

    def inputs(self) -> list[QgsProcessingParameterDefinition]:
        return [
            QgsProcessingParameterFeatureSource("INPUT", "Points", [QgsProcessing.SourceType.TypeVectorPoint]),
            QgsProcessingParameterField(
                "FIELD",
                "Field with the values (if not set, the points' Z)",
                parentLayerParameterName="INPUT",
                type=QgsProcessingParameterField.DataType.Numeric,
                optional=True,
            ),
            QgsProcessingParameterEnum("PRODUCT", "Make", ["Isolines", "Filled bands"], defaultValue=0),
        ]

    def own_options(self) -> list[Option]:
        return [
            options.choice("--interpolate", "Interpolation", ["natural", "linear", "idw", "kriging"]),
            *options.levels(),
            options.number("--confidence", "Confidence, between 0 and 1 (linear and kriging)").advanced(),
            options.number("--max-distance", "Leave blank what is further than this from any point").advanced(),
            options.number("--resolution", "Cell size of the interpolated grid").advanced(),
            options.switch("--log", "LOG", "Interpolate the logarithm").advanced(),
        ]

    def initAlgorithm(self, configuration: object = None) -> None:
        super().initAlgorithm(configuration)
        polygons = QgsProcessing.SourceType.TypeVectorPolygon
        self.addOutput(QgsProcessingOutputVectorLayer("CONFIDENCE_LAYER", "Confidence", polygons))

    def command(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> tuple[list[str], str]:
        source = self.parameterAsSource(values, "INPUT", context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(values, "INPUT"))
        path, layer = self.parameterAsCompatibleSourceLayerPathAndLayerName(
            values, "INPUT", context, READ_DIRECTLY, READ_DIRECTLY[0], feedback
        )
        described = {
            "--src-layer": layer,
            "--z": self.parameterAsString(values, "FIELD", context),
            "--src-crs": options.crs_text(source.sourceCrs()),
        }
        subcommand = ["lines", "bands"][self.parameterAsEnum(values, "PRODUCT", context)]
        return [subcommand, *(f"{flag}={value}" for flag, value in described.items() if value)], path

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        results = super().processAlgorithm(values, context, feedback)
        if self.parameterAsDouble(values, "CONFIDENCE", context) > 0:
            confidence = _further_layer(Path(results["OUTPUT"]), "confidence")
            results["CONFIDENCE_LAYER"] = confidence
            if context.willLoadLayerOnCompletion(results["OUTPUT"]):
                details = QgsProcessingContext.LayerDetails("Confidence", context.project(), "CONFIDENCE_LAYER")
                context.addLayerToLoadOnCompletion(confidence, details)
                UseStoredStyle.on(confidence, context)
        return results


def _further_layer(output: Path, name: str) -> str:
    if output.suffix.lower() == ".gpkg":
        return f"{output}|layername={name}"
    return str(output.with_name(f"{output.stem}_{name}{output.suffix}"))
