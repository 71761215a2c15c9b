"""One connection to the broker, as the event loop sees it.

It is paho-mqtt itself, as aiomqtt acknowledges a message on arrival. A link is never reconnected:
an acknowledgment that was meant for one connection could name another message on the next.
"""

import asyncio
import ssl
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from cracktrack.api.mqtt.settings import MqttSettings
from cracktrack.api.mqtt.topics import Topics

_KEEPALIVE_S = 30
_FAREWELL_S = 2.0
_POLL_S = 0.2
_MOST_HELD = 1024  # messages; a broker holds back those of QoS 1 long before that


class Delivery(NamedTuple):
    link: "Link"
    message: MQTTMessage


class Deliveries:
    """What has arrived and is not yet stored. It outlasts a link, as the broker may not."""

    def __init__(self) -> None:
        self.queue = asyncio.Queue[Delivery]()
        self.room = threading.Semaphore(_MOST_HELD)

    async def take(self, most: int) -> list[Delivery]:
        taken = [await self.queue.get()]
        taken += (self.queue.get_nowait() for _ in range(min(most - 1, self.queue.qsize())))
        self.room.release(len(taken))
        return taken


class _TlsSocket(ssl.SSLSocket):
    def do_handshake(self, block: bool = False) -> None:
        try:
            super().do_handshake(block)
        except OSError:
            self.close()  # paho would leave it open
            raise


class _Client(Client):
    on_end: Callable[[str], None] | None = None

    def loop_forever(self, *arguments: Any, **options: Any) -> MQTTErrorCode:
        """`on_disconnect` is not called for every way in which this can end."""
        cause, code = "the connection was closed", MQTTErrorCode.MQTT_ERR_UNKNOWN
        try:
            code = super().loop_forever(*arguments, **options)
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
        self.end("the broker fell silent" if code == MQTTErrorCode.MQTT_ERR_KEEPALIVE else cause)
        return code

    def end(self, cause: str) -> None:
        """Without its callbacks it is in no cycle, so its sockets close once it is dropped."""
        on_end, self.on_end = self.on_end, None
        self.on_connect = self.on_subscribe = self.on_message = self.on_publish = None
        if on_end:
            on_end(cause)


class Link:
    """Methods named `_on_*` and `_connect` run on paho's thread, and all others on the loop."""

    def __init__(self, settings: MqttSettings, topics: Topics, deliveries: Deliveries) -> None:
        self._settings, self._topics, self._deliveries = settings, topics, deliveries
        self._loop = asyncio.get_running_loop()
        self.subscribed: asyncio.Future[None] = self._loop.create_future()
        self.ended: asyncio.Future[str] = self._loop.create_future()  # with the cause
        self.has_session = False  # whether the broker remembered us
        self._unconfirmed: dict[int, asyncio.Future[bool]] = {}
        self._refusal: str | None = None
        self._is_closed = False
        self._client = client = _Client(
            CallbackAPIVersion.VERSION2,
            settings.client_id,
            clean_session=False,
            reconnect_on_failure=False,
            manual_ack=True,
        )
        client.max_inflight_messages_set(0)  # so a report is sent before the ack that follows it
        client.username_pw_set(*settings.credentials)
        client.will_set(topics.presence, "offline", qos=1, retain=True)
        client.on_connect, client.on_subscribe = self._on_connect, self._on_subscribe
        client.on_message, client.on_publish = self._on_message, self._on_publish
        client.on_end = self._on_end
        threading.Thread(target=self._connect, name="cracktrack-mqtt", daemon=True).start()

    def acknowledge(self, message: MQTTMessage) -> None:
        if not self.ended.done():
            self._client.ack(message.mid, message.qos)

    def publish(self, topic: str, payload: str, *, retain: bool) -> asyncio.Future[bool]:
        """The future tells whether the broker has taken it."""
        confirmed: asyncio.Future[bool] = self._loop.create_future()
        if self.ended.done():
            confirmed.set_result(False)
        else:
            self._unconfirmed[self._client.publish(topic, payload, 1, retain).mid] = confirmed
        return confirmed

    async def close(self) -> None:
        self._is_closed = True
        if self._client.is_connected() and not self.ended.done():
            farewell = self.publish(self._topics.presence, "offline", retain=True)
            await asyncio.wait([farewell], timeout=_FAREWELL_S)
            self._client.disconnect()
            await asyncio.wait([self.ended], timeout=_FAREWELL_S)

    def _connect(self) -> None:
        try:
            if context := self._settings.tls_context():
                context.sslsocket_class = _TlsSocket
                self._client.tls_set_context(context)
            self._client.connect(*self._settings.address, _KEEPALIVE_S)
        except (OSError, ValueError) as error:
            self._client.end(str(error))
        else:
            self._client.loop_start()

    def _on_connect(
        self, client: Client, _data: object, flags: ConnectFlags, code: ReasonCode, _more: object
    ) -> None:
        self.has_session = flags.session_present
        if code.is_failure:
            self._refusal = f"the broker refused the connection: {code}"
        elif self._is_closed:
            client.disconnect()
        else:
            client.subscribe([(each, 1) for each in self._topics.subscriptions])

    def _on_subscribe(
        self, client: Client, _data: object, _mid: int, codes: list[ReasonCode], _more: object
    ) -> None:
        for topic, code in zip(self._topics.subscriptions, codes, strict=True):
            if code.value != 1:
                self._refusal = f"the broker refused QoS 1 for {topic}: {code}"
                client.disconnect()
                return
        client.publish(self._topics.presence, "online", qos=1, retain=True)
        self._soon(self.subscribed.set_result, None)

    def _on_message(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        while not self._is_closed:  # while this waits, TCP holds the broker back
            if self._deliveries.room.acquire(timeout=_POLL_S):
                self._soon(self._deliveries.queue.put_nowait, Delivery(self, message))
                return

    def _on_publish(self, _client: Client, _data: object, mid: int, *_more: object) -> None:
        self._soon(self._confirm, mid, True)

    def _on_end(self, cause: str) -> None:
        self._soon(self._end, self._refusal or cause)

    def _soon(self, callback: Callable[..., object], *arguments: object) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(callback, *arguments)

    def _confirm(self, mid: int, is_taken: bool) -> None:
        if (confirmed := self._unconfirmed.pop(mid, None)) and not confirmed.done():
            confirmed.set_result(is_taken)

    def _end(self, cause: str) -> None:
        self.ended.set_result(cause)
        for mid in list(self._unconfirmed):
            self._confirm(mid, False)
