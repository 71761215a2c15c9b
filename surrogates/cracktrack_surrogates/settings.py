"""Which networks a build trains, and how much work it does."""

from dataclasses import dataclass
from typing import Literal, get_args

LEAST_CASES = 100  # fewer leave too few held out to measure an error on

Architecture = Literal["shared", "paper"]


@dataclass(frozen=True)
class BuildSettings:
    """The defaults are those of the shipped bundle."""

    cases: int = 40_000
    steps: int = 80_000  # of training, for each of the shared networks
    seed: int = 0
    jobs: int = 1  # processes; the bundle does not depend on it
    architecture: Architecture = "shared"
    epochs: int = 1_000  # the most for each of the paper's networks
    noise_microstrain: float = 10.0  # for the report's map of detectable cracks

    def __post_init__(self) -> None:
        least_values = {"cases": LEAST_CASES, "steps": 1, "seed": 0, "jobs": 1, "epochs": 1}
        for name, least in least_values.items():
            if (value := getattr(self, name)) < least:
                raise ValueError(f"{name}: expected at least {least}, got {value}")
        if self.architecture not in get_args(Architecture):
            raise ValueError(f"architecture: expected shared or paper, got {self.architecture!r}")
        if not 0 < self.noise_microstrain < 1e6:
            raise ValueError(f"noise_microstrain: expected 0 to 1e6, got {self.noise_microstrain}")

    @property
    def held_out_share(self) -> float:
        """For the test, and as much again for validation."""
        return 0.15 if self.architecture == "paper" else 0.1
