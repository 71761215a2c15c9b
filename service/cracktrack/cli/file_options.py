"""The options of every command that reads a file of readings or histories."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cracktrack.cli.options import setting

if TYPE_CHECKING:
    from cracktrack.ingest.files import ReadOptions

Command = Callable[..., None]

DryRun = Annotated[bool, setting("--dry-run", "Only show how the file is understood.")]
SkipBadRows = Annotated[
    bool, setting("--skip-bad-rows", "Warn of a row that cannot be read, and go on without it.")
]

_OF_ANY_FILE = {
    "length_unit": ("UNIT", "Of sizes whose heading has none, such as mm or in."),
    "encoding": ("NAME", "Such as cp1250, where the one that is found is wrong."),
    "separator": ("MARK", "comma, semicolon, tab, space, | or :."),
    "decimal_mark": ("MARK", "A point or a comma, to settle a number such as 1,234."),
    "sheet": ("NAME", "Of a workbook; or a TDMS group, or a kind of MTS block."),
}
_OF_READINGS = {
    "gauge_unit": ("UNIT", "Of gauges whose heading has none, such as mm/m or nm."),
    "time_zone": ("ZONE", "Of times that have none: UTC, +01:00 or Europe/Rome."),
    "date_order": ("ORDER", "dmy or mdy, to settle a date such as 01/02/2026."),
    "start_time": ("TIME", "From which a column of elapsed time counts."),
}
_COLUMN_HELP = "What a column is, as in 'Gap=a (in)', 'Ch 1=S01' or 'Note=ignore'; may be repeated."


def reads_histories(command: Command) -> Command:
    """Adds the flags, and hands them to the command as `reading`, with its `sources` if any."""
    return _with_flags(command, _OF_ANY_FILE)


def reads_readings(command: Command) -> Command:
    """As `reads_histories`, with the flags for gauges and times too."""
    return _with_flags(command, _OF_ANY_FILE | _OF_READINGS)


def _with_flags(command: Command, flags: dict[str, tuple[str, str]]) -> Command:
    @functools.wraps(command)
    def with_reading(**arguments: Any) -> None:
        texts = {name: arguments.pop(name) for name in flags}
        sources, columns = arguments.get("sources"), arguments.pop("column")
        command(**arguments, reading=_options(sources or [], columns or [], texts))

    kinds: dict[str, object] = {
        "column": Annotated[
            list[str] | None, setting("--column", _COLUMN_HELP, metavar="HEADING=MEANING")
        ]
    }
    for name, (metavar, purpose) in flags.items():
        kinds[name] = Annotated[str | None, setting(_flag(name), purpose, metavar=metavar)]
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    keyword = inspect.Parameter.KEYWORD_ONLY
    added = [inspect.Parameter(n, keyword, default=None, annotation=k) for n, k in kinds.items()]
    with_reading.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    with_reading.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
    return with_reading


def _options(sources: list[str], columns: list[str], texts: dict[str, str | None]) -> "ReadOptions":
    from cracktrack.ingest.options import OptionError, read_options

    try:
        return read_options(sources, columns, **texts)
    except OptionError as error:
        hint = f"'{_flag(error.option)}'"
        raise typer.BadParameter(f"{error.reason}.", param_hint=hint) from None


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
