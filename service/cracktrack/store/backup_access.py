"""Opens databases as they are. `Database.open` would create them, and migrate them."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, NullPool, create_engine, exc

from cracktrack.store.database import Database
from cracktrack.store.engines import LOCK_TIMEOUT_S, make_engine
from cracktrack.store.errors import DatabaseError, cause_of
from cracktrack.store.schema import VERSION_TABLE


class BackupError(Exception):
    """A backup or a restore was refused or failed. The message holds no password."""


@contextmanager
def failing_as(summary: str) -> Iterator[None]:
    """Whatever goes wrong with a file or a database leaves as one line that starts so."""
    try:
        yield
    except OSError as error:
        raise BackupError(f"{summary}: {error.strerror or error}") from None
    except UnicodeDecodeError:  # SQLite's message quotes the damaged definition of a table
        raise BackupError(f"{summary}: malformed database schema") from None
    except (BackupError, DatabaseError, exc.SQLAlchemyError, sqlite3.Error) as error:
        raise BackupError(f"{summary}: {cause_of(error)}") from None


def file_of(url: URL) -> Path | None:
    return Path(url.database or "") if url.get_backend_name() == "sqlite" else None


def connect(path: Path) -> sqlite3.Connection:
    """To a file that exists, in the journal mode that it has."""
    # Not mode=ro, which would leave a -wal and a -shm file behind. A read-only file still opens.
    uri = f"{path.absolute().as_uri()}?mode=rw"
    return sqlite3.connect(uri, LOCK_TIMEOUT_S, isolation_level=None, uri=True)


def as_it_is(place: URL | Path) -> AbstractContextManager[Database]:
    if isinstance(place, Path):
        creator = partial(connect, place)
        engine = create_engine("sqlite://", creator=creator, poolclass=NullPool)
        return closing(Database(engine))
    return as_it_is(path) if (path := file_of(place)) else closing(Database(make_engine(place)))


def revision_of(connection: Connection) -> str:
    """Raises `BackupError` unless it is one that this release knows."""
    context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
    if not (found := context.get_current_heads()):
        raise BackupError("it holds no tables of cracktrack")
    if found[0] not in (known := known_revisions()):
        raise BackupError(
            f"a newer release of cracktrack wrote it (schema {found[0]}; this release knows "
            f"up to {known[0]}). Upgrade cracktrack."
        )
    return found[0]


def known_revisions() -> list[str]:
    """The newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def create_tables(connection: Connection, revision: str) -> None:
    command.upgrade(_config(connection), revision)


def _config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "cracktrack.store:migrations")
    return config
