"""What an orchestrator and Prometheus ask of a worker. The answers come from its own event loop."""

import asyncio
import socket
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager

import uvicorn
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

import cracktrack
from cracktrack.api.problems import RefusalError, problem_of, response_of
from cracktrack.monitor.cluster.worker import Worker


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """They are the worker's: its probes answer until it has drained."""
        yield


@asynccontextmanager
async def serving_probes(worker: Worker, listener: socket.socket) -> AsyncIterator[None]:
    async def metrics(_request: Request) -> Response:
        return Response(generate_latest(worker.registry), 200, None, CONTENT_TYPE_LATEST)

    probes = _probe("/healthz", worker.trouble), _probe("/readyz", worker.hindrance)
    config = uvicorn.Config(
        Starlette(routes=[*probes, Route("/metrics", metrics)]),
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=1,
    )
    serving = asyncio.create_task((server := _Server(config)).serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        await serving


def _probe(path: str, find_fault: Callable[[], Awaitable[str | None]]) -> Route:
    async def answer(_request: Request) -> Response:
        if fault := await find_fault():
            return response_of(problem_of(RefusalError(503, fault)))
        return JSONResponse({"status": "ok", "version": cracktrack.__version__})

    return Route(path, answer)
