"""Takes a wrong record out of an asset's estimate, and keeps it on file."""

from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cracktrack.monitor.cache import Cache
from cracktrack.monitor.errors import ConflictError, NotFoundError, UnknownAssetError
from cracktrack.monitor.naming import RESERVED_SOURCES, Kind, described
from cracktrack.monitor.peers import ALONE, Peers
from cracktrack.monitor.recording import Receipt, Result
from cracktrack.store import Database, appending, assets
from cracktrack.tracking.parsing import implied_source
from cracktrack.tracking.records import Record, integer_as_text
from cracktrack.tracking.validation import Cycles, Document, Fault, Name, printable


class RetractionRequest(Document):
    """Names a stored record as it was sent: by its `id` if it had one, and else by its `cycles`."""

    kind: Kind = "reading"
    source: Name | None = Field(None, description="Of a reading; needed if the asset has several.")
    cycles: Cycles | None = None
    id: Annotated[Name, BeforeValidator(integer_as_text)] | None = None
    correction: int = Field(
        0, strict=True, ge=0, le=10**6, description="1 retracts its first correction, and so on."
    )
    reason: Annotated[str, Field(max_length=1000), AfterValidator(printable)] | None = None

    @model_validator(mode="after")
    def _names_one_record(self) -> Self:
        if (self.cycles is None) == (self.id is None):
            raise ValueError("give the record's id if it has one, or else its cycles, and not both")
        if self.kind != "reading" and self.source is not None:
            raise ValueError(f"a {described(RESERVED_SOURCES[self.kind])} has no source")
        return self


def retract(
    database: Database,
    cache: Cache,
    asset_id: str,
    request: RetractionRequest,
    peers: Peers = ALONE,
) -> Receipt:
    with database.read() as connection:
        if (found := assets.find(connection, asset_id)) is None:
            raise UnknownAssetError(asset_id)
        model = cache.model(connection, found)
    if (source := RESERVED_SOURCES.get(request.kind)) is None:
        source = request.source or implied_source(model)
    identity = Record(cycles=request.cycles or 0, id=request.id).identity
    with database.write() as connection:
        if (standing := assets.lock(connection, found.serial)) is None:
            raise UnknownAssetError(asset_id)
        target = appending.Target(source, identity, request.correction)
        done = appending.retract(connection, standing, target, request.reason)
        if done:
            peers.hand_over(connection, standing, done.standing, may_cure=True)
    if done is None:
        raise NotFoundError(f"asset {asset_id!r} has no {_described(request, source)}")
    if done.verdicts == ["clash"]:  # or a retry would take the correction out too
        reason = "should be the number of times that this record has been corrected"
        raise ConflictError("the record that stands is another", [Fault("correction", reason)])
    return Receipt(
        [Result("accepted" if done.verdicts == ["accepted"] else "duplicate")],
        done.reach,
        done.standing,
    )


def _described(request: RetractionRequest, source: str) -> str:
    what = described(source)
    if request.id:
        return f"{what} with the id {request.id!r}"
    return f"{what} at {request.cycles:.15g} cycles, unless it has an id, which then names it"
