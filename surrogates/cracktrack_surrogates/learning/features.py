"""Inputs that show a network where a crack stands among the stringers and rivets.

The response changes within millimeters as a tip passes a stringer or the crack's line passes a
rivet. A small network cannot find such narrow steps by itself, so a fixed layer supplies them.
"""

from dataclasses import dataclass

import numpy as np

from cracktrack.bundles import Domain
from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.learning.near_field import NearField
from cracktrack_surrogates.learning.perceptron import affine
from cracktrack_surrogates.subject import Subject

# Positions on a crack, as combinations of its x, y and half-length.
_X, _Y, _HALF_LENGTH = np.eye(3)
_TIPS = (_X - _HALF_LENGTH, _X + _HALF_LENGTH)
# Where the rivets are unknown, a step's widths are these shares of the largest half-length.
_GUESSED_WIDTHS = (0.1, 0.3)


@dataclass(frozen=True)
class Features:
    """Two layers on the cracks, each of shape (4, features): one into tanh, one into sine."""

    steps: Floats
    waves: Floats | None = None
    near_field: NearField | None = None

    def __call__(self, cracks: Floats) -> Floats:
        """(n, 3) -> (n, features)."""
        parts = [np.tanh(affine(self.steps, cracks))]
        if self.waves is not None:
            parts.append(np.sin(affine(self.waves, cracks)))
        if self.near_field:
            parts.append(np.tanh(self.near_field.terms(cracks)))
        return np.hstack(parts)


def stress_intensity_features(subject: Subject) -> Features:
    steps = _domain_ramps(subject.domain) + _stringer_steps(subject)
    return Features(np.column_stack(steps), _waves(subject))


def strain_features(subject: Subject) -> Features:
    steps = _domain_ramps(subject.domain) + _stringer_steps(subject) + _gauge_steps(subject)
    return Features(np.column_stack(steps), _waves(subject), NearField.of(subject.gauges))


def _waves(subject: Subject) -> Floats | None:
    """The phase of the crack's line between two rivets, for each pitch that there is."""
    first_by_pitch = {bar.pitch_mm: bar.first_y_mm for bar in subject.bars}
    waves = [
        _unit(_Y, first_mm + shift * pitch_mm, pitch_mm / (2 * np.pi))
        for pitch_mm, first_mm in first_by_pitch.items()
        for shift in (0, 0.25)
    ]
    return np.column_stack(waves) if waves else None


def _domain_ramps(domain: Domain) -> list[Floats]:
    """x, y and half-length themselves, in steps so wide that they are nearly straight."""
    return [
        _unit(position, (low + high) / 2, high - low)
        for position, low, high in zip(np.eye(3), domain.low, domain.high, strict=True)
    ]


def _stringer_steps(subject: Subject) -> list[Floats]:
    """Each tip passing each stringer, on the scales of one rivet and of a row of them."""
    known = {bar.x_mm: (bar.patch_mm, bar.pitch_mm * 0.75) for bar in subject.bars}
    guessed = [share * subject.domain.half_length_mm[1] for share in _GUESSED_WIDTHS]
    return [
        _unit(tip, x_mm, width_mm)
        for tip in _TIPS
        for x_mm in subject.outline.stringer_x_mm
        for width_mm in known.get(x_mm, guessed)
    ]


def _gauge_steps(subject: Subject) -> list[Floats]:
    """The crack's line passing a rivet beside a gauge, where that gauge takes the crack's load."""
    rivets = {
        (y_mm, bar.patch_mm)
        for bar in subject.bars
        for gauge in subject.gauges
        if gauge.on == "stringer" and gauge.x_mm == bar.x_mm
        for y_mm in bar.rivet_y_mm
        if abs(y_mm - gauge.y_mm) < bar.pitch_mm
    }
    return [_unit(_Y, y_mm, patch_mm / 2) for y_mm, patch_mm in sorted(rivets)]


def _unit(position: Floats, origin_mm: float, width_mm: float) -> Floats:
    """The weights and bias of (position − origin) / width."""
    return np.append(position / width_mm, -origin_mm / width_mm)
