"""Keeps the service connected to its broker for as long as it runs."""

import asyncio
import logging
import random
from collections.abc import AsyncIterator, Coroutine
from contextlib import asynccontextmanager
from typing import Any, NoReturn

from prometheus_client import Gauge

from cracktrack.api.mqtt.announcing import Announcer
from cracktrack.api.mqtt.intake import Intake
from cracktrack.api.mqtt.link import Deliveries, Link
from cracktrack.api.mqtt.settings import MqttSettings
from cracktrack.api.mqtt.topics import Topics
from cracktrack.api.service import Service
from cracktrack.monitor.feed import Mailbox

_FIRST_PAUSE_S = 0.25
_LONGEST_PAUSE_S = 15.0
_STEADY_S = 5.0  # a connection that ends sooner counts as a failure to connect

logger = logging.getLogger(__name__)


@asynccontextmanager
async def bridging(service: Service, settings: MqttSettings | None) -> AsyncIterator[None]:
    """It connects in the background: a broker that is away must not keep HTTP from starting."""
    if settings is None:
        yield
        return
    topics, deliveries = Topics(settings), Deliveries()
    with service.monitor.feed.subscribe(None) as mailbox:
        bridge = _Bridge(service, settings, topics, deliveries, mailbox)
        async with _alongside(bridge.run()), _alongside(Intake(service, topics).run(deliveries)):
            yield


@asynccontextmanager
async def _alongside(work: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    task = asyncio.create_task(work)
    task.add_done_callback(_tell_failure)
    try:
        yield
    finally:
        task.cancel()
        await asyncio.wait([task])


def _tell_failure(task: asyncio.Task[None]) -> None:
    if not task.cancelled() and (error := task.exception()):
        logger.error("MQTT has stopped, and its messages wait for a restart", exc_info=error)


class _Bridge:
    def __init__(
        self,
        service: Service,
        settings: MqttSettings,
        topics: Topics,
        deliveries: Deliveries,
        mailbox: Mailbox,
    ) -> None:
        self._monitor, self._settings, self._topics = service.monitor, settings, topics
        self._deliveries, self._mailbox = deliveries, mailbox
        self._broker = "the MQTT broker at {}, port {}".format(*settings.address)
        self._connected = Gauge(
            "cracktrack_mqtt_connected",
            "1 while subscribed at the broker.",
            registry=service.monitor.metrics.registry,
        )

    async def run(self) -> NoReturn:
        pause_s, now = _FIRST_PAUSE_S, asyncio.get_running_loop().time
        while True:
            link, began = Link(self._settings, self._topics, self._deliveries), now()
            try:
                await self._hold(link)
            finally:
                self._connected.set(0)
                await link.close()
            cause = link.ended.result()
            if link.subscribed.done() and now() - began >= _STEADY_S:
                pause_s = _FIRST_PAUSE_S
            elif link.subscribed.done():
                cause += f"; does another client have the id {self._settings.client_id!r}?"
            logger.warning("No connection to %s: %s", self._broker, cause)
            await asyncio.sleep(pause_s * random.uniform(0.5, 1))
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)

    async def _hold(self, link: Link) -> None:
        """Until it ends. `wait` is used throughout, as it leaves a future alone when cancelled."""
        either: list[asyncio.Future[Any]] = [link.subscribed, link.ended]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if link.ended.done():
            return
        self._connected.set(1)
        if link.has_session:
            logger.info("Connected to %s", self._broker)
        else:
            line = "Connected to %s, in a new session: it has kept no earlier message for us"
            logger.warning(line, self._broker)
        async with _alongside(Announcer(self._monitor, self._topics, link, self._mailbox).run()):
            await asyncio.wait([link.ended])
