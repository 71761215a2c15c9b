"""`cracktrack backup`, `restore` and `move`. Each imports its work as it runs, for `--help`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from cracktrack.cli.options import setting
from cracktrack.cli.serve import DEFAULT_DATABASE
from cracktrack.cli.terminal import busy, explained, tell

_COUNTED = {"assets": "asset", "observations": "record", "fleets": "fleet"}

_Database = Annotated[
    str, setting("--database", "A sqlite:/// or postgresql:// URL.", metavar="URL")
]


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="New, or an earlier backup.")],
    database: _Database = DEFAULT_DATABASE,
) -> None:
    """Copy the database to a file. The service may be running."""
    from cracktrack.store import DatabaseError
    from cracktrack.store.backup import back_up
    from cracktrack.store.backup_access import BackupError

    with explained(BackupError, DatabaseError), busy("Backing up"):
        counts = back_up(database, file)
    print(f"Backed up {_in_words(counts)} to {file}")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="As `backup` wrote it.")],
    database: _Database = DEFAULT_DATABASE,
) -> None:
    """Fill an empty database from a backup, which may be of SQLite or of PostgreSQL."""
    from cracktrack.store import DatabaseError, backup_restoring
    from cracktrack.store.backup_access import BackupError

    with explained(BackupError, DatabaseError), busy("Restoring"):
        restored = backup_restoring.restore(file, database)
    if not restored.had_checksum:
        tell("warning", f"{file} is a database with no checksum; only its structure was checked")
    print(f"Restored {_in_words(restored.counts)} from {file}")


def move(
    to: Annotated[str, setting("--to", "An empty database.", metavar="URL")],
    source: Annotated[
        str, setting("--from", "The database to leave, which is only read.", metavar="URL")
    ] = DEFAULT_DATABASE,
) -> None:
    """Copy an installation to another database, as from SQLite to PostgreSQL. Stop it first."""
    from cracktrack.store import DatabaseError, moving
    from cracktrack.store.backup_access import BackupError

    with explained(BackupError, DatabaseError), busy("Moving"):
        counts = moving.move(source, to)
    print(f"Moved {_in_words(counts)}. Start the service with --database and the new URL.")


def _in_words(counts: Mapping[str, int]) -> str:
    found = ((counts.get(table, 0), noun) for table, noun in _COUNTED.items())
    return "{}, {} and {}".format(*(f"{n:,} {noun}{'s' * (n != 1)}" for n, noun in found))
