"""How users name a record. The source in its key is a name only for a reading."""

from typing import Literal

from cracktrack.tracking.records import REPAIRS

Kind = Literal["reading", "load", "repair"]

RESERVED_SOURCES: dict[Kind, str] = {"load": "", "repair": REPAIRS}


def kind_of(source: str) -> Kind:
    return next((kind for kind, each in RESERVED_SOURCES.items() if each == source), "reading")


def shown_source(source: str) -> str | None:
    return source if kind_of(source) == "reading" else None


def described(source: str) -> str:
    words = {"reading": f"reading from {source!r}", "load": "load record", "repair": "repair"}
    return words[kind_of(source)]
