"""Works on the keys in a database, whether or not a service is running on it."""

import json
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager

from cracktrack.api.access import issuing
from cracktrack.api.access.issuing import KeyEntry, KeyRequest
from cracktrack.api.problems import RefusalError
from cracktrack.cli.terminal import CommandError, explained, tell
from cracktrack.store import Database, DatabaseError, keys
from cracktrack.store.backup_access import file_of
from cracktrack.store.engines import describe, parse_url
from cracktrack.tracking import InvalidInputError
from cracktrack.tracking.validation import validate

_HEADINGS = ("name", "scope", "created (UTC)", "revoked (UTC)", "assets")


def run_create(url: str, name: str, scope: str, assets: list[str] | None) -> None:
    with explained(InvalidInputError):
        asked = validate(KeyRequest, {"name": name, "scope": scope, "assets": assets})
        with _opened(url) as database:
            print(issuing.issue(database, asked).key)
    tell("note", f"keep this key now: {describe(parse_url(url))} holds only its hash")


def run_list(url: str, as_json: bool) -> None:
    with _existing(url) as database, database.read() as connection:
        entries = [KeyEntry.of(key) for key in keys.every(connection)]
    if as_json:
        print(json.dumps([entry.model_dump(mode="json") for entry in entries], indent=2))
    elif entries:
        _print_columns([_HEADINGS, *map(_cells, entries)])
    else:
        tell("note", f"{describe(parse_url(url))} has no keys")


def run_revoke(url: str, name: str) -> None:
    with _existing(url) as database:
        issuing.revoke(database, name)
    print(f"Revoked {name}")


@contextmanager
def _opened(url: str) -> Iterator[Database]:
    with explained(DatabaseError, RefusalError), closing(Database.open(url)) as database:
        yield database


def _existing(url: str) -> AbstractContextManager[Database]:
    """A mistyped name must not pass for a database with no keys."""
    with explained(DatabaseError):
        file = file_of(parse_url(url))
    if file and not file.is_file():
        raise CommandError(f"there is no database {file}")
    return _opened(url)


def _cells(entry: KeyEntry) -> tuple[str, ...]:
    times = (f"{time:%Y-%m-%d %H:%M}" if time else "-" for time in (entry.created, entry.revoked))
    return entry.name, entry.scope, *times, ",".join(entry.assets or ["*"])


def _print_columns(rows: Sequence[Sequence[str]]) -> None:
    """Unwrapped and never abridged, so that a name can be copied."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
