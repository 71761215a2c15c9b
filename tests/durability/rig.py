"""`cracktrack serve` under load from gateways, and the audit of what it was left with."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from tests.api.checks import all_pages, expected_history
from tests.assets import fuselage
from tests.durability.gateways import BatchGateway, Gateway, StreamGateway
from tests.servers import PATIENCE_S, server_process, wait_until

ASSET = fuselage(filter={"particles": 100})
PATHS = ("/v1/assets/a", "/v1/assets/b", "/v1/assets/c")


class Rig:
    def __init__(self, database, flags):
        self._arguments = database, *flags
        self._running = ExitStack()
        self.client = self.process = self.port = None
        self.is_abandoned = False
        self.runs = []
        a, b, c = PATHS
        self.gateways = [  # the two of the last asset race, so that each makes the other late
            Gateway(a, 0),
            BatchGateway(b, 0),
            Gateway(c, 0),
            StreamGateway(c, 0.5),
        ]

    def start(self):
        self.client, self.process = self._running.enter_context(server_process(*self._arguments))
        self.port = self.client.base_url.port

    def kill(self):
        self.port = None  # another program may be given it
        if self.process:
            self.process.kill()
        self._running.close()

    def tally(self):
        return sum((each.tally.copy() for each in self.gateways), Counter())

    def wait_until(self, condition):
        def holds():
            for run in self.runs:
                if run.done():
                    run.result()  # a gateway that has failed fails the test
            return condition()

        wait_until(holds)

    def wait_for_each(self, outcome="accepted", more=2):
        """Until that many more messages of every gateway have had this outcome."""
        goals = {each: each.tally[outcome] + more for each in self.gateways}
        self.wait_until(lambda: all(each.tally[outcome] >= goals[each] for each in goals))

    def acknowledged(self, path):
        rows = (row for each in self.gateways if each.path == path for row in each.acknowledged)
        return sorted(rows, key=lambda row: row["cycles"])


@contextmanager
def under_load(database, *flags):
    """When the block ends, each gateway finishes its message and the service is audited."""
    rig, ending = Rig(database, flags), threading.Event()
    with ThreadPoolExecutor(len(rig.gateways)) as pool:
        try:
            rig.start()
            for path in PATHS:
                rig.client.put(path, json=ASSET).raise_for_status()
            rig.runs = [pool.submit(each.run, rig, ending) for each in rig.gateways]
            rig.wait_for_each()
            yield rig
            rig.wait_for_each()
            ending.set()
            for run in rig.runs:
                run.result(PATIENCE_S)
            for path in PATHS:
                audit(rig.client, path, rig.acknowledged(path))
        finally:
            rig.is_abandoned = True
            rig.kill()


def audit(client, path, rows):
    """The log holds these rows once each, and every estimate is that of the in-order fold."""
    # Polling asks for no work, as `?wait=` would, so the service has to catch up by itself.
    wait_until(lambda: not client.get(f"{path}/estimate").raise_for_status().json()["pending"])
    stored = all_pages(client, f"{path}/observations")
    assert [{name: each[name] for name in rows[0]} for each in stored] == rows
    expected, history = expected_history(ASSET, rows, path), all_pages(client, f"{path}/history")
    assert [{name: entry[name] for name in expected[0]} for entry in history] == expected
    assert client.get(f"{path}/estimate").json() == expected[-1]
