"""Copies tables from one database to another, of either kind."""

from collections.abc import Iterable

from sqlalchemy import Connection, LargeBinary, Table, func, insert, select, text

_BATCH_ROWS = 500
_BATCH_BLOBS = 4  # one may be tens of megabytes


def copy_tables(source: Connection, target: Connection, tables: Iterable[Table]) -> dict[str, int]:
    """Give a table after those that it refers to. Returns how many rows each had."""
    counts = {}
    for table in tables:
        counts[table.name] = _copy_rows(source, target, table)
        if table.autoincrement_column is not None:
            # The rows alone would bring back the serial of a deleted asset, which others may cite.
            highest = target.scalar(select(func.max(table.autoincrement_column))) or 0
            if last := max(highest, _last_serial(source, table), _last_serial(target, table)):
                _set_last_serial(target, table, last)
    return counts


def _copy_rows(source: Connection, target: Connection, table: Table) -> int:
    has_blobs = any(isinstance(column.type, LargeBinary) for column in table.columns)
    query = select(table).execution_options(yield_per=_BATCH_BLOBS if has_blobs else _BATCH_ROWS)
    count = 0
    with source.execute(query) as rows:
        for batch in rows.mappings().partitions():
            target.execute(insert(table), [dict(row) for row in batch])
            count += len(batch)
    return count


def _last_serial(connection: Connection, table: Table) -> int:
    if connection.dialect.name == "sqlite":
        query = text("SELECT seq FROM sqlite_sequence WHERE name = :name")
        return connection.scalar(query, {"name": table.name}) or 0
    if sequence := _sequence(connection, table):
        return connection.scalar(text(f"SELECT last_value FROM {sequence} WHERE is_called")) or 0
    return 0


def _set_last_serial(connection: Connection, table: Table, last: int) -> None:
    if connection.dialect.name == "sqlite":
        row = {"name": table.name, "last": last}
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), row)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), row)
    elif sequence := _sequence(connection, table):
        query = text("SELECT setval(CAST(:sequence AS regclass), :last)")
        connection.execute(query, {"sequence": sequence, "last": last})


def _sequence(connection: Connection, table: Table) -> str | None:
    """Its name in PostgreSQL, quoted as a query needs it."""
    (column,) = table.primary_key
    name: str | None = connection.scalar(
        select(func.pg_get_serial_sequence(table.name, column.name))
    )
    return name
