"""From a database URL to an engine that is set up for durability."""

import sqlite3
import time
from typing import Any

from sqlalchemy import URL, Connection, Engine, Insert, Table, create_engine, event, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError

from cracktrack.store.errors import DatabaseError

LOCK_TIMEOUT_S = 10
NOT_FOR_A_CLUSTER = (
    "a cluster needs PostgreSQL, and this database is SQLite; give --database "
    "postgresql://USER:PASSWORD@HOST/NAME, which `cracktrack move` can fill from this one"
)

_DRIVERS = {
    "sqlite": "sqlite+pysqlite",
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
}
_EXPECTED = "expected sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME"
_KEEPALIVES: dict[str, Any] = {
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
_POOL: dict[str, Any] = {"pool_size": 8, "max_overflow": 24, "pool_timeout": LOCK_TIMEOUT_S}


def parse_url(text: str) -> URL:
    """No message repeats the text: in a malformed URL the password could be anywhere."""
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise DatabaseError(f"the database URL is malformed: {_EXPECTED}") from None
    driver = _DRIVERS.get(url.get_backend_name())
    if driver is None or ("+" in url.drivername and url.drivername != driver):
        raise DatabaseError(f"the database {url.drivername!r} is not supported: {_EXPECTED}")
    if "@" in (url.host or ""):
        raise DatabaseError("the database URL is malformed: write an @ in the password as %40")
    if url.get_backend_name() != "sqlite":
        return url.set(drivername=driver)
    if url.host or url.port or url.username or url.password or url.query:
        raise DatabaseError(f"the database URL is malformed: {_EXPECTED}")
    if (url.database or ":memory:") == ":memory:":
        raise DatabaseError(f"a database in memory would lose its readings: {_EXPECTED}")
    return url.set(drivername=driver)


def require_postgresql(text: str) -> None:
    if parse_url(text).get_backend_name() != "postgresql":
        raise DatabaseError(NOT_FOR_A_CLUSTER)


def conninfo_of(engine: Engine) -> str:
    """For psycopg's own connections, which mostly wait and so must find out if the peer is gone."""
    from psycopg.conninfo import make_conninfo  # SQLite has no need to load the driver

    _, options = engine.dialect.create_connect_args(engine.url)
    given = {name: value for name, value in options.items() if name != "context"}
    return make_conninfo("", **(_KEEPALIVES | given))


def run_on_connect(engine: Engine, statement: str) -> None:
    def run(connection: Any, _record: object) -> None:
        connection.execute(statement)
        connection.commit()

    event.listen(engine, "connect", run)


def describe(url: URL) -> str:
    """The URL without its credentials, which may be in the query too."""
    bare = URL.create(url.get_backend_name(), host=url.host, port=url.port, database=url.database)
    return bare.render_as_string()


def make_engine(url: URL) -> Engine:
    if url.get_backend_name() == "postgresql":
        defaults = {"connect_timeout": str(LOCK_TIMEOUT_S), "client_encoding": "utf8"}
        url = url.set(query={**defaults, **url.query})
        engine = create_engine(url, pool_pre_ping=True, hide_parameters=True, **_POOL)
        # By default it waits for a lock for ever, and each wait would hold one of our threads.
        run_on_connect(engine, f"SET lock_timeout = {round(1000 * LOCK_TIMEOUT_S)}")
        return engine
    # With no isolation level the driver begins no transaction, and leaves that to `Database`.
    options = {"isolation_level": None, "timeout": LOCK_TIMEOUT_S}
    engine = create_engine(url, connect_args=options, hide_parameters=True, **_POOL)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def insert_if_absent(connection: Connection, table: Table) -> Insert:
    if connection.dialect.name == "sqlite":
        return sqlite.insert(table).on_conflict_do_nothing()
    return postgresql.insert(table).on_conflict_do_nothing()


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    _enter_wal_mode(connection)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    # Some builds zero every freed page, which would double the writes of replacing a state.
    connection.execute("PRAGMA secure_delete = FAST")
    connection.execute(f"PRAGMA journal_size_limit = {64 * 2**20}")


def _enter_wal_mode(connection: sqlite3.Connection) -> None:
    """The switch ignores the busy timeout, so processes that start together must retry it."""
    deadline = time.monotonic() + LOCK_TIMEOUT_S
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
        else:
            return
