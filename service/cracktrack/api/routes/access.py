"""Lets a client learn what it may do, without being refused first."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from cracktrack.api.access.credentials import authenticate
from cracktrack.api.parameters import Parameters
from cracktrack.api.problems import RefusalError, documented
from cracktrack.api.replies import reply
from cracktrack.api.service import TheService
from cracktrack.store.keys import KeyScope

router = APIRouter(prefix="/v1", tags=["Service"])


class Access(BaseModel):
    key_required: bool
    name: str | None = Field(None, description="Of the key that was sent, if it is valid.")
    scope: KeyScope | None = Field(None, description="Of that key.")


@router.get("/access", response_model=Access, responses=documented())
async def get_access(
    _: Annotated[Parameters, Query()], request: Request, service: TheService
) -> Response:
    """Whether the service needs a key, and which one this request has. It needs none itself."""
    access = Access(key_required=service.keyring.are_required)
    with suppress(RefusalError):
        key = authenticate(request.scope, dict(request.scope["headers"]), service.keyring)
        access.name, access.scope = key.name, key.scope
    return reply(access, headers={"Cache-Control": "no-store"})
