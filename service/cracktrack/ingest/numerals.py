"""Numbers as people write them: with a decimal point or comma, and perhaps grouped digits."""

import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal[".", ","]

_GROUPING: dict[Mark, str] = {".": ",", ",": "."}
_BLANKS = frozenset({"", "-", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"})


def _pattern(mark: Mark) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_GROUPING[mark]} '’\u00a0\u202f]\d{{3}})+"
    digits = rf"(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+−]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {mark: _pattern(mark) for mark in _GROUPING}
# With a point or none, and surely finite. The second leaves out 1.234, which may be grouped.
_PLAIN = re.compile(r"-?\d{1,99}(?:\.\d+)?(?:[eE][-+]?\d\d?)?", re.ASCII)
_SURELY_PLAIN = re.compile(r"(?!-?[1-9]\d{0,2}\.\d{3}(?!\d))" + _PLAIN.pattern, re.ASCII)
_UNPROVING = re.compile(r"-?(?:\d*|[1-9]\d{0,2}[.,]\d{3})", re.ASCII)


class Exact(str):
    """A number that its file holds as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or says in one of the usual ways that it has no value."""
    return text.casefold() in _BLANKS


def plain_value(text: str, declared: Mark | None) -> float | None:
    """The quick way for most cells. None where `values_of` must decide."""
    if type(text) is Exact:
        return float(text)
    if declared == ",":
        plain = text.replace(",", ".")
        return float(plain) if "." not in text and _PLAIN.fullmatch(plain) else None
    return float(text) if (_PLAIN if declared else _SURELY_PLAIN).fullmatch(text) else None


def values_of(text: str) -> dict[Mark, float]:
    """What the text is worth under each decimal mark that makes it a number.

    "1,5" has one value. "1,500" has two that differ, and "15" has two that agree.
    """
    return {mark: _value(text, mark) for mark, form in _PATTERNS.items() if form.fullmatch(text)}


def proven_marks(cells: Iterable[str]) -> frozenset[Mark]:
    """The decimal marks that some cell of a column needs. A column of words proves nothing."""
    distinct = {cell for cell in cells if type(cell) is not Exact}
    values = [values_of(c) for c in distinct if not (_UNPROVING.fullmatch(c) or is_blank(c))]
    if 2 * values.count({}) > len(distinct):
        return frozenset()
    return frozenset(mark for value in values if len(value) == 1 for mark in value)


def shows_no_grouping(text: str) -> bool:
    """Whether this is a whole number long enough to have been grouped, had its writer grouped."""
    return len(text) > 3 and text.isdecimal() and type(text) is not Exact


def _value(text: str, mark: Mark) -> float:
    plain = re.sub(rf"[^-+\deE{mark}]", "", text.replace("−", "-"))
    return float(plain.replace(mark, "."))
