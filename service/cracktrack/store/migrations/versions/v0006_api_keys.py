"""API keys, and the mark that a database has had one."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    ordered_text = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    op.create_table(
        "api_keys",
        sa.Column("name", ordered_text, primary_key=True),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("scope", sa.Text, nullable=False),
        sa.Column("assets", sa.Text),
        sa.Column("created", sa.Text, nullable=False),
        sa.Column("revoked", sa.Text),
        sa.UniqueConstraint("sha256", name="api_keys_sha256"),
    )
    op.create_table("keys_required", sa.Column("since", sa.Text, primary_key=True))
