"""The image's health check: is the service, or else the worker, in this container ready?

/readyz needs no key, and a service that checks Host allows the address that it listens on.
"""

import os
import sys
from http.client import HTTPConnection, HTTPException  # urllib would heed proxy variables

LISTENERS = (
    ("CRACKTRACK_HOST", "CRACKTRACK_PORT"),
    ("CRACKTRACK_METRICS_HOST", "CRACKTRACK_METRICS_PORT"),
)
LOOPBACK = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}
TIMEOUT_S = 8


def fault() -> str | None:
    for host_variable, port_variable in LISTENERS:
        if not (port := os.environ.get(port_variable)):
            continue
        host = os.environ.get(host_variable, "")
        probe = HTTPConnection(LOOPBACK.get(host, host), int(port), timeout=TIMEOUT_S)
        try:
            probe.request("GET", "/readyz")
            reply = probe.getresponse()
            return None if reply.status == 200 else f"port {port}: {reply.status} {reply.reason}"
        except ConnectionRefusedError:
            continue
        except (OSError, HTTPException) as error:
            return f"port {port}: {error}"
    return "nothing listens on CRACKTRACK_PORT or CRACKTRACK_METRICS_PORT"


if __name__ == "__main__":
    sys.exit(fault())
