"""What the life integral needs to know about a structure."""

from dataclasses import dataclass
from typing import Protocol

from cracktrack.physics.arrays import Floats, Mask


@dataclass(frozen=True)
class Cracks:
    """A crack for each of n particles. A structure with no geometry of position has x = y = 0."""

    x_mm: Floats
    y_mm: Floats
    size_mm: Floats
    absent: Mask | None = None  # those that have yet to start


@dataclass(frozen=True)
class StressIntensityProfile:
    """ln K (MPa√m, at unit load) along each crack's way through the cells of a grid in ln a.

    The last axis has length n, or 1 where all cracks share the profile.
    """

    ln_k_low: Floats  # (cells, n): the K that drives growth is a line from a cell's lower edge
    ln_k_high: Floats  # (cells, n): to its upper edge
    ln_k_worst_tip: Floats  # (cells + 1, n): at the edges
    x_mm: Floats | None = None  # (cells + 1, n): the center at the edges, where it moves


class Structure(Protocol):
    @property
    def valid_mm(self) -> tuple[float, float]:
        """The sizes for which the structure's K holds."""

    @property
    def largest_mm(self) -> float:
        """How far a crack is followed. Past the valid range it has failed, but readings go on."""

    def profile(self, ln_edges: Floats, start: Cracks, m: Floats) -> StressIntensityProfile: ...
