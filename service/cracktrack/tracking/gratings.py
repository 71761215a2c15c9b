"""The calibration of fiber Bragg gratings (FBG), and which peak of a spectrum is whose."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from cracktrack.tracking.quantities import Celsius
from cracktrack.tracking.validation import Document, Name, Number

MOST_GRATINGS = 1024
_REACH_NM = 5.0  # of a default window, either way: about 4,000 µε

Wavelength = Annotated[Number, Field(ge=400, le=2500)]


class Grating(Document):
    base_nm: Wavelength = Field(description="With no load, at the reference temperature.")
    gauge_factor: Number = Field(0.78, ge=0.1, le=10, description="Δλ/λ over strain.")
    channel: int | None = Field(
        None, strict=True, ge=0, le=9999, description="The interrogator's; needed for raw peaks."
    )
    window_nm: tuple[Wavelength, Wavelength] | None = Field(
        None, description="Where its peak may lie. The default reaches halfway to its neighbors."
    )

    @model_validator(mode="after")
    def _window_holds_base(self) -> Self:
        if self.window_nm and not self.window_nm[0] <= self.base_nm < self.window_nm[1]:
            raise ValueError(f"window_nm should run from below to above base_nm, {self.base_nm:g}")
        return self

    def apparent_microstrain(self, wavelength_nm: float) -> float:
        """Of load and temperature together."""
        return 1e6 * (wavelength_nm - self.base_nm) / (self.gauge_factor * self.base_nm)


class GaugeGrating(Grating):
    microstrain_per_c: Number | None = Field(
        None, ge=-1000, le=1000, description="The fiber's response plus the structure's expansion."
    )
    reference_c: Celsius | None = Field(None, description="The temperature of `base_nm`.")
    compensator: Name | None = Field(None, description="The unloaded grating beside it.")

    @model_validator(mode="after")
    def _is_compensated_once(self) -> Self:
        if (self.microstrain_per_c is None) != (self.reference_c is None):
            raise ValueError("give microstrain_per_c and reference_c together")
        if self.compensator and self.microstrain_per_c is not None:
            raise ValueError("give a compensator or microstrain_per_c, not both")
        return self


class Window(NamedTuple):
    channel: int
    low_nm: float
    high_nm: float  # which belongs to the next


class FbgCalibration(Document):
    gauges: dict[Name, GaugeGrating] = Field(min_length=1, max_length=MOST_GRATINGS)
    compensators: dict[Name, Grating] = Field(
        {}, max_length=MOST_GRATINGS, description="Unloaded gratings on the same material."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if both := sorted(self.gauges.keys() & self.compensators.keys()):
            raise ValueError(f"{both[0]!r} is the name of both a gauge and a compensator")
        for name, gauge in self.gauges.items():
            if gauge.compensator and gauge.compensator not in self.compensators:
                raise ValueError(f"{name!r} names {gauge.compensator!r}, not one of compensators")
        # The filter gives all of a frame's gauges one response to temperature.
        ways = {(not each.compensator, each.reference_c is None) for each in self.gauges.values()}
        if len(ways) > 1:
            raise ValueError("give every gauge a compensator, or microstrain_per_c, or neither")
        if len({each.channel is None for each in self.gratings.values()}) > 1:
            raise ValueError("give every grating a channel, or none")
        for (name, first), (other, second) in pairwise(self.windows.items()):
            if first.channel == second.channel and first.high_nm > second.low_nm:
                where = f"on channel {first.channel}"
                raise ValueError(f"the windows of {name!r} and {other!r} overlap {where}")
        return self

    @property
    def gratings(self) -> dict[str, Grating]:
        return {**self.gauges, **self.compensators}

    @property
    def needs_temperature(self) -> bool:
        return any(each.microstrain_per_c is not None for each in self.gauges.values())

    @cached_property
    def windows(self) -> dict[str, Window]:
        """In the order of channel and wavelength. There are none without channels."""
        gratings = self.gratings
        placed = sorted(
            (each.channel, each.base_nm, name)
            for name, each in gratings.items()
            if each.channel is not None
        )
        windows = {}
        for index, (channel, _, name) in enumerate(placed):
            beside = placed[max(index - 1, 0) : index] + placed[index + 1 : index + 2]
            neighbors = (gratings[other] for its, _, other in beside if its == channel)
            windows[name] = Window(channel, *_window_nm(gratings[name], neighbors))
        return windows


def assign_peaks(
    calibration: FbgCalibration, peaks_nm: Mapping[int, Iterable[float]]
) -> dict[str, float | None]:
    """Each grating's wavelength, from the peaks by channel. None unless its window has just one.

    A peak's place in the list says nothing, as a lost peak moves all that follow it.
    """
    distinct = {channel: set(peaks) for channel, peaks in peaks_nm.items()}
    assigned = {}
    for name, (channel, low_nm, high_nm) in calibration.windows.items():
        inside = [peak for peak in distinct.get(channel, ()) if low_nm <= peak < high_nm]
        assigned[name] = inside[0] if len(inside) == 1 else None
    return assigned


def _window_nm(grating: Grating, neighbors: Iterable[Grating]) -> tuple[float, float]:
    if grating.window_nm:
        return grating.window_nm
    base_nm = grating.base_nm
    low_nm, high_nm = base_nm - _REACH_NM, base_nm + _REACH_NM
    for other in neighbors:
        halfway_nm = (base_nm + other.base_nm) / 2
        below_nm, above_nm = other.window_nm or (halfway_nm, halfway_nm)
        if other.base_nm < base_nm:
            low_nm = max(low_nm, min(above_nm, base_nm))
        elif other.base_nm > base_nm:
            high_nm = min(high_nm, max(below_nm, base_nm + 1e-9))
    return low_nm, high_nm
