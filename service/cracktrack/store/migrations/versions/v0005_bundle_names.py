"""The names under which bundles are registered."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    ordered_text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    op.create_table(
        "bundle_names",
        sa.Column("name", ordered_text, primary_key=True),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("time", sa.Text, nullable=False),
    )
