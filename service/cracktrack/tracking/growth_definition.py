"""The growth law and what is believed of it, as users write it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cracktrack.physics.units import GrowthUnits
from cracktrack.tracking.quantities import Sha256
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Document, Number

MOST_SCATTER = 2
_OWN_FIELDS = {"walker": "gamma", "forman": "critical_k_mpa_sqrt_m"}


class Growth(Document):
    law: Literal["paris", "walker", "forman"] = "paris"
    units: GrowthUnits = Field(description="Of da/dN and K, in which C is given and reported.")
    ln_c: Uncertain
    m: Uncertain
    gamma: Number | None = Field(
        None, ge=0, le=1, description="Walker's: K_max (1 − R)^gamma takes the place of ΔK."
    )
    critical_k_mpa_sqrt_m: Uncertain | None = Field(
        None, description="Forman's K_c, in MPa√m whatever the units. Reaching it is failure."
    )
    correlation: Number = Field(0.0, gt=-1, lt=1, description="Of ln C and m; a Gaussian copula.")
    scatter: Number = Field(
        0.2, ge=0, le=MOST_SCATTER, description="The sd of ln(da/dN) about the law."
    )
    scatter_length: Number = Field(0.3, ge=1e-3, le=100, description="Its correlation in ln a.")
    learned: Sha256 | None = Field(None, description="Pins what a fleet learned; filled in.")

    @model_validator(mode="after")
    def _fits_its_law(self) -> Self:
        for law, field in _OWN_FIELDS.items():
            if self.law == law and getattr(self, field) is None:
                raise ValueError(f"the law {law!r} needs {field}")
            if self.law != law and getattr(self, field) is not None:
                raise ValueError(f"{field} belongs to the law {law!r}, and this is {self.law!r}")
        if self.learned and self.law != "paris":
            raise ValueError("learned goes with the law 'paris', which is what a fleet learns")
        return self
