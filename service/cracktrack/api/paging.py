"""Page tokens. One is the sort key of a page's last row, and opaque to clients."""

import base64
import json
from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeVar

from fastapi import Request
from pydantic import Field, TypeAdapter

from cracktrack.api.parameters import Paged
from cracktrack.store.fleets import LAST_VERSION
from cracktrack.store.paging import Window
from cracktrack.tracking import InvalidInputError
from cracktrack.tracking.records import REPAIRS

RowT = TypeVar("RowT")
SortKey = Sequence[float | str]
_Count = Annotated[int, Field(ge=0, lt=2**63)]

BY_ID = TypeAdapter(tuple[str])
BY_RUL = TypeAdapter(tuple[float, str])
BY_NUMBER = TypeAdapter(tuple[Annotated[int, Field(ge=0, le=LAST_VERSION)]])
BY_ARRIVAL = TypeAdapter(tuple[_Count])
BY_KEY = TypeAdapter(tuple[float, str, str])
BY_KEY_AND_NUMBER = TypeAdapter(tuple[float, str, str, _Count])


def window_of(query: Paged, shape: TypeAdapter[Any]) -> Window:
    """It takes one row more than the page, which shows whether another page follows."""
    after = None if query.after is None else _decode(query.after, shape)
    return Window(query.limit + 1, after, descending=query.order == "desc")


def cut(
    rows: Sequence[RowT], limit: int, sort_key: Callable[[RowT], SortKey]
) -> tuple[Sequence[RowT], str | None]:
    """The page, and the token of the next one."""
    return rows[:limit], _encode(sort_key(rows[limit - 1])) if len(rows) > limit else None


def link_to(request: Request, token: str | None) -> dict[str, str]:
    """A relative link, which holds behind any proxy."""
    if token is None:
        return {}
    return {"Link": f'<?{request.url.include_query_params(after=token).query}>; rel="next"'}


def _encode(key: SortKey) -> str:
    return base64.urlsafe_b64encode(json.dumps(key).encode()).decode().rstrip("=")


def _decode(token: str, shape: TypeAdapter[Any]) -> SortKey:
    invalid = InvalidInputError.at("after", "should be the `next` of a page with the same sort")
    try:
        key: SortKey = shape.validate_json(base64.urlsafe_b64decode(token + "=="), strict=True)
    except ValueError:
        raise invalid from None
    # PostgreSQL fails at a NUL.
    if not all(str(part).isprintable() or part == REPAIRS for part in key):
        raise invalid
    return key
