"""The tables. A change here needs a migration."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    text,
)

metadata = MetaData()

# Python compares text by code point. So does SQLite; PostgreSQL follows a locale unless told.
_ORDERED_TEXT = Text().with_variant(Text(collation="C"), "postgresql")
_SERIAL = BigInteger().with_variant(Integer(), "sqlite")


def _asset() -> Column[int]:
    owner = ForeignKey("assets.serial", ondelete="CASCADE")
    return Column("asset", _SERIAL, owner, primary_key=True)


def _fleet() -> Column[int]:
    owner = ForeignKey("fleets.serial", ondelete="CASCADE")
    return Column("fleet", _SERIAL, owner, primary_key=True)


def _key(*, primary_key: bool = True) -> list[Column[Any]]:
    return [
        Column("cycles", Double, primary_key=primary_key, nullable=False),
        Column("source", _ORDERED_TEXT, primary_key=primary_key, nullable=False),
        Column("id", _ORDERED_TEXT, primary_key=primary_key, nullable=False),
    ]


# `assets.Standing` explains the counters.
assets = Table(
    "assets",
    metadata,
    Column("serial", _SERIAL, primary_key=True),
    Column("id", _ORDERED_TEXT, nullable=False),
    Column("generation", BigInteger, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("edition", BigInteger, nullable=False),
    Column("received", BigInteger, nullable=False),
    Column("included", BigInteger, nullable=False),
    Column("status", Text, nullable=False),  # this and the next copy the estimate
    Column("rul_p05", Double, nullable=False),  # its safe life
    Column("due", Boolean, nullable=False),
    Column("fault", Text),
    Column("cursor", Text, nullable=False),
    Column("estimate", Text, nullable=False),
    Column("definition", Text, nullable=False),
    Column("submitted", Text, nullable=False),
    Column("fleet", Text),  # copies the definition
    Column("announced", BigInteger, nullable=False, server_default="0"),
    Column("heard_at", Double, nullable=False, server_default="0"),
    Column("silent_after_s", Double),  # copies the definition
    Column("silent_at", Double),  # the sum of those two
    UniqueConstraint("id", name="assets_id"),
    Index("assets_by_due", "due"),
    Index("assets_by_fleet", "fleet", "id"),
    Index("assets_by_rul", "rul_p05", "id"),
    Index("assets_by_silence", "silent_at"),
    Index("assets_by_status", "status", "rul_p05", "id"),
    sqlite_autoincrement=True,  # or the serial of a deleted asset would be used again
)

observations = Table(
    "observations",
    metadata,
    _asset(),
    *_key(),
    Column("identity", _ORDERED_TEXT, nullable=False),
    Column("arrival", BigInteger, nullable=False),  # 1 for the asset's first, and so on
    Column("document", Text, nullable=False),
    UniqueConstraint("asset", "identity", "source", name="observations_identity"),
    UniqueConstraint("asset", "arrival", name="observations_arrival"),
)

# A record stands retracted while it has the arrival of a row here.
retractions = Table(
    "retractions",
    metadata,
    _asset(),
    Column("arrival", BigInteger, primary_key=True),
    Column("corrected", BigInteger),  # the arrival of the record that took its place
    Column("source", _ORDERED_TEXT, nullable=False),
    Column("identity", _ORDERED_TEXT, nullable=False),
    Column("document", Text, nullable=False),
    Column("reason", Text),
    Column("time", Text, nullable=False),
)

history = Table(
    "history",
    metadata,
    _asset(),
    *_key(),
    Column("flag", Text),
    Column("reinstated_at", BigInteger),  # the position of the step that lifted the flag
    Column("estimate", Text, nullable=False),
    Index(
        "history_reinstated",
        "asset",
        "reinstated_at",
        sqlite_where=text("reinstated_at IS NOT NULL"),
        postgresql_where=text("reinstated_at IS NOT NULL"),
    ),
)

status_changes = Table(
    "status_changes",
    metadata,
    _asset(),
    Column("number", BigInteger, primary_key=True),  # the asset's `announced`, when it was found
    *_key(primary_key=False),
    Column("previous", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("reasons", Text, nullable=False),
    Column("time", Text),
    Column("withdrawn", BigInteger),  # and when it was withdrawn
    Column("withdrawn_time", Text),
)

snapshots = Table(
    "snapshots",
    metadata,
    _asset(),
    Column("revision", BigInteger, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("cursor", Text, nullable=False),
    Column("particles", BigInteger, nullable=False),  # a revision in the next table
    Column("content", LargeBinary, nullable=False),
)

particles = Table(
    "particles",
    metadata,
    _asset(),
    Column("revision", BigInteger, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

bundle_files = Table(
    "bundle_files",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

bundle_names = Table(
    "bundle_names",
    metadata,
    Column("name", _ORDERED_TEXT, primary_key=True),
    Column("sha256", Text, nullable=False),
    Column("time", Text, nullable=False),
)

fleets = Table(
    "fleets",
    metadata,
    Column("serial", _SERIAL, primary_key=True),
    Column("name", _ORDERED_TEXT, nullable=False),
    Column("version", BigInteger, nullable=False),  # the latest
    UniqueConstraint("name", name="fleets_name"),
    sqlite_autoincrement=True,
)

fleet_versions = Table(
    "fleet_versions",
    metadata,
    _fleet(),
    Column("version", BigInteger, primary_key=True),
    Column("histories", BigInteger, nullable=False),
    Column("readings", BigInteger, nullable=False),
    Column("prior", Text),  # this and the next are null where there is no history
    Column("summary", Text),
    Column("template", Text, nullable=False),
    Column("submitted", Text, nullable=False),
)

# A history belongs to the versions from `since` up to, but not including, `until`.
fleet_histories = Table(
    "fleet_histories",
    metadata,
    _fleet(),
    Column("name", _ORDERED_TEXT, primary_key=True),
    Column("since", BigInteger, primary_key=True),
    Column("until", BigInteger),
    Column("readings", BigInteger, nullable=False),
    Column("origin", BigInteger),  # the serial of the asset that it came from, which may be gone
    Column("sha256", Text, nullable=False),
    Column("document", Text, nullable=False),
)

# What a version learns with one history left out, for the asset of that name.
fleet_omissions = Table(
    "fleet_omissions",
    metadata,
    _fleet(),
    Column("version", BigInteger, primary_key=True),
    Column("history", Text, primary_key=True),
    Column("prior", Text, nullable=False),
)

# No fleet owns these, so that an asset's prior outlives whatever becomes of its fleet.
fleet_priors = Table(
    "fleet_priors",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("histories", Text, nullable=False),  # the names of those that it was learned from
    Column("document", Text, nullable=False),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("name", _ORDERED_TEXT, primary_key=True),
    Column("sha256", Text, nullable=False),
    Column("scope", Text, nullable=False),
    Column("assets", Text),  # a JSON list of ids; null for all
    Column("created", Text, nullable=False),
    Column("revoked", Text),
    UniqueConstraint("sha256", name="api_keys_sha256"),
)

# It gains a row with the first key, so that emptying `api_keys` lets nobody in.
keys_required = Table("keys_required", metadata, Column("since", Text, primary_key=True))
