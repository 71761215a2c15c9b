"""A cloud of particles, each a whole growth path through a structure."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cracktrack.inference.prior import LN_C, LN_K_ERROR, ONSET, SIZE, STRESS_FACTOR, M, Prior, X, Y
from cracktrack.inference.scatter import Scatter
from cracktrack.physics.arrays import Floats, Indices
from cracktrack.physics.exposure import ExposureScale
from cracktrack.physics.forman import Approach
from cracktrack.physics.life import GrowthPaths, paris_paths
from cracktrack.physics.loads import tensile_range
from cracktrack.physics.structure import Cracks, Structure
from cracktrack.physics.units import GrowthUnits, internal_ln_c

CRITICAL_K = "critical_k_mpa_sqrt_m"  # a prior has it under Forman's law, and only then

_LN_C_STEP_LIMIT = 200.0  # beyond any prior's range, and short of overflow


@dataclass(frozen=True)
class CrackModel:
    """What is believed about a crack before any reading."""

    structure: Structure
    prior: Prior
    scatter: Scatter
    exposure: ExposureScale
    units: GrowthUnits

    @property
    def ln_edges(self) -> Floats:
        return self.scatter.ln_edges

    @property
    def is_forman(self) -> bool:
        return CRITICAL_K in self.prior.marginals


@dataclass(frozen=True)
class Cloud:
    """Particles never change, so their paths are integrated once and then only looked up."""

    model: CrackModel
    particles: Floats  # (rows, n)
    origin: Floats  # the exposure at which the particles' position and size hold
    cells: int | None = None  # follow the cracks through this many cells only

    @property
    def count(self) -> int:
        return int(self.particles.shape[1])

    def with_particles(self, particles: Floats) -> "Cloud":
        return replace(self, particles=particles)

    def with_ln_c_raised(self, step: Floats) -> "Cloud":
        """C only scales time, so the paths need not be integrated again."""
        particles = self.particles.copy()
        particles[self.model.prior.rows[LN_C]] += np.clip(step, -_LN_C_STEP_LIMIT, _LN_C_STEP_LIMIT)
        raised = self.with_particles(particles)
        raised.take_paths(self.paths.sped_up(np.exp(raised.values(LN_C) - self.values(LN_C))))
        return raised

    def values(self, name: str) -> Floats:
        """Shared by all callers, so read-only."""
        kept: dict[str, Floats] = vars(self).setdefault("_values", {})
        if name not in kept:
            kept[name] = self.model.prior.values(self.particles, name)
            kept[name].flags.writeable = False
        return kept[name]

    def order(self, name: str) -> Indices:
        """That sorts those values."""
        kept: dict[str, Indices] = vars(self).setdefault("_orders", {})
        if name not in kept:
            kept[name] = np.argsort(self.values(name))
        return kept[name]

    def age_cycles(self, exposure: Floats) -> Floats:
        """Since the origin or the crack's onset, at the reference load; negative before that."""
        since = np.maximum(exposure - self.origin, 0.0)
        cycles = self.model.exposure.reference_cycles(since, self.m)
        return cycles - self.values(ONSET) if ONSET in self.model.prior.rows else cycles

    def elapsed_cycles(self, exposure: Floats) -> Floats:
        """Of growth, at the reference load, shape (n,). They do not depend on C."""
        return np.maximum(self.age_cycles(exposure), 0.0)

    def path_cycles(self, exposure: Floats) -> Floats:
        """How far along its path each crack is: by its elapsed cycles, or more under Forman."""
        return self._path_cycles(exposure, self.age_cycles(exposure))

    def cracks_at(self, exposure: Floats) -> Cracks:
        """The last result is kept, as a reading and its estimate ask for the same."""
        kept: tuple[bytes, Cracks] | None = vars(self).get("_cracks")
        if kept and kept[0] == exposure.tobytes():
            return kept[1]
        age = self.age_cycles(exposure)
        cracks = self.paths.cracks_after(self._path_cycles(exposure, age))
        cracks = replace(cracks, absent=age < 0) if ONSET in self.model.prior.rows else cracks
        vars(self)["_cracks"] = exposure.tobytes(), cracks
        return cracks

    @property
    def m(self) -> Floats:
        return self.values(M)

    @property
    def start(self) -> Cracks:
        return Cracks(self.values(X), self.values(Y), self.values(SIZE))

    @property
    def ln_k_factor(self) -> Floats:
        """Of the K that a crack feels, over the one that the structure gives for a stated load."""
        return self.values(LN_K_ERROR) + np.log(self.values(STRESS_FACTOR))

    @cached_property
    def distinct(self) -> int:
        """How many different particles there are; a fixed random projection tells them apart."""
        rows = self.particles[: len(self.model.prior.rows)]
        direction = np.random.default_rng(0).standard_normal((len(rows), 1))
        return len(np.unique((direction * rows).sum(axis=0)))

    @property
    def paths(self) -> GrowthPaths:
        """Under the reference load, by the part of the law that is a power of K."""
        # In Python 3.11 a cached_property has one lock for all instances, and so for all assets.
        cache: dict[str, GrowthPaths] = vars(self)
        if "_paths" not in cache:
            cache["_paths"] = self._integrate()
        return cache["_paths"]

    @property
    def has_paths(self) -> bool:
        return "_paths" in vars(self)

    def take_paths(self, paths: GrowthPaths) -> None:
        """In place of integrating them."""
        vars(self)["_paths"] = paths

    @property
    def approach(self) -> Approach:
        """To Forman's critical K."""
        cache: dict[str, Approach] = vars(self)
        if "_approach" not in cache:
            critical_k = self.values(CRITICAL_K) / np.exp(self.ln_k_factor)
            cache["_approach"] = Approach.of(self.paths, critical_k)
        return cache["_approach"]

    def _path_cycles(self, exposure: Floats, age: Floats) -> Floats:
        scale = self.model.exposure
        if scale.chronicle is None:
            return np.maximum(age, 0.0)
        since = np.maximum(exposure - self.origin, 0.0)
        whole = scale.reference_cycles(since, self.m)
        reached: Floats = np.zeros(self.count)
        age_then = age - whole
        for stage in scale.chronicle.stages(since, scale.position(self.m)):
            age_then = age_then + stage.share * whole
            cycles = np.clip(age_then, 0.0, stage.share * whole)  # none before the onset
            reached = self.approach.after(stage.peaks, reached, cycles)
        return reached

    def _ln_c(self) -> Floats:
        """Of the power law in the reference range, in mm and MPa√m."""
        model, ln_c = self.model, self.values(LN_C)
        if not model.is_forman:
            ln_c = internal_ln_c(ln_c, self.m, model.units)
            return ln_c + model.exposure.ln_reference_rate(self.m)
        divisor = tensile_range(self.values(CRITICAL_K), model.exposure.reference_ratio)
        ln_c = internal_ln_c(ln_c, self.m - 1, model.units)  # the divisor takes one power of K
        return np.asarray(ln_c + model.exposure.ln_reference_rate(self.m) - np.log(divisor))

    def _integrate(self) -> GrowthPaths:
        model = self.model
        ln_edges = model.ln_edges if self.cells is None else model.ln_edges[: self.cells + 1]
        ln_range = np.log(model.exposure.reference_range) + self.ln_k_factor
        ln_coefficient = self._ln_c() + self.m * ln_range
        cells = len(ln_edges) - 1
        if model.scatter.cells:
            innovations = model.prior.innovations(self.particles)[:cells]
            ln_coefficient = ln_coefficient + model.scatter.departures(innovations, self.m)
        profile = model.structure.profile(ln_edges, self.start, self.m)
        rises = model.scatter.rises(cells)
        return paris_paths(self.start, profile, ln_edges, ln_coefficient, self.m, rises)
