"""Creates the queue's tables and keeps them up to date, as Procrastinate leaves that to its user.

They hold nothing that cannot be found again from the assets, so a backup leaves them out.
"""

from pathlib import Path

from procrastinate.schema import SchemaManager
from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    DateTime,
    MetaData,
    Table,
    Text,
    exc,
    func,
    insert,
    inspect,
    select,
)

from cracktrack.store import Database, DatabaseError
from cracktrack.store.errors import cause_of
from cracktrack.store.schema import take_turn_to_migrate

# Or a process that froze or lost its network in mid-commit would hold an asset's lock for hours.
_IDLE_IN_TRANSACTION_S = 20

_metadata = MetaData()

# Which of Procrastinate's migrations the database has had, by the names of their files.
scripts = Table("queue_scripts", _metadata, Column("name", Text, primary_key=True))

# What a replica has asked of a worker, for as long as it waits.
errands = Table(
    "queue_errands",
    _metadata,
    Column("id", BigInteger, primary_key=True),
    Column("job", BigInteger),
    Column("created", DateTime(timezone=True), nullable=False, server_default=func.now()),
    Column("question", Text, nullable=False),
    Column("answer", Text),
)


def join(database: Database) -> None:
    """Make a database ready for a replica or a worker. Raises `DatabaseError`."""
    try:
        while _migrate_one_step(database):
            pass
    except exc.DBAPIError as error:
        raise DatabaseError(f"cannot set up the queue's tables: {cause_of(error)}") from None
    database.limit_idle_transactions(_IDLE_IN_TRANSACTION_S)


def _migrate_one_step(database: Database) -> bool:
    """A transaction for each script, since one may add a value to a type that the next uses."""
    shipped = {path.name: path for path in Path(SchemaManager.get_migrations_path()).glob("*.sql")}
    with database.write() as connection:
        take_turn_to_migrate(connection)
        _metadata.create_all(connection)
        if not (applied := set(connection.scalars(select(scripts.c.name)))):
            if not inspect(connection).has_table("procrastinate_jobs"):
                _run(connection, SchemaManager.get_schema())
            connection.execute(insert(scripts), [{"name": name} for name in shipped])
        elif (last := max(applied)) > max(shipped):
            raise DatabaseError(
                f"a newer release of Procrastinate has migrated the queue (to {last}). Upgrade it."
            )
        elif name := min((each for each in shipped if each > last), default=None):
            _run(connection, shipped[name].read_text("utf-8"))
            connection.execute(insert(scripts).values(name=name))
            return True
    return False


def _run(connection: Connection, script: str) -> None:
    connection.exec_driver_sql(script, execution_options={"no_parameters": True})
