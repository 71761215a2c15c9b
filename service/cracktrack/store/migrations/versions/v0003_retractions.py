"""The records that have been retracted."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_ORDERED_TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    owner = sa.ForeignKey("assets.serial", ondelete="CASCADE")
    op.create_table(
        "retractions",
        sa.Column("asset", _SERIAL, owner, primary_key=True),
        sa.Column("arrival", sa.BigInteger, primary_key=True),
        sa.Column("corrected", sa.BigInteger),
        sa.Column("source", _ORDERED_TEXT, nullable=False),
        sa.Column("identity", _ORDERED_TEXT, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("time", sa.Text, nullable=False),
    )
