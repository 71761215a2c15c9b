"""The damage that went uncounted if idle series came from a dead sensor, or in the wrong unit."""

from typing import NamedTuple

_IDLE = 0.2  # of the stated load; ksi for MPa gives 0.145


class Stretch(NamedTuple):
    """Series that follow one another. Worths are at a middling exponent."""

    cycles: float = 0.0  # on the asset's counter
    worth: float = 0.0
    stated_worth: float = 0.0  # of the stated load over the same counts
    assumed_worth: float = 0.0  # of the load in force
    peak_share: float = 0.0  # the highest sample over the stated peak

    def plus(self, other: "Stretch") -> "Stretch":
        return Stretch(
            self.cycles + other.cycles,
            self.worth + other.worth,
            self.stated_worth + other.stated_worth,
            self.assumed_worth + other.assumed_worth,
            max(self.peak_share, other.peak_share),
        )

    def lost_worth(self, m: float) -> float:
        is_idle = self.peak_share < _IDLE or self.worth < _IDLE**m * self.stated_worth
        return max(self.assumed_worth - self.worth, 0.0) if is_idle else 0.0


class Shortfall(NamedTuple):
    """A count is judged whole, as the first of a flight's messages may hold only the taxiing."""

    earlier_worth: float = 0.0
    latest: Stretch = Stretch()

    def after(self, series: Stretch, m: float) -> "Shortfall":
        if series.cycles > 0 and self.latest.cycles >= 1:
            return Shortfall(self.worth(m), series)
        return Shortfall(self.earlier_worth, self.latest.plus(series))

    def worth(self, m: float) -> float:
        return self.earlier_worth + self.latest.lost_worth(m)
