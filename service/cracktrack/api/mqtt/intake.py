"""Commits what the broker delivers, and only then acknowledges it."""

import asyncio
import json
import logging
from collections.abc import Sequence
from itertools import islice
from typing import NoReturn

from prometheus_client import Counter

from cracktrack.api.bodies import parse_rows
from cracktrack.api.mqtt.link import Deliveries, Delivery
from cracktrack.api.mqtt.topics import Topics
from cracktrack.api.problems import RefusalError, in_words, problem_of
from cracktrack.api.receiving import check_size
from cracktrack.api.relaying import (
    PASSING_ERRORS,
    Addressed,
    checked_id,
    log_rejections,
    relay,
    telegraf_rows,
)
from cracktrack.api.service import Service
from cracktrack.monitor.recording import Result
from cracktrack.tracking import Fault, InvalidInputError

RETRY_S = 1.0

_BATCH = 128  # messages; a backlog costs one commit for each asset among them
_MOST_REPORTED_ROWS = 100
_MOST_ECHOED_BYTES = 65_536

logger = logging.getLogger(__name__)


class Intake:
    def __init__(self, service: Service, topics: Topics) -> None:
        self._service, self._topics = service, topics
        self._messages = Counter(
            "cracktrack_mqtt_messages",
            "MQTT messages, by whether all their rows were stored or some rejected.",
            ["outcome"],
            registry=service.monitor.metrics.registry,
        )

    async def run(self, deliveries: Deliveries) -> NoReturn:
        while True:
            await self._settle(await deliveries.take(_BATCH))

    async def _settle(self, batch: Sequence[Delivery]) -> None:
        try:
            rows = [await self._rows(each) for each in batch]
            results = iter(await self._commit([row for each in rows for row in each]))
        except Exception as error:  # a fault of ours, which must not stop all other messages
            if len(batch) > 1:
                for delivery in batch:
                    await self._settle([delivery])
                return
            logger.exception("Could not store an MQTT message")
            rows = [[Addressed("", None)]]
            results = iter([Result("invalid", [Fault("", problem_of(error).detail)])])
        for delivery, own in zip(batch, rows, strict=True):  # the protocol wants them in order
            self._conclude(delivery, own, list(islice(results, len(own))))

    async def _rows(self, delivery: Delivery) -> list[Addressed]:
        topic, body = delivery.message.topic, bytes(delivery.message.payload)
        settings = self._service.settings
        if not body:  # it clears a retained message
            return []
        known = ""
        try:
            if (asset_id := self._topics.asset_in(topic)) is not None:
                known = checked_id(asset_id)
            check_size(len(body), settings)
            if asset_id is None:
                return await asyncio.to_thread(telegraf_rows, body, settings.max_rows)
            return [Addressed(known, row) for row in (await parse_rows(body, settings)).rows]
        except (RefusalError, InvalidInputError) as error:
            return [Addressed(known, InvalidInputError.at("", problem_of(error).detail))]

    async def _commit(self, rows: Sequence[Addressed]) -> list[Result]:
        """For as long as it takes. Meanwhile the broker keeps these and all that follow."""
        is_first = True
        while True:
            try:
                return await relay(self._service, rows)
            except PASSING_ERRORS as error:
                if is_first:
                    logger.warning("MQTT messages wait at the broker: %s", error)
            is_first = False
            await asyncio.sleep(RETRY_S)

    def _conclude(
        self, delivery: Delivery, rows: Sequence[Addressed], results: Sequence[Result]
    ) -> None:
        link, message = delivery
        if has_rejected := any(each.faults for each in results):
            log_rejections(ascii(message.topic[:300]), rows, results)
            topic = self._topics.rejected
            if asset_id := self._topics.asset_in(message.topic) and rows[0].asset_id:
                topic = self._topics.of_asset(asset_id, "rejected")
            link.publish(topic, _report(delivery, results), retain=False)
        self._messages.labels("rejected" if has_rejected else "stored").inc()
        link.acknowledge(message)


def _report(delivery: Delivery, results: Sequence[Result]) -> str:
    """It holds the payload, as no other copy is left once the message is acknowledged."""
    rejected = (
        {"row": place, "code": each.verdict, "reason": in_words(each.faults)}
        for place, each in enumerate(results)
        if each.faults
    )
    report = {
        "topic": delivery.message.topic,
        "rejected": list(islice(rejected, _MOST_REPORTED_ROWS)),
        "payload": delivery.message.payload[:_MOST_ECHOED_BYTES].decode(errors="backslashreplace"),
    }
    return json.dumps(report)
