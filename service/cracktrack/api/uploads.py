"""From the body of a POST, in whichever form it comes, to a fleet's histories."""

import asyncio
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from cracktrack.api import forms
from cracktrack.api.bodies import parse_document
from cracktrack.api.file_parameters import Teaching
from cracktrack.api.file_reading import in_http_terms, limits_of, media_type_of, off_the_loop
from cracktrack.api.outline import check_outline
from cracktrack.api.problems import RefusalError
from cracktrack.api.service import Service, deadline_in
from cracktrack.ingest.files import File, FileError, Limits
from cracktrack.ingest.histories import histories_in
from cracktrack.ingest.report import HistoriesReport, histories_report
from cracktrack.ingest.table import Form
from cracktrack.ingest.twins import twin_warnings
from cracktrack.monitor.posting import entries_of
from cracktrack.monitor.revising import MAX_READINGS, Revised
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
    reports: list[HistoriesReport]


async def read_upload(
    service: Service, fleet: str, content_type: str, body: bytes, query: Teaching
) -> Upload:
    template = await service.fleets.template(fleet)

    async def listed(document: object) -> Upload:
        most_s = service.settings.max_wait_s
        deadline = deadline_in(most_s if query.wait is None else min(query.wait, most_s))
        entries = await entries_of(service.monitor, fleet, template, document, deadline)
        reports = [await asyncio.to_thread(_report_on, entries)] if query.dry_run else []
        return Upload(entries, [], reports)

    media_type = media_type_of(content_type)
    if media_type == forms.MEDIA_TYPE:
        files = await asyncio.to_thread(forms.files_of, content_type, body)
    elif media_type == "application/json" and not query.describes_a_file:
        return await listed(await parse_document(body))
    else:
        files = [forms.File(None, body)]
    if len(files) == 1 and (document := await _json_list(files[0].content)):
        return await listed(document)
    limits = limits_of(service.settings, 2 * MAX_READINGS)  # rows may also be blank, or loads
    return await off_the_loop(partial(_from_files, template, files, query, limits))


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
    return document if isinstance(document, list) and not all(map(_is_a_row, document)) else None


def _is_a_row(item: object) -> bool:
    """Of a table, as pandas writes one. A history holds lists, and an asset is its id alone."""
    if not isinstance(item, dict) or "asset" in item:
        return False
    return not any(isinstance(value, list) for value in item.values())


def _report_on(entries: Sequence[Entry]) -> HistoriesReport:
    histories = (CrackHistory.model_validate_json(entry.document) for entry in entries)
    return histories_report(_DEFAULT_NAME, Form("json", 1, "utf-8"), histories, [])


def _from_files(
    template: AssetModel, files: Sequence[forms.File], query: Teaching, limits: Limits
) -> Upload:
    upload, places = Upload([], [], []), dict[str, str]()
    filename, options = query.filename, query.options()
    for file in files:
        name = file.name or filename or _DEFAULT_NAME
        if len(files) > 1:  # a lone one has been looked at
            check_outline(file.content, None)
        found = histories_in(template, File.of(file.content, name, limits), options)
        found.report.notes = list(map(in_http_terms, found.notes))
        upload.reports.append(found.report)
        # Each file may unpack to the limit, so the files that follow get what is left of it.
        limits = limits._replace(rows=limits.rows - sum(len(h.cycles) for h in found.histories))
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
