"""Clients that send readings without end, as gateways do, and remember what was acknowledged.

A message is sent again until it is acknowledged, and never after that. So nothing makes up for a
reading that the service acknowledged and then lost.
"""

import json
import random
import time
from collections import Counter
from contextlib import ExitStack
from itertools import count

import httpx
from websockets.exceptions import ConnectionClosed, InvalidMessage, InvalidStatus

from tests.api.checks import receive, statuses
from tests.exact import size_after_mm
from tests.servers import Client

_PAUSE_S = 0.05
_CUT_OFF = (httpx.TransportError, ConnectionClosed, InvalidMessage, ConnectionError)


class Gateway:
    """Posts one reading at a time. Those of one asset have different `phase`s, below 1."""

    def __init__(self, path, phase):
        self.path, self.phase = path, phase
        self.acknowledged = []  # rows
        self.tally = Counter()  # of messages: "accepted", "duplicate", "refused" or "cut off"
        self._connection, self._port, self._open = None, None, ExitStack()

    def run(self, service, ending):
        with self._open:
            for rows in self._messages():
                if ending.is_set() or not self._deliver(service, rows):
                    return
                time.sleep(_PAUSE_S)

    def _messages(self):
        return ([row] for row in self._rows())

    def _rows(self):
        noise = random.Random(f"{self.path} {self.phase}")
        for index in count(1):
            cycles = (index + self.phase) / 4
            yield {"cycles": cycles, "size_mm": size_after_mm(cycles) + noise.gauss(0, 0.5)}

    def _deliver(self, service, rows):
        """False if the test has given up."""
        is_resent = False
        while not service.is_abandoned:
            if verdicts := self._attempt(service.port, rows):
                (verdict,) = set(verdicts)  # a message is stored whole or not at all
                assert verdict == "accepted" or (is_resent and verdict == "duplicate")
                self.acknowledged += rows
                self.tally[verdict] += 1
                return True
            is_resent = True
            time.sleep(_PAUSE_S)
        return False

    def _attempt(self, port, rows):
        if port is None:
            return None
        try:
            if port != self._port:
                self._open.close()
                client = self._open.enter_context(Client(port))
                self._connection, self._port = self._connect(client), port
            return self._send(rows)
        except _CUT_OFF:
            self.tally["cut off"] += 1
        except InvalidStatus as error:
            self._refused(error.response.status_code, error.response.headers)
        self._port = None
        return None

    def _connect(self, client):
        return client

    def _send(self, rows, **params):
        reply = self._connection.post(f"{self.path}/observations", json=rows, params=params)
        if reply.status_code in (200, 202):
            return statuses(reply.json())
        return self._refused(reply.status_code, reply.headers)

    def _refused(self, status, headers):
        assert status == 503
        assert int(headers["retry-after"]) > 0
        self.tally["refused"] += 1


class BatchGateway(Gateway):
    """Sends pairs of readings, every other pair late, and does not wait for the filter."""

    def _messages(self):
        rows = self._rows()
        while True:
            late = [next(rows), next(rows)]
            yield [next(rows), next(rows)]
            yield late

    def _send(self, rows):
        return super()._send(rows, wait=0)


class StreamGateway(Gateway):
    def _connect(self, client):
        return self._open.enter_context(client.websocket(f"{self.path}/stream", max_queue=None))

    def _send(self, rows):
        self._connection.send(json.dumps(rows))
        while (message := receive(self._connection))["type"] not in ("ack", "error"):
            pass
        if message["type"] == "ack":
            return statuses(message)
        assert message["error"]["status"] == 503
        self.tally["refused"] += 1
        return None
