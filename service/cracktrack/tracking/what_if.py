"""RUL under another future load. The readings, and what they have taught, stay as they are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pydantic import Field

from cracktrack.physics.loads import CyclicLoad
from cracktrack.tracking.absurdity import is_absurd_load
from cracktrack.tracking.details import QUANTILES, rul_detail
from cracktrack.tracking.forecast import look_ahead
from cracktrack.tracking.load_definitions import FutureLoad
from cracktrack.tracking.load_notices import FUTURE_BELOW_SERIES
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.outlook import Outlook
from cracktrack.tracking.results import Notice, RulDetail
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.validation import Document, InvalidInputError, validate

_NOTABLE_SHARE = 0.05  # enough to reach the 5th or 95th percentile


class Scenario(Document):
    future_load: FutureLoad = Field(description="In place of the asset's, from the estimate on.")


def what_if(
    model: AssetModel,
    state: TrackState,
    scenario: object,
    asset: str,
    pending: int = 0,
    quantiles: Sequence[float] = QUANTILES,
    at_cycles: Sequence[float] | None = None,
) -> RulDetail:
    """As `rul_detail`, for the JSON `{"future_load": ...}`. Raises `InvalidInputError`."""
    supposed = _supposing(model, validate(Scenario, scenario).future_load)
    detail = rul_detail(supposed, state, asset, pending, quantiles, at_cycles)
    # To suppose a lighter use is what the question is for.
    kept = [each for each in detail.warnings if each.code != FUTURE_BELOW_SERIES]
    warnings = [*kept, *_about_the_grid(supposed, state)]
    return detail.model_copy(update={"warnings": warnings})


def _supposing(model: AssetModel, load: FutureLoad) -> AssetModel:
    """The particles belong to the asset's own grid of sizes, so only the outlook is built anew."""
    definition = model.definition.model_copy(update={"future_load": load})
    outlook = Outlook.of(definition, model.loaded)
    if level := outlook.future_level:
        typical = CyclicLoad(level.quantile(0.5) * outlook.units_per_level, 0.0)
        if is_absurd_load(model, typical):
            reason = "is out of all proportion to the asset's load; check its unit"
            raise InvalidInputError.at("future_load", reason)
    return replace(model, definition=definition, outlook=outlook)


def _about_the_grid(model: AssetModel, state: TrackState) -> Iterator[Notice]:
    ahead = look_ahead(model, state)
    cut_short = ahead.ends_at_range & (
        ahead.failure_size_mm < 0.999 * model.loaded.structure.valid_mm[1]
    )
    if (share := state.belief_now.weights.share(cut_short)) >= _NOTABLE_SHARE:
        yield Notice(
            code="load_too_gentle",
            message=f"With probability {share:.2f} the crack would fail only beyond "
            f"{ahead.failure_size_mm.max():.4g} mm, which is as far as this asset follows it, so "
            "RUL is too short. For the whole life, make this load the asset's future_load.",
        )
