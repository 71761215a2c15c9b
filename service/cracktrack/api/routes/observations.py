"""Taking observations in."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from cracktrack.api.bodies import parse_rows, read_body
from cracktrack.api.file_parameters import Observing
from cracktrack.api.file_replies import DryRun, FileAcknowledgment
from cracktrack.api.file_uploads import is_file, read_file
from cracktrack.api.openapi import OBSERVATIONS_BODY
from cracktrack.api.parameters import AssetId
from cracktrack.api.problems import RefusalError, documented
from cracktrack.api.replies import Acknowledgment, reply
from cracktrack.api.service import Service, TheService, deadline_in
from cracktrack.monitor.recording import Receipt

router = APIRouter(prefix="/v1/assets", tags=["Observations"])

_STORED = Acknowledgment | FileAcknowledgment
_BEHIND = {"model": _STORED, "description": "Stored, and not yet in the estimate"}


@router.post(
    "/{id}/observations",
    response_model=_STORED | DryRun,
    response_description="Stored, and included in the estimate; or a dry run",
    responses={202: _BEHIND, **documented(400, 404, 409, 413, 415, 429)},
    openapi_extra=OBSERVATIONS_BODY,
)
async def post_observations(
    asset_id: AssetId, query: Annotated[Observing, Query()], request: Request, service: TheService
) -> Response:
    """Store one record, an array of them or a file, in any order. It is safe to send them again."""
    deadline = deadline_in(service.patience_s(query.wait))
    body = await read_body(request, service.settings)
    content_type = request.headers.get("content-type", "")
    if not (query.dry_run or query.describes_a_file or is_file(content_type, body)):
        receipt = await take_in(service, asset_id, body, deadline)
        return reply(Acknowledgment.of(receipt), 200 if receipt.is_included else 202)
    model = await service.monitor.model(asset_id)
    file = await read_file(model, content_type, body, query, service.settings)
    if query.dry_run:
        return reply(DryRun(file=file.report))
    receipt = await service.monitor.observe(asset_id, file.rows, deadline)
    return reply(FileAcknowledgment.of(receipt, file), 200 if receipt.is_included else 202)


async def take_in(service: Service, asset_id: str, body: bytes, deadline: float) -> Receipt:
    """A lone record that is rejected fails its request. A row of a batch never does."""
    rows, is_batch = await parse_rows(body, service.settings)
    receipt = await service.monitor.observe(asset_id, rows, deadline)
    if not is_batch and (result := receipt.results[0]).faults:
        raise RefusalError(409 if result.verdict == "clash" else 422, faults=result.faults)
    return receipt
