"""The growth law and what is believed of it, as users write it."""

from typing import Literal

from pydantic import Field

from cracktrack.physics.units import GrowthUnits
from cracktrack.tracking.quantities import Sha256
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Document, Number

MOST_SCATTER = 2


class Growth(Document):
    law: Literal["paris"] = "paris"
    units: GrowthUnits = Field(description="Of da/dN and K, in which C is given and reported.")
    ln_c: Uncertain
    m: Uncertain
    correlation: Number = Field(0.0, gt=-1, lt=1, description="Of ln C and m; a Gaussian copula.")
    scatter: Number = Field(
        0.2, ge=0, le=MOST_SCATTER, description="The sd of ln(da/dN) about the law."
    )
    scatter_length: Number = Field(0.3, ge=1e-3, le=100, description="Its correlation in ln a.")
    learned: Sha256 | None = Field(None, description="Pins what a fleet learned; filled in.")
