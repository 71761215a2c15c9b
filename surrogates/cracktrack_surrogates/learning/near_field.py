"""The stresses that a crack in an infinite plate adds at gauges on the skin.

They rise without bound toward a tip, which no small network can follow. With them taken off, what
is left to learn is smooth. With z from the crack's center and s = √(z² − a²), Westergaard's
function for a unit stress is Z = z/s − 1. Every strain is a sum of Re Z, y Im Z′ and y Re Z′.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.parts import GaugeSite

TERMS = 3

# A gauge averages over its length, which blunts the peak about as a step aside by this share does.
_BLUNTING = 0.2
_ROUGH_WITHIN = 10  # of those steps


@dataclass(frozen=True)
class NearField:
    """Arrays run over the gauges on the skin."""

    places: list[int]  # among all gauges
    x_mm: Floats
    y_mm: Floats
    blunting_mm: Floats

    @classmethod
    def of(cls, gauges: tuple[GaugeSite, ...]) -> Self | None:
        if not (places := [at for at, gauge in enumerate(gauges) if gauge.on == "skin"]):
            return None
        rows = [
            (gauges[at].x_mm, gauges[at].y_mm, _BLUNTING * gauges[at].length_mm) for at in places
        ]
        return cls(places, *np.transpose(rows))

    def trust(self, cracks: Floats) -> Floats:
        """Falls from 1 to 0 as a tip nears a gauge, where the terms are rough: (n, gauges).

        Such cases are few, but unless they count for less a network spends itself on them.
        """
        x_mm, y_mm, a_mm = np.hsplit(cracks, 3)
        to_tip_mm = np.hypot(np.abs(self.x_mm - x_mm) - a_mm, self.y_mm - y_mm)
        distance = (to_tip_mm / (_ROUGH_WITHIN * self.blunting_mm)) ** 4
        return np.asarray(distance / (1 + distance))

    def terms(self, cracks: Floats) -> Floats:
        """(n, 3) -> (n, 3 × gauges), term by term. In elliptic coordinates all of it is real."""
        x_mm, y_mm, a = (cracks @ np.outer(axis, np.ones(len(self.places))) for axis in np.eye(3))
        x, signed_y = self.x_mm - x_mm, self.y_mm - y_mm
        y2, a2 = signed_y * signed_y + self.blunting_mm**2, a * a
        to_left, to_right = (np.sqrt(tip * tip + y2) for tip in (x + a, x - a))
        s2, major = to_left * to_right, (to_left + to_right) / 2
        y = np.sqrt(y2)
        minor = np.sqrt(np.maximum(major * major - a2, y2))  # it is never less but by rounding
        u, v = minor * x / major, major * y / minor  # s = u + iv
        cos2, sin2, scale = u * u / s2, v * v / s2, a2 / (s2 * s2)
        return np.hstack(
            [
                major * minor / s2 - 1,
                scale * y * v * (3 * cos2 - sin2),
                scale * signed_y * u * (3 * sin2 - cos2),
            ]
        )
