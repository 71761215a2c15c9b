"""The whole-history methods, behind one door: settings name a method, and get its result."""

from collections.abc import Mapping, Sequence
from typing import assert_never, get_args

from cracktrack.analysis import fits
from cracktrack.analysis.fusion import Fusion, FusionSettings, fuse
from cracktrack.tracking import AssetModel, InvalidInputError, Observation
from cracktrack.tracking.validation import validate

AnalysisSettings = (
    fits.LeastSquaresSettings
    | fits.GridBayesSettings
    | fits.IncrementBayesSettings
    | fits.FilteredBayesSettings
    | fits.StagedBayesSettings
    | FusionSettings
)
AnalysisResult = (
    fits.LeastSquaresResult
    | fits.GridBayesResult
    | fits.IncrementBayesResult
    | fits.FilteredBayesResult
    | fits.StagedBayesResult
    | Fusion
)

SCHEMAS: dict[str, type[AnalysisSettings]] = {
    schema.model_fields["method"].default: schema for schema in get_args(AnalysisSettings)
}


def parse_analysis(document: object) -> AnalysisSettings:
    """The settings of the method that the JSON names, or else `InvalidInputError`."""
    if not isinstance(document, Mapping):
        raise InvalidInputError.at("", f"expected a JSON object, got {document!r:.40}")
    method, known = document.get("method"), ", ".join(map(repr, SCHEMAS))
    if method is None:
        raise InvalidInputError.at("method", f"is required: one of {known}")
    if not isinstance(method, str) or method not in SCHEMAS:
        raise InvalidInputError.at("method", f"should be one of {known}, got {method!r:.40}")
    return validate(SCHEMAS[method], document)


def analyze(
    model: AssetModel, observations: Sequence[Observation], settings: AnalysisSettings
) -> AnalysisResult:
    """Raise `InvalidInputError` if the method cannot use this asset or these records."""
    match settings:
        case fits.LeastSquaresSettings():
            return fits.least_squares(model, observations, settings)
        case fits.GridBayesSettings():
            return fits.grid_bayes(model, observations, settings)
        case fits.IncrementBayesSettings():
            return fits.increment_bayes(model, observations, settings)
        case fits.FilteredBayesSettings():
            return fits.filtered_bayes(model, observations, settings)
        case fits.StagedBayesSettings():
            return fits.staged_bayes(model, observations, settings)
        case FusionSettings():
            return fuse(model, observations, settings)
        case _:
            assert_never(settings)
