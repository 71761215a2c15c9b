"""Makes the move that a state owes ahead of its next step. That changes no result."""

from contextlib import suppress

from cracktrack.monitor.cache import Cache
from cracktrack.monitor.metrics import WorkMetrics
from cracktrack.store import Database, assets


def settle(database: Database, cache: Cache, metrics: WorkMetrics, asset_id: str) -> None:
    # Should the move fail, the next step meets the same failure and reports it.
    with suppress(Exception):
        with database.read() as connection:
            if (standing := assets.find(connection, asset_id)) is None or standing.due:
                return  # its next step is about to make the move
            live = cache.shown(connection, standing)
        if live and live.owes_move:
            with metrics.upkeep_s.time():
                live.settled()
            cache.keep(standing, live)  # it may have been evicted meanwhile
