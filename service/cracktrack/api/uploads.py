"""From the body of a POST, in whichever form it comes, to a fleet's histories."""

import asyncio
from collections.abc import Sequence
from typing import NamedTuple

from cracktrack.api import forms
from cracktrack.api.bodies import parse_document
from cracktrack.api.forms import File
from cracktrack.api.parameters import Uploading
from cracktrack.api.problems import RefusalError
from cracktrack.api.service import Service, deadline_in
from cracktrack.ingest.histories import histories_from_bytes
from cracktrack.ingest.text import FileError
from cracktrack.ingest.twins import twin_warnings
from cracktrack.monitor.posting import entries_of
from cracktrack.monitor.revising import Revised
from cracktrack.store.fleet_histories import Entry, documents
from cracktrack.tracking import AssetModel, CrackHistory

_DEFAULT_NAME = "upload"
_NAMELESS = (
    f"named the history {_DEFAULT_NAME!r}; give each crack a name of its own, "
    "with ?filename=NAME.csv or in a column 'specimen'"
)


class Upload(NamedTuple):
    entries: list[Entry]
    notes: list[str]


async def read_upload(
    service: Service, fleet: str, content_type: str, body: bytes, query: Uploading
) -> Upload:
    template = await service.fleets.template(fleet)

    async def listed(document: object) -> Upload:
        most_s = service.settings.max_wait_s
        deadline = deadline_in(most_s if query.wait is None else min(query.wait, most_s))
        return Upload(await entries_of(service.monitor, fleet, template, document, deadline), [])

    media_type = content_type.partition(";")[0].strip().lower()
    if media_type == forms.MEDIA_TYPE:
        files = await asyncio.to_thread(forms.files_of, content_type, body)
    elif media_type == "application/json":
        return await listed(await parse_document(body))
    else:
        files = [File(None, body)]
    if len(files) == 1 and (document := await _json_list(files[0].content)):
        return await listed(document)
    return await asyncio.to_thread(_from_files, template, files, query.filename)


async def notes_on_twins(service: Service, revised: Revised) -> list[str]:
    """Only names keep a crack from counting twice, so say where a new one hides known readings."""
    if not (new := {entry.name for entry in revised.plan.added}):
        return []
    stored = await service.monitor.read(lambda connection: documents(connection, revised.version))
    histories = (CrackHistory.model_validate_json(stored[name]) for name in sorted(stored))
    return await asyncio.to_thread(list, twin_warnings(histories, new))


async def _json_list(content: bytes) -> list[object] | None:
    """Clients often send JSON under another type, and only this path knows of monitored assets."""
    try:
        document = await parse_document(content)
    except RefusalError as refusal:
        if refusal.status != 400:  # it is JSON, and beyond a limit
            raise
        return None
    return document if isinstance(document, list) else None


def _from_files(template: AssetModel, files: Sequence[File], filename: str | None) -> Upload:
    upload, places = Upload([], []), dict[str, str]()
    for file in files:
        name = file.name or filename or _DEFAULT_NAME
        found = histories_from_bytes(template, file.content, name)
        for history in found.histories:
            if history.name in places:
                first = places[history.name]
                raise FileError(f"{name}: the history {history.name!r} is in {first} too")
            places[history.name] = name
            upload.entries.append(Entry.of(history))
            if history.name == _DEFAULT_NAME and not (file.name or filename):
                upload.notes.append(_NAMELESS)
        upload.notes.extend(f"{name}: {note}" if len(files) > 1 else note for note in found.notes)
    return upload
