"""From options as people type them, in a command or a URL, to `ReadOptions`."""

import io
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from cracktrack.ingest.files import ReadOptions
from cracktrack.ingest.units import Quantity, listed_units, unit_of

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class OptionError(ValueError):
    def __init__(self, option: str, reason: str) -> None:
        super().__init__(f"{option}: {reason}")
        self.option, self.reason = option, reason


def read_options(
    sources: Sequence[str] = (), column: Sequence[str] = (), **texts: str | None
) -> ReadOptions:
    """Each of `texts` is named as a field of `ReadOptions`. Raises `OptionError`."""
    fields: dict[str, Any] = {}
    for name, text in texts.items():
        if text is not None:
            parse, expected = _PARSERS[name]
            try:
                fields[name] = parse(text)
            except (ValueError, LookupError, OSError):
                raise OptionError(name, f"expected {expected}, got {text!a:.60}") from None
    return ReadOptions(sources=tuple(sources), columns=_column_map(column), **fields)


def _column_map(pairs: Sequence[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        heading, _, meant = map(str.strip, pair.rpartition("="))
        if not (heading and meant):
            raise OptionError("column", f"expected HEADING=MEANING, got {pair!a:.60}")
        if columns.setdefault(heading, meant) != meant:
            raise OptionError("column", f"gives {heading!a:.60} two meanings")
    return columns


def _one_of(*choices: str) -> Callable[[str], str]:
    return lambda text: choices[choices.index(text)]


def _a_unit(*quantities: Quantity) -> Callable[[str], str]:
    return lambda text: [unit.name for q in quantities if (unit := unit_of(text, q))][0]  # noqa: RUF015


def _encoding(text: str) -> str:
    if "escape" in (name := text.lower()) or name in ("idna", "punycode", "undefined"):
        raise ValueError(text)  # Python's own codecs, in which no file is saved
    io.TextIOWrapper(io.BytesIO(), name).close()
    return name


def _separator(text: str) -> str:
    return _one_of(*"\t ,;|:")(_SEPARATORS.get(text.lower(), text))


def _zone(text: str) -> tzinfo | None:
    if text.upper() in ("UTC", "Z"):
        return UTC
    # A URL turns a plus into a space.
    if found := re.fullmatch(r"(?:UTC)?([-+ ])(\d\d?)(?::?(\d\d))?", text, re.ASCII):
        offset = f"{found[1].strip() or '+'}{found[2]:0>2}:{found[3] or '00'}"
        return datetime.strptime(offset, "%z").tzinfo
    return ZoneInfo(text)


_PARSERS: dict[str, tuple[Callable[[str], object], str]] = {
    "length_unit": (_a_unit("length"), f"one of {listed_units('length')}"),
    "gauge_unit": (_a_unit("strain", "wavelength"), f"one of {listed_units('strain')}, nm"),
    "encoding": (_encoding, "an encoding such as utf-8 or cp1250"),
    "separator": (_separator, "one of comma, semicolon, tab, space, | and :"),
    "decimal_mark": (_one_of(".", ","), "'.' or ','"),
    "sheet": (str, "a name"),
    "time_zone": (_zone, "UTC, an offset such as +01:00, or a zone such as Europe/Rome"),
    "date_order": (_one_of("dmy", "mdy"), "dmy or mdy"),
    "start_time": (datetime.fromisoformat, "a time such as 2026-01-31T12:00:00Z"),
}
