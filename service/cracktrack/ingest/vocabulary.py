"""What a heading may mean: our own names for columns, and the usual ones."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cracktrack.ingest.columns import (
    LOAD_COLUMNS,
    PLAIN_COLUMNS,
    SIZE_COLUMNS,
    wavelength_column,
)
from cracktrack.ingest.layout import column_key
from cracktrack.ingest.units import Quantity, is_unit, unit_of

OWN_RANK, USUAL_RANK = 0, 10

_BRACKETED = re.compile(r"(.*\S)\s*[(\[{]([^()\[\]{}]+)[)\]}]")
_SEPARATOR = re.compile(r"(?: in |[\s_,/:-])[\s_]*")
_INSTRON_CHANNEL = re.compile(r"(?<=\w)\(.*:.*\)$")  # as in Load(8800 (0,3):Load)
_LONGEST_HEADING = 200
_ENDINGS: dict[str, Quantity] = {
    "_mm": "length",
    "_n": "force",
    "_mpa": "stress",
    "_c": "temperature",
    "_microstrain": "strain",
}
_WITH_UNITS = (
    *("noise_mm", "noise_microstrain", "frame_force_n", "temperature_c", "x_mm", "y_mm"),
    *(column for column in LOAD_COLUMNS if column.endswith(tuple(_ENDINGS))),
)
_CRACK = "(?:crack(?:length|size|len)?|size|ri(?:ss|ß)l(?:ä|ae)nge)"
_TIMES = "time|timestamp|ts|datetime|(?:date|time)utc|utc|zeit|zeitstempel|tageszeit|timeofday"
# Of a heading's letters and digits, less its unit. Where a table has several, the first is read.
_USUAL: tuple[tuple[str, str, Quantity], ...] = (
    ("cycles|totalcycles|gesamtzyklen", "cycles", "cycles"),
    (
        "(?:n|no|num|number)?(?:of)?(?:load|fatigue)?cycles?(?:count|counter|number|no|n)?"
        "|zyklen|zyklus|lastwechsel|lastspiele|lastspielzahl",
        *("cycles", "cycles"),
    ),
    ("elapsedcycles|totalcyclecount|n", "cycles", "cycles"),
    (f"{_CRACK}?a|a?(?:crack)?half(?:{_CRACK}|length)a?", "half_length_mm", "length"),
    (
        f"{_CRACK}?2a|2a{_CRACK}|(?:crack)?total(?:{_CRACK}|length)(?:2a)?",
        "total_length_mm",
        "length",
    ),
    (f"(?:measured)?{_CRACK}", "size_mm", "length"),
    ("temp|temperatur", "temperature_c", "temperature"),
    (_TIMES, "time", "time"),
    ("unix(?:time|timestamp)?|epoch(?:time)?|timeunix", "unix_time", "time"),
    ("sampletime", "time", "time"),
    ("(?:total|elapsed|running|test)time|laufzeit|gesamtzeit", "time", "time"),
    ("date|datum", "date", "time"),
)
_IN_MULTIPLES = re.compile(r"(?:k|kilo|m|mega)cycles?")


class Sense(NamedTuple):
    """One way to take a heading."""

    column: str  # our name for it
    quantity: Quantity | None
    rank: int  # the lowest is read, of those that compete
    unit: str = ""  # as the heading gives it
    implies_unit: bool = False  # as `size_mm` does


class Vocabulary:
    """`others` are further names that are read as they stand. `mapped` are the user's."""

    def __init__(
        self,
        gauges: Sequence[str] = (),
        gratings: Sequence[str] = (),
        others: Iterable[str] = (),
        mapped: Mapping[str, str] | None = None,
    ) -> None:
        self._mapped = {column_key(heading): meant for heading, meant in (mapped or {}).items()}
        self._own = {
            column_key(name): Sense(name, None, OWN_RANK) for name in (*PLAIN_COLUMNS, *others)
        }
        self._stems: dict[str, list[Sense]] = {}
        for rank, column in enumerate((*SIZE_COLUMNS, *_WITH_UNITS)):
            ending = next(filter(column.endswith, _ENDINGS))
            self._own[column_key(column)] = Sense(column, _ENDINGS[ending], min(rank, 3), "", True)
            if column in _WITH_UNITS:
                self._add(column.removesuffix(ending), Sense(column, _ENDINGS[ending], USUAL_RANK))
        for name in gauges:
            self._add(name, Sense(name, "strain", OWN_RANK))
        for name in gratings:
            self._add(name, Sense(wavelength_column(name), "wavelength", OWN_RANK))

    def senses(self, heading: str) -> list[Sense]:
        """Several where only the unit can tell, as between a gauge's strain and its wavelength."""
        if len(heading) > _LONGEST_HEADING:
            return []
        stem, bracketed = split_unit(heading)
        if found := self._of_stem(_INSTRON_CHANNEL.sub("", stem), bracketed) if bracketed else []:
            if is_unit(bracketed):
                return found
        elif not column_key(bracketed) and is_unit(bracketed):
            return []
        if whole := self._of_stem(heading, ""):
            return whole
        for stem, unit in suffixes(heading):
            senses = self._of_stem(stem, unit)
            if fitting := [s for s in senses if s.quantity and unit_of(unit, s.quantity)]:
                return fitting
        return found

    def knows(self, heading: str) -> bool:
        """Whether this is a sign of the header: a count, a time or a reading."""
        return bool(self._parts(heading)) or column_key(heading) in self._mapped

    def fit(self, headings: Iterable[str]) -> int:
        """2 with both a count or time and a reading, and 1 with either."""
        return len({part for heading in headings for part in self._parts(heading)})

    def _parts(self, heading: str) -> set[str]:
        keys = (column_key(heading), column_key(split_unit(heading)[0]))
        meant = next((self._mapped[key] for key in keys if key in self._mapped), heading)
        return {part for sense in self.senses(meant) if (part := _part_of(sense))}

    def _add(self, stem: str, sense: Sense) -> None:
        self._stems.setdefault(column_key(stem), []).append(sense)

    def _of_stem(self, stem: str, unit: str) -> list[Sense]:
        key = column_key(stem)
        if key in self._own:
            return [self._own[key]._replace(unit=unit)]
        if key in self._stems:
            return [sense._replace(unit=unit) for sense in self._stems[key]]
        if _IN_MULTIPLES.fullmatch(key):
            return [Sense("cycles", "cycles", USUAL_RANK, key)]
        for rank, (form, column, quantity) in enumerate(_USUAL, start=USUAL_RANK):
            if re.fullmatch(form, key):
                return [Sense(column, quantity, OWN_RANK if key == column else rank, unit)]
        return []


def split_unit(heading: str) -> tuple[str, str]:
    """What stands before the last brackets, and within them. The second is empty if it has none."""
    found = _BRACKETED.fullmatch(heading) if len(heading) <= _LONGEST_HEADING else None
    return (found[1], found[2].strip()) if found else (heading, "")


def suffixes(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to cut it in two, as `size_in` and `Length in mm` can be."""
    for cut in _SEPARATOR.finditer(heading[:_LONGEST_HEADING]):
        if (unit := heading[cut.end() :]).casefold() != "strain":  # more often a name than a unit
            yield heading[: cut.start()], unit


def _part_of(sense: Sense) -> str:
    if sense.column in ("cycles", "time", "unix_time", "date"):
        return "count"
    is_gauge = sense.quantity in ("strain", "wavelength") and sense.rank == OWN_RANK
    is_reading = is_gauge or sense.column in (*SIZE_COLUMNS, "found", "peaks_nm", "wavelength_nm")
    return "reading" if is_reading else ""
