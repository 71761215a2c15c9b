"""The panel file: a skin, its riveted stringers, the gauges, and the cracks to cover."""

from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from cracktrack.bundles.manifest import Domain, Name, Positive, Record, require_distinct_gauges
from cracktrack.bundles.vetting import MOST_GAUGES
from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.documents import PanelError, read_document, validated
from cracktrack_surrogates.parts import GaugeSite, Rivets, Skin, Stringer, Stringers, each_stringer

__all__ = ["Panel", "PanelError", "load_panel", "shipped_panel_file"]

# The solver's cost rises steeply as cracks near an edge. This is a share of the longer side.
_LEAST_CLEARANCE = 0.02


class Panel(Record):
    """Uniform traction pulls the skin's top edge, and rollers hold its bottom edge."""

    name: Name
    reference_force_n: Positive
    gauges: tuple[GaugeSite, ...] = Field(min_length=1, max_length=MOST_GAUGES)
    skin: Skin
    stringers: Stringers | None = None
    rivets: Rivets | None = None
    domain: Domain

    @property
    def bars(self) -> tuple[Stringer, ...]:
        """Each stringer with its own values, from left to right."""
        return each_stringer(self.stringers, self.rivets) if self.stringers and self.rivets else ()

    @property
    def rivet_centers_mm(self) -> Floats:
        """Shape (2, rivets): x and y, stringer by stringer and from the bottom up."""
        centers_mm = [(bar.x_mm, y_mm) for bar in self.bars for y_mm in bar.rivet_y_mm]
        return np.reshape(centers_mm, (-1, 2)).T

    @property
    def rivet_patches_mm(self) -> Floats:
        return np.array([bar.patch_mm for bar in self.bars for _ in range(bar.rivets)])

    @property
    def clearance_mm(self) -> tuple[float, float]:
        """How near a crack of the domain comes to the sides, and to the top or bottom."""
        reach_x_mm = max(map(abs, self.domain.x_mm)) + self.domain.half_length_mm[1]
        reach_y_mm = max(map(abs, self.domain.y_mm))
        return self.skin.width_mm / 2 - reach_x_mm, self.skin.height_mm / 2 - reach_y_mm

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if (self.stringers is None) != (self.rivets is None):
            raise ValueError("stringers and rivets: give both tables, or neither for a bare skin")
        _check_stringers(self.skin, self.bars)
        for bar in self.bars:
            _check_rivets(bar)
        require_distinct_gauges(gauge.name for gauge in self.gauges)
        for gauge in self.gauges:
            (_check_on_skin if gauge.on == "skin" else _check_on_stringer)(self, gauge)
        _check_domain(self)
        return self


def load_panel(path: Path | str) -> Panel:
    """Read a panel file, or raise `PanelError`."""
    return validated(Panel, read_document(path), path)


def shipped_panel_file(name: str) -> Path:
    """The file from which the shipped bundle of this name is built."""
    return Path(__file__).parent / "panels" / f"{name}.toml"


def _check_stringers(skin: Skin, bars: tuple[Stringer, ...]) -> None:
    for bar in bars:
        if abs(bar.x_mm) + bar.patch_mm / 2 >= skin.width_mm / 2:
            raise ValueError(
                f"stringers.x_mm: the rivets at {bar.x_mm:g} are not inside the skin, "
                f"which ends at ±{skin.width_mm / 2:g}"
            )
        if max(map(abs, bar.y_mm)) > skin.height_mm / 2:
            raise ValueError(f"stringers.y_mm: must be within the skin, ±{skin.height_mm / 2:g}")
    for left, right in pairwise(bars):
        if right.x_mm - left.x_mm <= (left.patch_mm + right.patch_mm) / 2:
            raise ValueError("stringers.x_mm: must ascend, in steps of more than rivets.patch_mm")


def _check_rivets(bar: Stringer) -> None:
    if bar.patch_mm >= bar.pitch_mm:
        raise ValueError(f"rivets.patch_mm: must be less than the pitch, {bar.pitch_mm:g}")
    first_mm, last_mm = bar.first_y_mm - bar.patch_mm / 2, bar.rivet_y_mm[-1] + bar.patch_mm / 2
    if first_mm <= bar.y_mm[0] or last_mm >= bar.y_mm[1]:
        raise ValueError(
            f"rivets: their patches span y = {first_mm:g} to {last_mm:g}, which is not inside "
            f"the stringer at x = {bar.x_mm:g}, {bar.y_mm[0]:g} to {bar.y_mm[1]:g}"
        )


def _check_on_stringer(panel: Panel, gauge: GaugeSite) -> None:
    if (bar := next((each for each in panel.bars if each.x_mm == gauge.x_mm), None)) is None:
        places = ", ".join(f"{each.x_mm:g}" for each in panel.bars)
        raise ValueError(
            f"gauge {gauge.name!r}: x_mm = {gauge.x_mm:g} is not on a stringer; "
            f"{f'they are at {places}' if places else 'there are none'}. A gauge on the skin, "
            f'which ends at x = ±{panel.skin.width_mm / 2:g}, needs on = "skin"'
        )
    # A stringer's strain jumps at each rivet, and is zero beyond the last.
    rivet_y_mm = bar.rivet_y_mm
    if np.isclose(gauge.y_mm, rivet_y_mm).any() or not rivet_y_mm[0] < gauge.y_mm < rivet_y_mm[-1]:
        raise ValueError(
            f"gauge {gauge.name!r}: y_mm = {gauge.y_mm:g} is not between two rivets; they are "
            f"{bar.pitch_mm:g} apart, from {rivet_y_mm[0]:g} to {rivet_y_mm[-1]:g}"
        )


def _check_on_skin(panel: Panel, gauge: GaugeSite) -> None:
    place = f"gauge {gauge.name!r} at ({gauge.x_mm:g}, {gauge.y_mm:g}), {gauge.length_mm:g} mm long"
    reach_mm = panel.skin.width_mm / 2, panel.skin.height_mm / 2
    if (np.abs(gauge.ends_mm) >= reach_mm).any():
        raise ValueError(
            f"{place}, is off the skin, which ends at x = ±{reach_mm[0]:g}, y = ±{reach_mm[1]:g}"
        )
    along_mm = np.linspace(gauge.ends_mm[0], gauge.ends_mm[1], 21)[:, :, np.newaxis]
    if (np.abs(along_mm - panel.rivet_centers_mm).max(axis=1) < panel.rivet_patches_mm / 2).any():
        raise ValueError(f"{place}, lies on a rivet")


def _check_domain(panel: Panel) -> None:
    least_mm = _LEAST_CLEARANCE * max(panel.skin.width_mm, panel.skin.height_mm)
    for edge, clearance_mm in zip(("side", "top or bottom"), panel.clearance_mm, strict=True):
        if clearance_mm < least_mm:
            raise ValueError(
                f"domain: cracks must stay {least_mm:g} mm inside the skin's {edge} edge, "
                f"but their clearance falls to {clearance_mm:g} mm"
            )
