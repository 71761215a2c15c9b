"""Everything that a step carries forward."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from cracktrack.inference.belief import Belief
from cracktrack.inference.carryover import DRIFT_RENEWED, OUTAGE, lag_across
from cracktrack.inference.presence import first_belief, with_births
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.baselines import Baseline, HeldBack
from cracktrack.tracking.clock import Clock, first_clock
from cracktrack.tracking.gauge_health import GaugeHealth
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Reading, Repair, SizeReading
from cracktrack.tracking.records import ObservationKey
from cracktrack.tracking.results import Status
from cracktrack.tracking.timed import TimedReading

_MISFIT_KEPT = 0.95  # from one reading to the next
_MOST_MISFIT = 8.0  # that one reading adds
_CADENCE_RENEWED = 0.2  # by one interval


@dataclass(frozen=True)
class Cadence:
    """A source's last reading that was believed, and how often it reads."""

    last: TimedReading
    usual_cycles: float | None = None  # a fading mean of its intervals
    noise_drift: float = 0.0  # and of the change in its stated noise
    steps: int = 0

    def lag_to(self, reading: Reading) -> float:
        gap = reading.cycles - self.last.reading.cycles
        return 1.0 if self.usual_cycles is None else float(lag_across(gap, self.usual_cycles))

    def then(self, timed: TimedReading) -> "Cadence":
        gap, usual = timed.reading.cycles - self.last.reading.cycles, self.usual_cycles
        usual = usual + _CADENCE_RENEWED * (min(gap, OUTAGE * usual) - usual) if usual else gap
        now, then = _stated_noise(timed.reading), _stated_noise(self.last.reading)
        change = now - then if now and then else 0.0
        drift = self.noise_drift + DRIFT_RENEWED * (change - self.noise_drift)
        return Cadence(timed, usual, drift, self.steps + 1)


def _stated_noise(reading: Reading) -> float | None:
    return reading.noise_mm if isinstance(reading, SizeReading) else reading.noise_microstrain


@dataclass(frozen=True)
class Event:
    """Something that the estimate warns of for a while."""

    key: ObservationKey
    observation: int  # its place in the log


@dataclass(frozen=True)
class Support:
    """The readings that the belief rests on."""

    exposure: Floats  # of the last
    readings: int = 0
    misfit: Mapping[str, float] = field(default_factory=dict)  # by source: a fading sum of excesses
    cadences: Mapping[str, Cadence] = field(default_factory=dict)  # where errors carry over

    def plus(self, timed: TimedReading, excess_misfit: float, *, carries_over: bool) -> "Support":
        source = timed.reading.source
        misfit = _MISFIT_KEPT * self.misfit.get(source, 0.0) + min(excess_misfit, _MOST_MISFIT)
        cadences = dict(self.cadences)
        if carries_over:
            cadences[source] = (
                cadences[source].then(timed) if source in cadences else Cadence(timed)
            )
        misfits = {**self.misfit, source: misfit}
        return Support(timed.clock.exposure, self.readings + 1, misfits, cadences)


@dataclass(frozen=True)
class TrackState:
    """Treat it as opaque, apart from `observations` and `owes_move`."""

    belief: Belief
    clock: Clock
    support: Support
    observations: int = 0
    move_owed_by: ObservationKey | None = None
    moved: Belief | None = None  # that move's result, if it was made ahead of time; never stored
    suspects: tuple[TimedReading, ...] = ()  # each source's latest run of readings set aside
    last_set_aside: Event | None = None
    last_absurd: Event | None = None
    last_unusable: Event | None = None
    last_restart: Event | None = None
    repair: Repair | None = None  # the last, with which this life began
    repairs: int = 0
    last_late_baseline: Event | None = None
    last_find: Event | None = None  # with no size, and no inspection since
    time: datetime | None = None  # of the last record that had one and moved the clock
    time_cycles: float | None = None
    baselines: Mapping[str, Baseline] = field(default_factory=dict)  # by source
    held_back: Mapping[str, HeldBack] = field(default_factory=dict)
    gauges: Mapping[str, GaugeHealth] = field(default_factory=dict)
    alert: Status = "ok"  # by the asset's thresholds, which have hysteresis

    def holding(self, model: AssetModel, belief: Belief, key: ObservationKey) -> "TrackState":
        """With the belief that the record of this key has left."""
        owed_by = key if model.method.needs_move(belief) else None
        return replace(self, belief=belief, move_owed_by=owed_by, moved=None)

    def with_gauges(self, source: str, health: GaugeHealth) -> "TrackState":
        return replace(self, gauges={**self.gauges, source: health})

    def suspects_of(self, source: str) -> list[TimedReading]:
        return [timed for timed in self.suspects if timed.reading.source == source]

    def suspects_apart_from(self, source: str) -> tuple[TimedReading, ...]:
        return tuple(timed for timed in self.suspects if timed.reading.source != source)

    @property
    def belief_now(self) -> Belief:
        """With the cracks that may have started since the last reading."""
        return with_births(self.belief, self.clock.exposure)

    @property
    def owes_move(self) -> bool:
        return self.move_owed_by is not None and self.moved is None


def initial_state(model: AssetModel) -> TrackState:
    count, zero = model.definition.filter.particles, model.crack.exposure.zero()
    belief = first_belief(model.lives.begun(None), count, zero, model.rng("prior"))
    return TrackState(belief, first_clock(model), Support(zero))
