"""Brings a database's tables up to date."""

import threading

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select

from cracktrack.store.errors import DatabaseError

VERSION_TABLE = "cracktrack_version"
QUEUE_PREFIXES = ("procrastinate_", "queue_")  # of the tables that a cluster adds

_ADVISORY_LOCK = int.from_bytes(b"cracktrk")
_alembic = threading.Lock()  # it keeps the running migration in module globals


def take_turn_to_migrate(connection: Connection) -> None:
    """Until the transaction ends. SQLite has one writer anyway."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET LOCAL lock_timeout = 0")  # another's upgrade may be long
        connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))


def migrate(connection: Connection) -> None:
    """Run it in a write transaction, so that an upgrade happens once and whole, or not at all."""
    take_turn_to_migrate(connection)
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "cracktrack.store:migrations")
    context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
    found = context.get_current_revision()
    with _alembic:
        known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
        if found is not None and found not in known:
            raise DatabaseError(
                f"a newer release of cracktrack wrote it (schema {found}; this release knows "
                f"up to {known[0]}). Upgrade cracktrack."
            )
        if found != known[0]:
            command.upgrade(config, "head")
