"""Every error leaves as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPMethod, HTTPStatus
from typing import Any

from fastapi import FastAPI, Response
from fastapi.exceptions import RequestValidationError, WebSocketRequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, HTTPConnection
from starlette.routing import Match

from cracktrack.ingest.text import FileError
from cracktrack.monitor import (
    AnalysisDiedError,
    AnalysisTimeoutError,
    BacklogError,
    ConflictError,
    FleetInUseError,
    FleetTooLargeError,
    NotFoundError,
    NotReadyError,
    TooManyAnalysesError,
)
from cracktrack.store import DatabaseError
from cracktrack.tracking import Fault, InvalidInputError

MEDIA_TYPE = "application/problem+json"

_MOST_FAULTS = 20
_LONGEST_FIELD = 200
_LONGEST_DETAIL = 4_000
_HEADERS = {
    401: {"WWW-Authenticate": 'Bearer realm="cracktrack"'},
    408: {"Connection": "close"},
    429: {"Retry-After": "5"},
    503: {"Retry-After": "1"},
}

logger = logging.getLogger(__name__)


class FieldError(BaseModel):
    field: str = Field(description="A dotted path; empty for the whole document.")
    reason: str


class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str
    errors: list[FieldError]


class RefusalError(Exception):
    """A request that the service will not carry out."""

    def __init__(self, status: int, detail: str = "", faults: Sequence[Fault] = ()) -> None:
        super().__init__(detail)
        self.status, self.faults = status, faults


# The errors whose message says all that there is to say.
_STATUSES: dict[type[Exception], int] = {
    NotFoundError: 404,
    FleetInUseError: 409,
    FleetTooLargeError: 413,
    FileError: 422,
    BacklogError: 429,
    TooManyAnalysesError: 429,
    AnalysisDiedError: 500,
    NotReadyError: 503,
    AnalysisTimeoutError: 504,
}
EXPECTED_ERRORS = (RefusalError, InvalidInputError, ConflictError, DatabaseError, *_STATUSES)


def handle_errors(app: FastAPI) -> None:
    framework = HTTPException, RequestValidationError, WebSocketRequestValidationError
    for kind in (*EXPECTED_ERRORS, *framework, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _respond)


def problem_of(error: Exception) -> Problem:
    for kind, status in _STATUSES.items():
        if isinstance(error, kind):
            return _problem(status, f"{error!s:.{_LONGEST_DETAIL}}")
    match error:
        case RefusalError():
            return _problem(error.status, str(error), error.faults)
        case InvalidInputError():
            return _problem(422, faults=error.faults)
        case RequestValidationError() | WebSocketRequestValidationError():
            return _problem(422, faults=[_parameter_fault(each) for each in error.errors()])
        case ConflictError():
            return _problem(409, f"{error}, which ?replace=true would replace", error.faults)
        case DatabaseError():  # the cause may name a host or a file, so it is for the log only
            logger.warning("The database is unavailable: %s", error)
            return _problem(503, "the database is unavailable; it is safe to send this again")
        case ClientDisconnect():
            return _problem(400, "the body was cut short")
        case _:
            return _problem(500, "the service failed unexpectedly; its log has the details")


def response_of(problem: Problem) -> Response:
    headers = _HEADERS.get(problem.status)
    return Response(problem.model_dump_json(), problem.status, headers, MEDIA_TYPE)


def no_route(connection: HTTPConnection) -> Response:
    """405 where another method has this path, and otherwise 404."""
    request = f"{connection.scope.get('method', 'GET')} {connection.scope['path']!a:.200}"
    allowed = _allowed_methods(connection) if connection.scope["type"] == "http" else ""
    response = response_of(
        _problem(405 if allowed else 404, f"no route answers {request}; see /docs")
    )
    if allowed:
        response.headers["Allow"] = allowed
    return response


def in_words(faults: Sequence[Fault]) -> str:
    more = [f"and {len(faults) - _MOST_FAULTS} more"] if len(faults) > _MOST_FAULTS else []
    return "; ".join([*map(str, _abridged(faults)), *more])


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI responses for these errors, and for those that any route may give."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {
        status: {"description": HTTPStatus(status).phrase, "content": content}
        for status in sorted({*statuses, 422, 503})
    }


async def _respond(connection: HTTPConnection, error: Exception) -> Response:
    if isinstance(error, HTTPException):  # from the router
        return no_route(connection)
    return response_of(problem_of(error))


def _allowed_methods(connection: HTTPConnection) -> str:
    """The router names only those of the first route with this path."""

    def is_allowed(method: str) -> bool:
        scope = {**connection.scope, "method": method}
        return any(route.matches(scope)[0] is Match.FULL for route in connection.app.routes)

    return ", ".join(filter(is_allowed, HTTPMethod))


def _problem(status: int, detail: str = "", faults: Sequence[Fault] = ()) -> Problem:
    return Problem(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=": ".join(filter(None, [detail, in_words(faults)])),
        errors=[FieldError(field=each.field, reason=each.reason) for each in _abridged(faults)],
    )


def _abridged(faults: Sequence[Fault]) -> list[Fault]:
    """A reply stays small, however much was wrong with the request."""
    return [Fault(each.field[:_LONGEST_FIELD], each.reason) for each in faults[:_MOST_FAULTS]]


def _parameter_fault(detail: Mapping[str, Any]) -> Fault:
    field = str(detail["loc"][1])  # after "query" or "path"
    if detail["type"] == "extra_forbidden":
        return Fault(field, "is not a parameter of this route")
    reason = detail["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return Fault(field, f"{reason}, got {detail['input']!a:.40}")
