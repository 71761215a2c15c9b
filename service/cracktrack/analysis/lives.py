"""A method that takes a whole history takes one life: the one since the last repair."""

from collections.abc import Sequence
from dataclasses import replace

from cracktrack.inference.prior import ONSET
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation, Repair
from cracktrack.tracking.parsing import check_fit
from cracktrack.tracking.validation import InvalidInputError


def fits_asset(model: AssetModel, record: Observation) -> bool:
    """A stored log may hold records that its asset cannot use, as after a change of definition."""
    try:
        check_fit(model, record)
    except InvalidInputError:
        return False
    return True


def last_repair(model: AssetModel, observations: Sequence[Observation]) -> Repair | None:
    repairs = (
        each for each in observations if isinstance(each, Repair) and fits_asset(model, each)
    )
    return max(repairs, key=lambda repair: repair.key, default=None)


def in_last_life(model: AssetModel, observations: Sequence[Observation]) -> AssetModel:
    """With that life's prior. Raises `InvalidInputError` if it may have begun with no crack."""
    repair = last_repair(model, observations)
    crack = model.lives.begun(repair)
    if ONSET in crack.prior.rows:
        is_own = repair is not None and repair.repair.crack_probability is not None
        reason = (
            "is below 1, but fits and fusion take the crack to be there from the start; "
            "analyze an asset that begins at the first size"
        )
        raise InvalidInputError.at(f"{'repair' if is_own else 'initial'}.crack_probability", reason)
    return replace(model, crack=crack)
