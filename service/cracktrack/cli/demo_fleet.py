"""The simulated panels of the demo. The service gets their readings, and never their truth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cracktrack.api.examples import PANEL
from cracktrack.bundles import shipped_bundle
from cracktrack.tracking import SimulatedCrack, build_model, parse_asset, simulate

LAST_SHARE_OF_LIFE = 0.9
_VERY_LAST_SHARE_OF_LIFE = 0.99
_SLOW_FRAMES = 1200  # that take a crack from the one share to the other
_FRAMES_PER_INSPECTION = 10
_FRAMES_PER_SOUND_FRAME = 5  # once a dead gauge has shown; the filters' time goes to the cracks
_SOUND_SERVICE_CYCLES = 30_000  # over the frames
_LOAD_SD, _OFFSET_SD_MICROSTRAIN = 0.02, 25  # as the definition's defaults expect

_CRACKED = PANEL | {
    "usage": {"cycles_per_day": 100},
    "alerts": {"watch": {"safe_life_days": 180, "size_mm": 15}, "critical": {"safe_life_days": 30}},
}
_THOUGHT_SOUND = _CRACKED | {
    "initial": PANEL["initial"] | {"crack_probability": 0.01, "initiation_cycles": 5e6},
    "sources": {
        "fbg": PANEL["sources"]["fbg"],
        "eddy": {"kind": "inspection", "noise_mm": 0.5, "pod": {"a50_mm": 2, "a90_mm": 4}},
    },
}


@dataclass(frozen=True)
class Panel:
    """One that is known to be cracked."""

    name: str
    crack: SimulatedCrack
    inspected: bool  # its size is also read by eye now and then

    @property
    def definition(self) -> dict[str, Any]:
        return _CRACKED

    def readings(self, frame: int, frames: int) -> list[dict[str, Any]]:
        """Frames count from 0, and are evenly spaced over most of the crack's life."""
        cycles = round(_share_of_life(frame, frames) * self.crack.life_cycles)
        sources = ("fbg", "visual") if self.inspected and _is_inspection(frame) else ("fbg",)
        return [self.crack.reading(source, cycles) for source in sources]


@dataclass(frozen=True)
class SoundPanel:
    """One that has no crack, though the service cannot know that."""

    name: str
    seed: int
    inspected: bool = False
    dead_gauge: str | None = None  # it is lost after the first frame

    @property
    def definition(self) -> dict[str, Any]:
        return _THOUGHT_SOUND

    def readings(self, frame: int, frames: int) -> list[dict[str, Any]]:
        if frame >= _FRAMES_PER_SOUND_FRAME and (frame + 1) % _FRAMES_PER_SOUND_FRAME:
            return []
        cycles = round(_share_of_life(frame, frames) / LAST_SHARE_OF_LIFE * _SOUND_SERVICE_CYCLES)
        readings = [{"source": "fbg", "cycles": cycles, "microstrain": self._microstrain(frame)}]
        if self.inspected and _is_inspection(frame):
            readings.append({"source": "eddy", "cycles": cycles, "found": False})
        return readings

    def _microstrain(self, frame: int) -> dict[str, float | None]:
        rng = np.random.default_rng([self.seed, frame])
        load, offset = rng.normal(1, _LOAD_SD), rng.normal(0, _OFFSET_SD_MICROSTRAIN)
        noise = PANEL["sources"]["fbg"]["noise_microstrain"]
        values: dict[str, float | None] = {
            gauge.name: round(rng.normal(load * gauge.healthy_microstrain + offset, noise), 2)
            for gauge in shipped_bundle(PANEL["structure"]["bundle"]).manifest.gauges
        }
        return values | {self.dead_gauge: None} if self.dead_gauge and frame else values


def simulated_panels() -> list[Panel]:
    """A crack in each bay: at the prior's rate, faster and near its limit, and slower."""
    return [
        Panel("left", _crack(1, x_mm=-150, y_mm=-40, size_mm=10, ln_c=-26.76), inspected=False),
        Panel("center", _crack(2, x_mm=0, y_mm=20, size_mm=40, ln_c=-26.45), inspected=False),
        Panel("right", _crack(3, x_mm=140, y_mm=70, size_mm=14, ln_c=-27.05), inspected=True),
    ]


def sound_panels() -> list[SoundPanel]:
    return [
        SoundPanel("forward", 4, inspected=True),
        SoundPanel("aft", 5),
        SoundPanel("upper", 6, dead_gauge="S08"),
    ]


def last_frame(frames: int) -> int:
    """After its frames a panel goes on in slow motion, and stops just short of failure."""
    return frames - 1 + _SLOW_FRAMES


def _share_of_life(frame: int, frames: int) -> float:
    shares = 0, LAST_SHARE_OF_LIFE, _VERY_LAST_SHARE_OF_LIFE
    return float(np.interp(frame, (0, frames - 1, last_frame(frames)), shares))


def _is_inspection(frame: int) -> bool:
    return (frame + 1) % _FRAMES_PER_INSPECTION == 0


def _crack(seed: int, *, x_mm: float, y_mm: float, size_mm: float, ln_c: float) -> SimulatedCrack:
    truth = PANEL | {
        "initial": {"x_mm": x_mm, "y_mm": y_mm, "size_mm": size_mm},
        "growth": PANEL["growth"] | {"ln_c": ln_c, "m": 3.2, "correlation": 0},
    }
    return simulate(build_model(parse_asset(truth)), seed)
