"""Copies an asset inside a SQLite database. Filtering a thousand lives would take an hour."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

_OWNED = ("observations", "history", "status_changes", "snapshots", "particles")


def clone(path: Path, original: str, copies: Iterable[str]) -> None:
    with closing(sqlite3.connect(path, timeout=60)) as database, database:
        (serial,) = database.execute(
            "SELECT serial FROM assets WHERE id = ?", [original]
        ).fetchone()
        statements = [_copying(database, table, "asset", "asset") for table in _OWNED]
        of_asset = _copying(database, "assets", "id", "serial")
        for name in copies:
            copy = database.execute(of_asset, [name, serial]).lastrowid
            for statement in statements:
                database.execute(statement, [copy, serial])


def _copying(database: sqlite3.Connection, table: str, changed: str, key: str) -> str:
    names = (row[1] for row in database.execute(f"PRAGMA table_info({table})"))
    rest = ", ".join(f'"{name}"' for name in names if name not in (changed, key))
    return f"INSERT INTO {table} ({changed}, {rest}) SELECT ?, {rest} FROM {table} WHERE {key} = ?"
