"""From JSON text to values that are safe to validate.

NaN and 1e999 are let through as floats, so that validation names their field and a batch loses
only their row.
"""

import json
from collections import Counter
from collections.abc import Iterator

from cracktrack.tracking import Fault, InvalidInputError

MAX_DEPTH = 16

_LONGEST_INTEGER = 40  # digits; Python refuses to read a few thousand


class _Ambiguous(dict[str, object]):
    """An object that gives a field twice. `json` alone would keep the last, and say nothing."""

    repeated: str


def loads(text: str) -> object:
    """Raises `JSONDecodeError` or `RecursionError`. The result still needs `check`."""
    return json.loads(text, object_pairs_hook=_object, parse_int=_integer)


def load_from(text: str, start: int) -> tuple[object, int]:
    """As `loads`, for one value within a text. Also gives where it ends."""
    return json.JSONDecoder(object_pairs_hook=_object, parse_int=_integer).raw_decode(text, start)


def check(document: object) -> None:
    """Raise `InvalidInputError` at a repeated field, a lone surrogate or deep nesting."""
    if fault := next(_faults(document, ()), None):
        raise InvalidInputError([fault])


def _object(members: list[tuple[str, object]]) -> dict[str, object]:
    if len(plain := dict(members)) == len(members):
        return plain
    ambiguous = _Ambiguous(plain)
    ambiguous.repeated = Counter(name for name, _ in members).most_common(1)[0][0]
    return ambiguous


def _integer(digits: str) -> float:
    return int(digits) if len(digits) <= _LONGEST_INTEGER else float(digits)


def _faults(value: object, path: tuple[str | int, ...]) -> Iterator[Fault]:
    if not _is_unicode(value) or (path and not _is_unicode(path[-1])):
        yield _fault(path, "holds a lone surrogate, which is not a character")
    elif isinstance(value, _Ambiguous):
        yield _fault((*path, value.repeated), "is given more than once")
    elif len(path) > MAX_DEPTH:
        yield _fault(path, f"is nested more than {MAX_DEPTH} deep")
    elif isinstance(value, dict | list):
        for name, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _faults(member, (*path, name))


def _is_unicode(value: object) -> bool:
    if not isinstance(value, str) or value.isascii():
        return True
    return value.encode(errors="ignore").decode() == value


def _fault(path: tuple[str | int, ...], reason: str) -> Fault:
    return Fault(".".join(str(p) if str(p).isprintable() else ascii(p) for p in path), reason)
