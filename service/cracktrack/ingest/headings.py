"""Gives each column of a table its meaning and unit, or says why that cannot be done."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from cracktrack.ingest.column_map import IGNORED, mapped_positions
from cracktrack.ingest.columns import SIZE_COLUMNS
from cracktrack.ingest.doubts import check_cycles
from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.layout import column_key
from cracktrack.ingest.table import HIDDEN, Meaning, Table
from cracktrack.ingest.unit_rows import length_unit_of, with_unit_row
from cracktrack.ingest.units import Quantity, Unit, is_unit, listed_units, own_unit, unit_of
from cracktrack.ingest.vocabulary import USUAL_RANK, Sense, Vocabulary, split_unit, suffixes

_MAPPED_RANK, _FAULTY_RANK = -1, 100
_MOST_NOTED = 6
_PROCESSING = re.compile(r"_(?:Avg|Max|Smp)$")  # what a Campbell logger adds to a name
_SERIES = {"a": {"b"}, "A": set("BCDEF"), "2a": {"1a", "2b", "3a"}, "n": {"m"}, "N": {"M"}}
_SERIES["2A"] = {"1A", "2B", "3A"}


class _Claim(NamedTuple):
    rank: int
    position: int
    meaning: Meaning
    fault: str = ""


def understood(
    table: Table, vocabulary: Vocabulary, options: ReadOptions, *, takes_any_name: bool = False
) -> Table:
    """The table with its columns under our names, and its numbers in our units.

    With `takes_any_name`, the column map may also rename a specimen.
    """
    table = with_unit_row(table)
    mapped = mapped_positions(table, options.columns)
    defaults: dict[Quantity, str | None] = {"length": length_unit_of(table, options)}
    defaults["strain"] = defaults["wavelength"] = options.gauge_unit
    meanings, rivals = dict[int, Meaning](), defaultdict[str, list[_Claim]](list)
    for position in range(len(table.header.cells)):
        meant = mapped.get(position)
        if meant is not None and column_key(meant) in IGNORED:
            meanings[position] = HIDDEN
        elif claim := _claim(table, position, meant, vocabulary, defaults):
            column = claim.meaning.column
            rivals["size" if column in SIZE_COLUMNS else column].append(claim)
        elif meant is not None:
            if not takes_any_name:
                raise FileError(f"--column: {meant!r:.140} is neither a column's name nor a gauge")
            meanings[position] = Meaning(meant)
    for claims in rivals.values():
        meanings |= _settled(table, sorted(claims))
    table = replace(table, meanings=meanings)
    check_cycles(table, mapped.keys())
    return table


def meaning_notes(table: Table, read: Sequence[str]) -> Iterator[str]:
    """On those of the columns that were read under another name, or from another unit."""
    taken = []
    for position in sorted(map(table.position, read)):
        heading, meaning = table.header.cells[position], table.meanings.get(position)
        if meaning and meaning.column != "time":
            unit = meaning.unit
            origin = f" (from {unit.name})" if unit and unit.convert(1.5) != 1.5 else ""
            names = map(column_key, (heading, split_unit(heading)[0]))
            if origin or column_key(meaning.column) not in names:
                taken.append(f"{heading!r} as {meaning.column}{origin}")
    if taken:
        more = f", and {len(taken) - _MOST_NOTED} more" if len(taken) > _MOST_NOTED else ""
        yield f"read {', '.join(taken[:_MOST_NOTED])}{more}"


def _claim(
    table: Table,
    position: int,
    meant: str | None,
    vocabulary: Vocabulary,
    defaults: Mapping[Quantity, str | None],
) -> _Claim | None:
    heading, below = table.header.cells[position], table.unit_text(position)
    if meant is not None:
        senses = [_mapped(sense, heading, below) for sense in vocabulary.senses(meant)]
        below = ""
    elif _is_one_of_a_series(table, heading, vocabulary):
        return None
    else:
        senses = vocabulary.senses(heading)
        if not senses and table.form.format == "toa5":
            senses = vocabulary.senses(_PROCESSING.sub("", heading))
    claims = [_with_unit(sense, position, heading, below, defaults) for sense in senses]
    best = min(claims, key=lambda claim: bool(claim.fault), default=None)
    if best and best.fault and meant is None and not _must_be_read(senses[0], below):
        return None
    return best


def _mapped(sense: Sense, heading: str, below: str) -> Sense:
    """The file's unit holds unless the map gives one."""
    _, bracketed = split_unit(heading)
    endings = (
        unit for _, unit in suffixes(heading) if sense.quantity and unit_of(unit, sense.quantity)
    )
    unit = sense.unit or below or (bracketed if is_unit(bracketed) else next(endings, ""))
    return sense._replace(
        rank=_MAPPED_RANK, unit=unit, implies_unit=sense.implies_unit and not unit
    )


def _must_be_read(sense: Sense, below: str) -> bool:
    """Any other heading with a wrong unit or none is just not one of ours."""
    if sense.quantity == "strain" and sense.unit and not below:
        return not column_key(sense.unit)
    return sense.rank < USUAL_RANK or sense.column in ("cycles", *SIZE_COLUMNS)


def _with_unit(
    sense: Sense, position: int, heading: str, below: str, defaults: Mapping[Quantity, str | None]
) -> _Claim:
    def claim(unit: Unit | None = None, fault: str = "") -> _Claim:
        rank = sense.rank + (_FAULTY_RANK if fault and sense.rank >= USUAL_RANK else 0)
        return _Claim(rank, position, Meaning(sense.column, unit), fault)

    if (quantity := sense.quantity) is None:
        return claim()
    texts = [text for text in (sense.unit, below) if text]
    if quantity == "time":  # its text says the rest, and a logger's unit for that is "TS"
        return claim(next(filter(None, (unit_of(text, quantity) for text in texts)), None))
    is_gauge = quantity in ("strain", "wavelength") and sense.column != "noise_microstrain"
    takes_default = is_gauge or (sense.column in SIZE_COLUMNS and not sense.implies_unit)
    if not texts and takes_default and (default := defaults[quantity]):
        texts = [default]
    name = sense.column.partition(".")[2] or sense.column
    stem = name if is_gauge else re.sub("_(mm|n|mpa|c|microstrain)$", "", name)
    example = f"--column '{heading:.140}={stem} ({own_unit(quantity).name})'"
    units = {unit_of(text, quantity): text for text in texts}
    if None in units:
        known = listed_units(quantity)
        return claim(fault=f"has the unit {units[None]!r:.60}, not one of {known}; see {example}")
    if sense.implies_unit:
        units.setdefault(own_unit(quantity), own_unit(quantity).name)
    if len(units) > 1:
        both = " and ".join(map(repr, units.values()))
        return claim(fault=f"is given as both {both}; say which, as in {example}")
    if units or is_gauge or quantity == "cycles":
        return claim(next(iter(units), None))
    fix = "--length-unit" if sense.column in SIZE_COLUMNS else example
    headed = f"{heading:.140} ({own_unit(quantity).name})"
    return claim(fault=f"has no unit; add one, as in {headed!r}, or give {fix}")


def _is_one_of_a_series(table: Table, heading: str, vocabulary: Vocabulary) -> bool:
    """`A` beside `B` names a specimen, unless it is a gauge or another column names those."""
    stem, _ = split_unit(heading)
    if stem not in _SERIES or any(sense.rank < USUAL_RANK for sense in vocabulary.senses(stem)):
        return False
    others = {split_unit(each)[0] for each in table.header.cells}
    return bool(others & _SERIES[stem]) and not table.has("specimen")


def _settled(table: Table, claims: Sequence[_Claim]) -> dict[int, Meaning]:
    """Of the columns that claim one meaning, the best is read and the others are hidden."""
    best, *others = claims
    headings = table.header.cells
    if best.fault:
        raise table.error(table.header, f"column {headings[best.position]!r} {best.fault}")
    if others and others[0].rank == best.rank:
        second = others[0].position + 1
        reason = f"columns {best.position + 1} and {second} are both {best.meaning.column!r}"
        raise table.error(table.header, f"{reason}; drop one, as with --column '#{second}=ignore'")
    return {best.position: best.meaning} | dict.fromkeys((each.position for each in others), HIDDEN)
