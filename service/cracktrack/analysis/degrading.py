"""A laboratory history, as a coarser inspection would have read it."""

import hashlib
import json

import numpy as np

from cracktrack.analysis.settings import BacktestError, BacktestSettings
from cracktrack.analysis.truth import sizes_at
from cracktrack.tracking import AssetModel, CrackHistory, size_source_of

_MOST_READINGS = 100_000


def degraded(
    template: AssetModel, history: CrackHistory, settings: BacktestSettings
) -> CrackHistory:
    if settings.every_cycles is not None:
        history = _read_every(history, settings.every_cycles)
    if settings.noise_mm > 0:
        history = _with_noise(template, history, settings.noise_mm, settings.seed)
    return history


def seeded(seed: int, *purpose: str) -> np.random.Generator:
    """Random numbers that do not depend on the other histories, or on the order of the work."""
    digest = hashlib.sha256(json.dumps([seed, *purpose]).encode())
    return np.random.default_rng(int.from_bytes(digest.digest()))


def _read_every(history: CrackHistory, every_cycles: float) -> CrackHistory:
    span_cycles = history.cycles[-1] - history.cycles[0]
    if not 1 <= span_cycles / every_cycles <= _MOST_READINGS:
        raise BacktestError(
            f"history {history.name!r} spans {span_cycles:,.15g} cycles, so it cannot be read "
            f"every {every_cycles:,.15g}: that should give 2 to {_MOST_READINGS:,} readings"
        )
    cycles = history.cycles[0] + every_cycles * np.arange(span_cycles // every_cycles + 1)
    update = {"cycles": cycles, "size_mm": sizes_at(history, cycles)}
    if history.noise_mm is not None:
        update["noise_mm"] = np.interp(cycles, history.cycles, history.noise_mm)
    return history.model_copy(update={name: tuple(each.tolist()) for name, each in update.items()})


def _with_noise(
    template: AssetModel, history: CrackHistory, noise_mm: float, seed: int
) -> CrackHistory:
    """The history counts as the truth, so its stated noise is raised to `noise_mm`, not added to.

    A noise that the filter learns is left for it to learn.
    """
    source, rng = size_source_of(template, history), seeded(seed, "noise", history.name)
    errors = rng.standard_normal(len(history.cycles))
    correlation = source.noise_correlation
    errors[1:] *= np.sqrt(1 - correlation**2)
    for at in range(1, len(errors)):
        errors[at] += correlation * errors[at - 1]
    sizes_mm = np.array(history.size_mm) + noise_mm * errors
    update: dict[str, object] = {"size_mm": tuple(np.maximum(sizes_mm, 0.0).tolist())}
    if history.noise_mm is not None:
        update["noise_mm"] = tuple(max(each, noise_mm) for each in history.noise_mm)
    elif isinstance(source.noise_mm, int | float) and source.noise_mm < noise_mm:
        update["source"] = source.model_copy(update={"noise_mm": noise_mm})
    return history.model_copy(update=update)
