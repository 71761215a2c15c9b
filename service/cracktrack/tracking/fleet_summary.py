"""What a fleet has learned, for people to read."""

from collections.abc import Iterator, Sequence

import numpy as np
from pydantic import Field

from cracktrack.inference.fleet.fitting import SpecimenFit
from cracktrack.inference.fleet.learning import Learned
from cracktrack.inference.fleet.mesh import STEPS, Mesh, middles
from cracktrack.inference.fleet.path import M
from cracktrack.inference.fleet.population import Population
from cracktrack.tracking.fleet_prior import FleetPrior, learned_growth, ln_c_in
from cracktrack.tracking.growth_definition import Growth
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.priors import typical_ln_k_range
from cracktrack.tracking.results import Notice
from cracktrack.tracking.specimens import Prepared
from cracktrack.tracking.validation import Document

_CURVE_CELLS = 6
_FEW_HISTORIES = 5
_ATYPICAL_SDS = 4.0
_LEAST_SPEED_SD = 0.1
_NOISIER = 2.0
_TEMPLATE_SDS = 3.5
_LEAST_M = 1.0  # below that of any metal
_MOST_NAMES = 10


class DeparturePoint(Document):
    size_mm: float
    mean: float = Field(description="Of ln(da/dN) from the learned law, at the template's load.")
    sd: float = Field(description="How unsure the fleet's mean ln(da/dN) is here.")


class HistoryFit(Document):
    name: str
    readings: int = Field(description="How many were used.")
    set_aside_cycles: list[float] = Field(description="Of those that were not.")
    ln_c: float
    m: float
    speed: float = Field(description="Its growth rate as a multiple of the fleet's.")
    noise_factor: float = Field(description="Its noise as a multiple of the stated one.")


class FleetSummary(Document):
    histories: int
    readings: int
    size_mm: tuple[float, float] = Field(description="The sizes that the fleet has seen.")
    growth: Growth = Field(description="What an asset of the fleet starts from.")
    speed_log_sd: float = Field(description="Of the growth rate, between specimens.")
    departure: list[DeparturePoint]
    fits: list[HistoryFit]
    warnings: list[Notice]


def summarize(
    model: AssetModel,
    prepared: dict[str, Prepared],
    learned: Learned,
    prior: FleetPrior,
) -> FleetSummary:
    units = model.definition.growth.units
    fits = [
        _history_fit(model, name, each, fit)
        for (name, each), fit in zip(prepared.items(), learned.fits, strict=True)
    ]
    found = [*_about_histories(fits), *_about_the_template(model, learned)]
    return FleetSummary(
        histories=len(fits),
        readings=sum(fit.readings for fit in fits),
        size_mm=prior.seen_size_mm,
        growth=learned_growth(prior, units),
        speed_log_sd=prior.level_sd,
        departure=_departure(model, learned.population, prior.seen_size_mm),
        fits=fits,
        warnings=[Notice(code=code, message=message) for code, message in found],
    )


def _history_fit(model: AssetModel, name: str, prepared: Prepared, fit: SpecimenFit) -> HistoryFit:
    return HistoryFit(
        name=name,
        readings=len(prepared.specimen.cycles),
        set_aside_cycles=prepared.set_aside_cycles.tolist(),
        ln_c=ln_c_in(model.definition.growth.units, fit.ln_c, fit.m),
        m=fit.m,
        speed=np.exp(fit.ln_speed),
        noise_factor=fit.noise_factor,
    )


def _departure(
    model: AssetModel, population: Population, seen_mm: tuple[float, float]
) -> list[DeparturePoint]:
    mesh = Mesh(np.log(np.geomspace(*seen_mm, _CURVE_CELLS + 1)))
    load = model.loaded.cyclic_load(model.definition.load)
    ln_k = typical_ln_k_range(model.loaded, model.crack.prior.marginals, load, mesh)
    ln_size = middles(mesh.ln_step_edges)
    mean, covariance, with_m = population.departure_at(ln_size, ln_k, load.ratio)
    above = ln_k - population.ln_k_pivot
    variance = np.diag(covariance) + 2 * above * with_m + above**2 * population.covariance[M, M]
    return [
        DeparturePoint(size_mm=np.exp(ln_size[at]), mean=mean[at], sd=max(variance[at], 0.0) ** 0.5)
        for at in range(STEPS * _CURVE_CELLS)
    ]


def _about_histories(fits: Sequence[HistoryFit]) -> Iterator[tuple[str, str]]:
    if len(fits) < _FEW_HISTORIES:
        yield (
            "few_histories",
            f"With fewer than {_FEW_HISTORIES} histories, the spread between specimens is mostly "
            "assumed and not learned.",
        )
    if names := _listed([fit for fit in fits if fit.set_aside_cycles]):
        yield (
            "readings_set_aside",
            f"Readings of {names} were left out, as they are far out of order or beyond the "
            "structure's range. `fits` has their cycles.",
        )
    if names := _listed([fit for fit in fits if fit.noise_factor > _NOISIER]):
        yield (
            "noisy_history",
            f"Readings of {names} are over twice as noisy as stated. If an asset's are too, "
            "raise its noise_mm.",
        )
    ln_speeds = np.log([fit.speed for fit in fits])
    apart = np.abs(ln_speeds - np.median(ln_speeds))
    limit = _ATYPICAL_SDS * max(1.48 * float(np.median(apart)), _LEAST_SPEED_SD)
    if names := _listed([fit for fit, off in zip(fits, apart, strict=True) if off > limit]):
        yield (
            "atypical_history",
            f"The cracks of {names} grew far faster or slower than the rest, which widens every "
            "interval. Check their loads and units.",
        )


def _about_the_template(model: AssetModel, learned: Learned) -> Iterator[tuple[str, str]]:
    score = np.median([fit.template_score for fit in learned.fits])
    m, (template_m, m_sd) = learned.population.mean[M], model.crack.prior.marginals["m"].moments
    if abs(score) > _TEMPLATE_SDS:
        yield (
            "template_disagrees",
            f"The cracks grew far {'faster' if score > 0 else 'slower'} than the template's growth "
            "allows. Check its units and its load, or widen it: outside the sizes seen, it "
            "still counts.",
        )
    elif m < _LEAST_M or abs(m - template_m) > _TEMPLATE_SDS * m_sd > 0:
        yield (
            "template_disagrees",
            f"The cracks grew as if m were {m:.2g}. If that comes from a wrong structure, "
            "forecasts at other loads or sizes than the histories' will be wrong.",
        )


def _listed(fits: Sequence[HistoryFit]) -> str:
    more = f" and {len(fits) - _MOST_NAMES} more" if len(fits) > _MOST_NAMES else ""
    return ", ".join(repr(fit.name) for fit in fits[:_MOST_NAMES]) + more
