"""What a process asks of the others in a cluster. Alone, it asks nothing and does the work."""

import asyncio
from collections.abc import Mapping

from sqlalchemy import Connection

from cracktrack.analysis.job import Job, Outcome
from cracktrack.monitor.analysis_process import run_apart
from cracktrack.monitor.errors import AnalysisTimeoutError
from cracktrack.monitor.feed import News
from cracktrack.monitor.learning import Learned, learn
from cracktrack.store.assets import Standing
from cracktrack.tracking import AssetModel


class Peers:
    """A method that takes a connection acts in its transaction, and so only if that commits."""

    def hand_over(
        self, connection: Connection, old: Standing, new: Standing, *, may_cure: bool = False
    ) -> None:
        """See that a locked asset's work gets done. The change `may_cure` one that is failing."""

    def announce(self, connection: Connection, news: News) -> None:
        """Tell those whose listeners this process cannot reach."""

    def learn(self, template: AssetModel, documents: Mapping[str, str]) -> Learned:
        """It blocks, so call it off the event loop."""
        return learn(template, documents)

    async def analyze(self, job: Job, limit_s: float) -> Outcome:
        try:
            return await asyncio.wait_for(run_apart(job), limit_s)
        except TimeoutError:
            raise AnalysisTimeoutError(limit_s) from None


ALONE = Peers()
