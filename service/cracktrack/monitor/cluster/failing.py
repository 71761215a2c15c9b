"""What becomes of a job that raises, or whose worker dies under it.

A record that the filter cannot take is neither: an advance notes that fault itself, and ends.
"""

import logging
import random
from contextlib import suppress
from dataclasses import replace

from procrastinate import BaseRetryStrategy, RetryDecision
from procrastinate.jobs import Job

from cracktrack.monitor.cluster.jobs import ADVANCE
from cracktrack.store import Database, DatabaseError, assets
from cracktrack.store.errors import DamagedRowError

PERSISTENT = 3  # failures of one job

_FIRST_DELAY_S, _LONGEST_DELAY_S = 10.0, 600.0
_OUTAGE_DELAY_S = 1.0

logger = logging.getLogger(__name__)


class Retry(BaseRetryStrategy):
    def get_retry_decision(self, *, exception: BaseException, job: Job) -> RetryDecision | None:
        is_outage = isinstance(exception, DatabaseError) and job.task_name == ADVANCE
        delay_s = _OUTAGE_DELAY_S if is_outage else retry_delay_s(job)
        return (
            None
            if delay_s is None
            else RetryDecision(retry_in={"milliseconds": round(1000 * delay_s)})
        )


def retry_delay_s(job: Job) -> float | None:
    """None to give up. An asset never is: its one job stays, so that new records queue no other."""
    if (excess := job.attempts + 1 - PERSISTENT) < 0:
        return 0.0
    if job.task_name != ADVANCE:
        return None
    # At random, so that a job which only ran beside one that kills its worker gets clear of it.
    return min(_FIRST_DELAY_S * 4 ** min(excess, 5), _LONGEST_DELAY_S) * random.uniform(0.5, 1)


def mark_if_persistent(database: Database, job: Job, cause: str) -> None:
    """Of a job that has just failed. The next slice that commits clears the mark."""
    if job.task_name != ADVANCE or (failures := job.attempts + 1) < PERSISTENT:
        return
    fault = (
        f"The service has failed {failures} times to update the estimate ({cause}). Nothing is "
        "lost. It tries again within 10 minutes, and at once after a retraction or a replacement."
    )
    with suppress(DatabaseError, DamagedRowError), database.write() as connection:
        old = assets.lock(connection, int(str(job.task_kwargs["serial"])))
        if old and old.due:
            logger.error("Asset %r is failing: %s", old.id, cause)
            revision = old.revision + 1
            assets.save(connection, replace(old, revision=revision, edition=revision, fault=fault))
