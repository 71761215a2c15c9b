"""An open database, and its two kinds of transaction."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from sqlalchemy import Connection, Engine, exc

from cracktrack.store.engines import (
    LOCK_TIMEOUT_S,
    conninfo_of,
    describe,
    make_engine,
    parse_url,
    run_on_connect,
)
from cracktrack.store.errors import DatabaseError, cause_of
from cracktrack.store.schema import migrate


class Database:
    """Safe to share between threads. Several processes may open the same one."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._is_sqlite = engine.dialect.name == "sqlite"
        self._sqlite_writer = threading.Lock()

    @classmethod
    def open(cls, url: str) -> Self:
        """Create the tables or bring them up to date. Raises `DatabaseError`."""
        address = parse_url(url)
        database = cls(make_engine(address))
        try:
            with database.write() as connection:
                migrate(connection)
        except (DatabaseError, exc.DBAPIError) as error:
            raise DatabaseError(f"cannot open {describe(address)}: {cause_of(error)}") from None
        finally:
            database.close()
        return database

    @property
    def conninfo(self) -> str:
        """How psycopg reaches this PostgreSQL. It holds the password."""
        return conninfo_of(self._engine)

    def limit_idle_transactions(self, seconds: int) -> None:
        """From now on, PostgreSQL ends one of ours that has done nothing for this long."""
        run_on_connect(self._engine, f"SET idle_in_transaction_session_timeout = '{seconds}s'")
        self.close()

    def close(self) -> None:
        """Give up the idle connections. A later transaction would connect again."""
        self._engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A view of one moment, which neither waits for a writer nor holds one up."""
        with self._connection() as connection:
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self, *, is_derived: bool = False) -> Iterator[Connection]:
        """On disk when the block ends. Keep it short: SQLite has one writer at a time.

        What `is_derived` from the log need not wait for the disk. SQLite can lose it only with the
        machine, and so with every cache of it. PostgreSQL could lose it alone, so there it waits.
        """
        with self._turn_to_write(), self._connection() as connection:
            if self._is_sqlite:
                _set_sync(connection, "NORMAL" if is_derived else "FULL")
                # A deferred transaction that reads and then writes fails at once if it is beaten.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (exc.OperationalError, exc.InterfaceError, exc.TimeoutError) as error:
            raise DatabaseError(cause_of(error)) from error
        except exc.DatabaseError as error:
            # Its subclasses are faults of a statement, unless the server has hung up.
            if type(error) is not exc.DatabaseError and not error.connection_invalidated:
                raise
            raise DatabaseError(cause_of(error)) from error  # SQLite has found a damaged page

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """Our own threads queue here, as SQLite would have them poll with ever longer sleeps."""
        if not self._is_sqlite:
            yield
            return
        if not self._sqlite_writer.acquire(timeout=LOCK_TIMEOUT_S):
            raise DatabaseError("database is locked")
        try:
            yield
        finally:
            self._sqlite_writer.release()


def _set_sync(connection: Connection, mode: str) -> None:
    if connection.info.get("synchronous", "FULL") != mode:
        connection.exec_driver_sql(f"PRAGMA synchronous = {mode}")
        connection.info["synchronous"] = mode
