"""From an asset's uncertain values to the filter's prior, refusing what is impossible."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cracktrack.inference.cloud import CRITICAL_K, Cloud, CrackModel
from cracktrack.inference.fleet.mesh import Mesh
from cracktrack.inference.marginals import Known, Marginal, Normal
from cracktrack.inference.prior import LN_C, LN_K_ERROR, SIZE, STRESS_FACTOR, M, Prior, X, Y
from cracktrack.inference.scatter import Scatter
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.arrays import Floats
from cracktrack.physics.chronicle import Chronicle
from cracktrack.physics.exposure import ExposureScale
from cracktrack.physics.grid import size_grid
from cracktrack.physics.loads import Loading, LoadMix
from cracktrack.physics.panel import Panel
from cracktrack.physics.structure import Structure
from cracktrack.tracking.asset import AssetDefinition, Initial
from cracktrack.tracking.fleet_prior import FleetPrior, population_of
from cracktrack.tracking.source_definitions import SizeSourceDefinition
from cracktrack.tracking.structures import LoadedStructure
from cracktrack.tracking.uncertain import Uniform, marginal
from cracktrack.tracking.validation import InvalidInputError

_LN_C_RANGE = (-150.0, 10.0)
_M_RANGE = (0.1, 20.0)
_LEARNED_M_RANGE = (-20.0, 40.0)  # cutting its tails would part m from its ln C
_NOISE_RANGE_MM = (1e-6, 1e4)
_BIAS_RANGE_MM = (-1e4, 1e4)
STRESS_FACTOR_RANGE = (0.1, 10.0)
TOUGHNESS_RANGE_MPA_SQRT_M = (1e-3, 1e4)
_EXPONENTS = 33  # on which exposure is counted
_CHRONICLED = (2, 16, 30)  # which of them


def with_position(initial: Initial, structure: Structure) -> Initial:
    """A crack in a panel is anywhere in the domain unless told otherwise."""
    if isinstance(structure, Panel):
        ranges = {"x_mm": structure.x_range_mm, "y_mm": structure.y_range_mm}
        missing = {
            name: bounds for name, bounds in ranges.items() if getattr(initial, name) is None
        }
        anywhere = {name: Uniform(low=low, high=high) for name, (low, high) in missing.items()}
        return initial.model_copy(update=anywhere)
    for name in ("x_mm", "y_mm"):
        if getattr(initial, name) is not None:
            raise InvalidInputError.at(
                f"initial.{name}", "only a surrogate structure has positions"
            )
    return initial


def crack_marginals(definition: AssetDefinition, loaded: LoadedStructure) -> dict[str, Marginal]:
    """Every quantity that a particle holds, apart from the scatter."""
    initial, growth, structure = definition.initial, definition.growth, loaded.structure
    k_error = loaded.bundle.manifest.errors.stress_intensity_relative_rms if loaded.bundle else 0.0
    marginals: dict[str, Marginal] = {
        X: Known(0.0),
        Y: Known(0.0),
        SIZE: marginal("initial.size_mm", initial.size_mm, *structure.valid_mm),
        LN_C: marginal("growth.ln_c", growth.ln_c, *_LN_C_RANGE),
        M: marginal("growth.m", growth.m, *(_LEARNED_M_RANGE if growth.learned else _M_RANGE)),
        LN_K_ERROR: Normal(0.0, k_error) if k_error else Known(0.0),
        STRESS_FACTOR: marginal("stress_factor", definition.stress_factor, *STRESS_FACTOR_RANGE),
    }
    if isinstance(structure, Panel) and initial.x_mm is not None and initial.y_mm is not None:
        marginals[X] = marginal("initial.x_mm", initial.x_mm, *structure.x_range_mm)
        marginals[Y] = marginal("initial.y_mm", initial.y_mm, *structure.y_range_mm)
    if (critical_k := growth.critical_k_mpa_sqrt_m) is not None:
        field = "growth.critical_k_mpa_sqrt_m"
        marginals[CRITICAL_K] = marginal(field, critical_k, *TOUGHNESS_RANGE_MPA_SQRT_M)
    # Sorted, because the order of a JSON object's keys must not change the layout of a particle.
    for name, source in sorted(definition.sources.items()):
        if isinstance(source, SizeSourceDefinition):
            noise, bias = size_source_marginals(f"sources.{name}", source)
            marginals |= {SizeSource.noise_of(name): noise, SizeSource.bias_of(name): bias}
    return marginals


def size_source_marginals(field: str, source: SizeSourceDefinition) -> tuple[Marginal, Marginal]:
    """The noise and the bias, in the source's own measure."""
    noise = marginal(f"{field}.noise_mm", source.noise_mm, *_NOISE_RANGE_MM)
    return noise, marginal(f"{field}.bias_mm", source.bias_mm, *_BIAS_RANGE_MM)


def build_crack_model(
    definition: AssetDefinition,
    loaded: LoadedStructure,
    marginals: Mapping[str, Marginal],
    largest_failure_mm: float,
    fleet_prior: FleetPrior | None,
) -> CrackModel:
    growth = definition.growth
    ln_edges = size_grid(loaded.structure, marginals[SIZE].quantile(0.005), largest_failure_mm)
    load, mesh, shared = loaded.cyclic_load(definition.load), Mesh(ln_edges), None
    if fleet_prior:
        ln_k_range = typical_ln_k_range(loaded, marginals, load, mesh)
        shared = population_of(fleet_prior).shared_departure(
            mesh, ln_k_range, load.ratio, same_structure=fleet_prior.is_for(definition.structure)
        )
    scatter = Scatter(growth.scatter, growth.scatter_length, ln_edges, shared)
    carried = (X, SIZE) if definition.filter.method == "sir" else ()
    prior = Prior(marginals, growth.correlation, scatter.cells, carried, heavy_tailed=bool(shared))
    m = marginals[M]
    exponents = np.linspace(m.quantile(1e-6) - 0.05, m.quantile(1 - 1e-6) + 0.05, _EXPONENTS)
    exposure = ExposureScale(
        load.range,
        exponents,
        load.ratio,
        ratio_exponent=shared.ratio_exponent if shared else -1.0 if growth.law == "forman" else 0.0,
        walker_gamma=1.0 if growth.gamma is None else growth.gamma,
        reference_mix=load if isinstance(load, LoadMix) else None,
    )
    model = CrackModel(loaded.structure, prior, scatter, exposure, growth.units)
    pace = _first_pace(model)
    if not model.is_forman:
        return model
    # A life is about as many cycles as the crack would take to double at its first rate.
    return replace(model, exposure=replace(exposure, chronicle=Chronicle(pace, _CHRONICLED)))


def typical_ln_k_range(
    loaded: LoadedStructure, marginals: Mapping[str, Marginal], load: Loading, mesh: Mesh
) -> Floats:
    """ln ΔK in each step of the mesh, for a crack in the middle of the prior on position."""
    x_mm, y_mm = (np.array([marginals[name].quantile(0.5)]) for name in (X, Y))
    load_range = load.range * marginals[STRESS_FACTOR].quantile(0.5)
    return np.asarray(mesh.ln_k(loaded.structure, x_mm, y_mm)[0] + math.log(load_range))


def _first_pace(model: CrackModel) -> float:
    """dN/d(ln a) of a typical crack. With C given for ln C, it would be gone in one cycle."""
    medians = {name: Known(each.quantile(0.5)) for name, each in model.prior.marginals.items()}
    size_mm = medians[SIZE].number
    first_cell = Scatter(0.0, 1.0, math.log(size_mm) + np.array([0.0, 0.01]))
    typical = CrackModel(
        model.structure, Prior(medians, 0.0, 0), first_cell, model.exposure, model.units
    )
    pace = Cloud(typical, np.empty((0, 1)), model.exposure.zero()).paths.entry_pace[0, 0]
    if pace < 1:
        reason = (
            f"at this load a crack of {size_mm:.3g} mm would grow {size_mm / pace:.3g} mm in one "
            f"cycle; ln_c is the natural logarithm of C, for the units {model.units!r}"
        )
        raise InvalidInputError.at("growth.ln_c", reason)
    return float(pace)
