"""The time of a row. Whatever a file leaves open, such as its zone, is asked for."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cached_property

from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.numerals import is_blank, values_of
from cracktrack.ingest.table import Row, Table

TIME_COLUMNS = ("unix_time", "time", "date")

_SERIAL_ZERO = datetime(1899, 12, 30)  # of the days that spreadsheets and MTS count
_UNIX_ZERO = datetime(1970, 1, 1, tzinfo=UTC)
_DATE = re.compile(r"(\d{1,4})([-./]) ?(\d\d?)\2 ?(\d{4}|\d\d?(?!\d))(?:[T, ]+(.+))?", re.ASCII)
_CLOCK = re.compile(r"(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([AP]M)? ?(.*)", re.IGNORECASE)
_ZONE = re.compile(r"(?:utc|gmt) ?(?:([-+−]) ?(\d\d?)(?::?(\d\d))?)?", re.IGNORECASE)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_NAMED_MONTH = re.compile(
    r"(?:(\d\d?)[-. ]+([a-z]{3})[a-z]*|([a-z]{3})[a-z]*[. ]+(\d\d?))[-., ]+(\d{4})", re.IGNORECASE
)


class Times:
    """A text that is no time is a `RowError`. What spoils all rows alike is a `FileError`."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table, self._options = table, options
        self.columns = self._columns()

    def of(self, row: Row) -> datetime | None:
        """None where the row gives none."""
        texts = [self._table.text(row, column) for column in self.columns]
        if all(map(is_blank, texts)):
            return None
        try:
            return self._zoned(row, self._written(row, texts))
        except FileError:
            raise
        except (ValueError, OverflowError):
            reason = f"expected a time such as 2026-01-31 12:00:00, got {' '.join(texts)!r:.60}"
            raise self._table.error(row, reason, self.columns[-1]) from None

    def _columns(self) -> tuple[str, ...]:
        """A date is read beside a time of day, but not beside a whole time."""
        table = self._table
        present = tuple(filter(table.has, TIME_COLUMNS))
        if present != ("time", "date"):
            return present[:1]
        first = next(self._texts("time"), "")
        is_of_day = _CLOCK.fullmatch(first) or self._unit("time") == "d"
        return ("date", "time") if is_of_day else ("time",)

    def _written(self, row: Row, texts: list[str]) -> datetime:
        first = self.columns[0]
        if not values_of(texts[0]):
            return self._parsed(row, " ".join(texts))
        if first == "unix_time":
            return _UNIX_ZERO + self._span(row, first)
        if first == "date" and self._unit(first) == "d":
            return _SERIAL_ZERO + sum((self._span(row, each) for each in self.columns), timedelta())
        if first == "date":
            return self._parsed(row, " ".join(texts))
        if self._unit(first) is None:
            raise self._open(row, "has no unit; add one, as in 'Time (s)', or head it 'unix_time'")
        if self._options.start_time is None:
            raise self._open(row, "counts from a start that is not known; give --start-time")
        return self._zoned(row, self._options.start_time).astimezone(UTC) + self._span(row, first)

    def _parsed(self, row: Row, text: str) -> datetime:
        with suppress(ValueError):
            return datetime.fromisoformat(text)
        if not (found := _DATE.fullmatch(_NAMED_MONTH.sub(_in_digits, text[:100], count=1))):
            raise ValueError(text)
        first, mark, second, third, clock = found.groups()
        if len(first) == 4:
            year, month, day = first, second, third
        elif len(third) < 4:
            raise self._open(row, "has no year of four digits; write it as 2026-01-31")
        elif (order := self._options.date_order or ("dmy" if mark == "." else self._order)) is None:
            raise self._open(row, "may have its day or its month first; give --date-order")
        else:
            year, month, day = (third, second, first) if order == "dmy" else (third, first, second)
        return datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{_iso_clock(clock or '0:00')}")

    def _zoned(self, row: Row, time: datetime) -> datetime:
        if time.tzinfo:
            return time
        if (zone := self._zone) is None:
            raise self._open(row, "has no time zone; give --time-zone, such as UTC or +01:00")
        zoned = time.replace(tzinfo=zone)
        if zoned.utcoffset() != zoned.replace(fold=1).utcoffset():
            reason = f"the clocks of {zone} change at {time}; give the logger's own offset"
            raise self._table.error(row, f"{reason} as --time-zone", self.columns[-1])
        return zoned

    def _span(self, row: Row, column: str) -> timedelta:
        return timedelta(seconds=self._table.number(row, column))

    def _unit(self, column: str) -> str | None:
        meaning = self._table.meanings.get(self._table.position(column))
        return meaning.unit.name if meaning and meaning.unit else None

    def _open(self, row: Row, reason: str) -> FileError:
        text = self._table.text(row, self.columns[0])
        return FileError(str(self._table.error(row, f"{text!r:.60} {reason}", self.columns[0])))

    def _texts(self, column: str) -> Iterator[str]:
        return filter(None, (self._table.text(row, column) for row in self._table.scan()))

    @cached_property
    def _zone(self) -> tzinfo | None:
        """Of the times that have none."""
        table, column = self._table, self.columns[-1]
        stated = _zone_in(f"{table.heading(column)} {table.unit_text(table.position(column))}")
        return stated or self._options.time_zone

    @cached_property
    def _order(self) -> str | None:
        """As the first date with a day above 12 shows."""
        for found in map(_DATE.fullmatch, self._texts(self.columns[0])):
            if found and len(found[1]) < 4 and max(int(found[1]), int(found[3])) > 12:
                return "dmy" if int(found[1]) > 12 else "mdy"
        return None


def _zone_in(heading: str) -> tzinfo | None:
    """As in `Time (UTC)` or `Time (GMT-8)`."""
    if not (found := _ZONE.search(heading)):
        return None
    offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return timezone(offset if found[1] == "+" else -offset)


def _in_digits(found: re.Match[str]) -> str:
    month = _MONTHS.index((found[2] or found[3]).casefold()) + 1
    return f"{found[5]}-{month}-{found[1] or found[4]}"


def _iso_clock(text: str) -> str:
    if not (found := _CLOCK.fullmatch(text)):
        raise ValueError(text)
    hour, rest, half, offset = int(found[1]), *found.groups()[1:]
    if half:
        hour = hour % 12 + 12 * (half.upper() == "PM")
    return f"{hour:02}{rest}{re.sub('^(UTC|GMT)$', 'Z', offset)}"
