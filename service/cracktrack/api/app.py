"""Puts the application together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import APIRouter, FastAPI
from starlette.middleware.cors import CORSMiddleware

import cracktrack
from cracktrack.api import examples
from cracktrack.api.access.documenting import add_security
from cracktrack.api.access.guard import Guard
from cracktrack.api.access.issuing import adopt_admin_key
from cracktrack.api.access.keyring import Keyring
from cracktrack.api.mqtt.bridge import bridging
from cracktrack.api.openapi import add_schemas
from cracktrack.api.problems import handle_errors
from cracktrack.api.routes import (
    access,
    analyses,
    assets,
    bundles,
    estimates,
    fleets,
    histories,
    keys,
    logs,
    observations,
    overviews,
    probes,
    retractions,
    statuses,
    streams,
    telegraf,
    what_if,
)
from cracktrack.api.service import Service
from cracktrack.api.settings import Settings
from cracktrack.api.stopping import ShutdownReplies
from cracktrack.api.timing import RequestTimer
from cracktrack.monitor import Analyses, Fleets, Monitor
from cracktrack.store import Database

_ROUTES = (
    *(assets, observations, retractions, estimates, what_if, logs, statuses, analyses),
    *(fleets, histories, bundles, overviews, keys, access, streams, telegraf, probes),
)
_DESCRIPTION = """\
Strain or crack size in; diagnosis and remaining useful life (RUL) out, as distributions.

Define an asset, then post its observations. There are two WebSockets besides these routes:
`/v1/assets/{id}/stream` takes what the POST takes and sends each new estimate, and `/v1/stream`
sends the estimates of all assets.

A fleet learns from past crack histories, and gives its assets a prior that fits their material.
"""


class _Application(FastAPI):
    def openapi(self) -> dict[str, Any]:
        add_schemas(document := super().openapi())
        add_security(document)
        return document


def create_app(settings: Settings, pages: APIRouter | None = None) -> FastAPI:
    """Open and migrate the database, or raise `cracktrack.store.DatabaseError`.

    The server must run the application's lifespan, and can run it once. `pages` are those of
    `cracktrack.dashboard.pages`; without them, `/` leads to `/docs`.
    """
    database = Database.open(settings.database)
    if settings.admin_key:
        adopt_admin_key(database, settings.admin_key)
    monitor = _kind_of_monitor(settings)(
        database,
        threads=settings.threads,
        cached_assets=settings.cached_assets,
        limits=settings.limits,
    )
    app = _Application(
        title="cracktrack",
        version=cracktrack.__version__,
        description=_DESCRIPTION,
        lifespan=_lifespan,
        redoc_url=None,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    analyzer = Analyses(
        monitor,
        workers=settings.analysis_workers,
        queue=settings.analysis_queue,
        limit_s=settings.analysis_limit_s,
    )
    keyring = Keyring(database, is_shared=settings.cluster)
    app.state.service = Service(settings, monitor, Fleets(monitor), analyzer, keyring)
    routers = [*([pages] if pages else []), *(each.router for each in _ROUTES)]
    _add_middleware(app, app.state.service, routers)
    handle_errors(app)
    for router in routers:
        app.include_router(router)
    app.openapi()  # this has FastAPI build its routes, which it would leave to the first requests
    return app


def _kind_of_monitor(settings: Settings) -> type[Monitor]:
    if not settings.cluster:
        return Monitor
    from cracktrack.monitor.cluster.replica import Replica  # one process loads no queue

    return Replica


def _add_middleware(app: FastAPI, service: Service, routers: list[APIRouter]) -> None:
    """From the inside out. CORS is outside the guard, since a preflight carries no key."""
    routes = [*app.routes, *(route for router in routers for route in router.routes)]
    app.add_middleware(ShutdownReplies)
    app.add_middleware(Guard, routes, service.keyring, service.settings)
    if origins := service.settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=("GET", "POST", "PUT", "DELETE"),
            allow_headers=("Authorization", "Content-Encoding"),
            expose_headers=("Link", "Retry-After", "WWW-Authenticate"),
        )
    app.add_middleware(RequestTimer, registry=service.monitor.metrics.registry)


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    """The server takes no request before the yield, so none finds it cold."""
    monitor: Monitor = app.state.service.monitor
    async with monitor.running(), app.state.service.keyring.following():
        small_panel = examples.PANEL | {"filter": {"particles": 100}}
        await asyncio.to_thread(monitor.warm_up, small_panel, [examples.FRAME, examples.SIZE])
        async with bridging(app.state.service, app.state.service.settings.mqtt):
            yield
