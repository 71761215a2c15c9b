"""What the readings have taught about the growth law, beside what was believed before them."""

from pydantic import Field

from cracktrack.inference.prior import LN_C, M
from cracktrack.physics.units import GrowthUnits
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.validation import Cycles, Document


class GrowthSample(Document):
    """Pairs of equal weight."""

    ln_c: list[float]
    m: list[float]


class GrowthCloud(Document):
    asset: str
    cycles: Cycles
    observations: int
    pending: int
    units: GrowthUnits
    posterior: GrowthSample = Field(description="Given that there is a crack.")
    prior: GrowthSample


def growth_cloud(
    model: AssetModel, state: TrackState, asset: str, pending: int, points: int
) -> GrowthCloud:
    cloud, prior = state.belief.cloud, model.crack.prior
    chosen = state.belief_now.weights.resample(model.rng("shown particles"), points)
    drawn = prior.sample(model.rng("shown prior"), points)
    return GrowthCloud(
        asset=asset,
        cycles=state.clock.cycles or 0,
        observations=state.observations,
        pending=pending,
        units=model.definition.growth.units,
        posterior=GrowthSample(
            ln_c=cloud.values(LN_C)[chosen].tolist(), m=cloud.values(M)[chosen].tolist()
        ),
        prior=GrowthSample(
            ln_c=prior.values(drawn, LN_C).tolist(), m=prior.values(drawn, M).tolist()
        ),
    )
