"""The real service on a temporary database, fed by simulated panels through its HTTP API."""

import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from cracktrack.api import Settings
from cracktrack.cli.demo_fleet import (
    LAST_SHARE_OF_LIFE,
    Panel,
    SoundPanel,
    last_frame,
    simulated_panels,
    sound_panels,
)
from cracktrack.cli.demo_view import Snapshot, show
from cracktrack.cli.serving import address_of, listen, service_on_a_thread
from cracktrack.cli.terminal import CommandError, console
from cracktrack.tracking import Estimate

_WAIT_S = 30
_SLOW_FRAME_S = 3

_INTRODUCTION = """\
cracktrack is serving its dashboard at {address} (API reference at /docs)

Six simulated panels post frames of 20 strain gauges. Three are healthy, and one
of those loses a gauge. The three below are cracked, and run to {share:.0%} of their
lives; the right one is also inspected by eye. The service is not told where a
crack is, how large, or how fast it grows. A small crack hardly shows in strain,
so the estimates start wide. These cracks follow the filter's own physics.
"""
_INVITATION = """
The panels go on in slow motion, and the service runs until Ctrl-C. Open
  {address}
or try
  curl {address}/v1/assets/left/estimate"""


def run_demo(
    ports: Sequence[int], frames: int, seconds: float, particles: int, keep_serving: bool
) -> None:
    output = console()
    panels: list[Panel | SoundPanel] = [*simulated_panels(), *sound_panels()]
    with _until_stopped(), _temporary_service(ports) as address:
        output.print(
            _INTRODUCTION.format(address=address, share=LAST_SHARE_OF_LIFE), soft_wrap=True
        )
        # A proxy named in the environment could not reach this machine's loopback.
        with httpx.Client(base_url=address, trust_env=False, timeout=2 * _WAIT_S) as client:
            for panel in panels:
                settings = {"filter": panel.definition["filter"] | {"particles": particles}}
                _send(client, "PUT", f"/v1/assets/{panel.name}", panel.definition | settings)
            show(_streamed(client, panels, frames, seconds), output)
            if keep_serving:
                output.print(_INVITATION.format(address=address), soft_wrap=True)
                _go_on(client, panels, frames)


@contextmanager
def _until_stopped() -> Iterator[None]:
    """Make Ctrl-C and SIGTERM ordinary ways out, so that the database is removed."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGTERM, previous)


@contextmanager
def _temporary_service(ports: Sequence[int]) -> Iterator[str]:
    with listen("127.0.0.1", ports) as listener, TemporaryDirectory(prefix="cracktrack-") as folder:
        settings = Settings(database=f"sqlite:///{Path(folder, 'demo.db')}")
        with service_on_a_thread(settings, listener, simulated=True):
            yield address_of(listener)


def _streamed(
    client: httpx.Client, panels: Sequence[Panel | SoundPanel], frames: int, seconds: float
) -> Iterator[Snapshot]:
    start = time.monotonic()
    for frame in range(frames):
        time.sleep(max(start + seconds * frame / (frames - 1) - time.monotonic(), 0))
        estimates = [(panel, _observe(client, panel, frame, frames)) for panel in panels]
        cracked = [
            (panel, estimate)
            for panel, estimate in estimates
            if estimate and isinstance(panel, Panel)
        ]
        yield Snapshot(frame, frames, cracked)


def _go_on(client: httpx.Client, panels: Sequence[Panel | SoundPanel], frames: int) -> None:
    for frame in range(frames, last_frame(frames) + 1):
        time.sleep(_SLOW_FRAME_S)
        for panel in panels:
            _observe(client, panel, frame, frames)
    while True:
        time.sleep(1)


def _observe(
    client: httpx.Client, panel: Panel | SoundPanel, frame: int, frames: int
) -> Estimate | None:
    """None if a visitor has deleted the asset, which must not end the demo."""
    path = f"/v1/assets/{panel.name}/observations?wait={_WAIT_S}"
    now = {"time": datetime.now(UTC).isoformat()}
    reply = _send(client, "POST", path, [each | now for each in panel.readings(frame, frames)])
    return Estimate.model_validate(reply.json()["estimate"]) if reply.is_success else None


def _send(client: httpx.Client, method: str, path: str, body: object) -> httpx.Response:
    try:
        reply = client.request(method, path, json=body)
    except httpx.TransportError as error:
        raise CommandError(f"{method} {path} got no reply: {error}") from None
    if reply.is_error and reply.status_code != httpx.codes.NOT_FOUND:
        raise CommandError(f"{method} {path} got {reply.status_code}: {reply.text}")
    return reply
