"""Changes of status, with those that the stored history shows, and when each asset was heard."""

import json
import time
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_ORDERED_TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_EVER_NOT_OK = sa.text(
    "SELECT serial FROM assets WHERE status <> 'ok' "
    "UNION SELECT asset FROM history WHERE estimate NOT LIKE :ok"
).bindparams(ok='%"status":"ok"%')
_HISTORY = sa.text(
    "SELECT cycles, source, id, estimate FROM history WHERE asset = :asset "
    "ORDER BY cycles, source, id"
)
_PRIOR = sa.text("SELECT -1.0, '', '', estimate FROM assets WHERE serial = :asset AND included = 0")
_REASONS = {"ok": "", "watch": "disputed", "critical": "failure", "failed": "failure"}


def upgrade() -> None:
    op.add_column(
        "assets", sa.Column("announced", sa.BigInteger, nullable=False, server_default="0")
    )
    op.add_column("assets", sa.Column("heard_at", sa.Double, nullable=False, server_default="0"))
    op.add_column("assets", sa.Column("silent_after_s", sa.Double))
    op.add_column("assets", sa.Column("silent_at", sa.Double))
    op.create_index("assets_by_silence", "assets", ["silent_at"])
    op.execute(sa.text("UPDATE assets SET heard_at = :now").bindparams(now=time.time()))

    changes, connection = _create_changes(), op.get_bind()
    for serial in connection.scalars(_EVER_NOT_OK).all():
        rows = [
            {"asset": serial, "number": number, **change}
            for number, change in enumerate(_past_changes(connection, serial), 1)
        ]
        op.bulk_insert(changes, rows)
        count = sa.text("UPDATE assets SET announced = :count WHERE serial = :asset")
        op.execute(count.bindparams(count=len(rows), asset=serial))


def _create_changes() -> sa.Table:
    owner = sa.ForeignKey("assets.serial", ondelete="CASCADE")
    return op.create_table(
        "status_changes",
        sa.Column("asset", _SERIAL, owner, primary_key=True),
        sa.Column("number", sa.BigInteger, primary_key=True),
        sa.Column("cycles", sa.Double, nullable=False),
        sa.Column("source", _ORDERED_TEXT, nullable=False),
        sa.Column("id", _ORDERED_TEXT, nullable=False),
        sa.Column("previous", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("reasons", sa.Text, nullable=False),
        sa.Column("time", sa.Text),
        sa.Column("withdrawn", sa.BigInteger),
        sa.Column("withdrawn_time", sa.Text),
    )


def _past_changes(connection: sa.Connection, serial: int) -> Iterator[dict[str, Any]]:
    previous = "ok"
    for query in (_PRIOR, _HISTORY):
        for cycles, source, record_id, estimate in connection.execute(query, {"asset": serial}):
            if (status := json.loads(estimate)["status"]) != previous:
                key = {"cycles": float(cycles), "source": source, "id": record_id}
                yield key | {"previous": previous, "status": status, "reasons": _REASONS[status]}
                previous = status
