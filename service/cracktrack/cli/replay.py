"""A file of readings through the filter, with no server."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from rich.progress import track
from threadpoolctl import threadpool_limits

from cracktrack.cli.replay_inputs import Inputs, read_inputs
from cracktrack.cli.summary import summary_of
from cracktrack.cli.terminal import console, explained, tell
from cracktrack.ingest.readings import Entry, describe_lines
from cracktrack.ingest.spool import Spool
from cracktrack.ingest.table import FileError
from cracktrack.tracking import (
    AssetModel,
    InvalidInputError,
    LoadSeries,
    ObservationKey,
    TrackState,
    estimate,
    initial_state,
    step,
)
from cracktrack.tracking.records import REPAIRS


def run_replay(inputs: Inputs, name: str, as_json: bool) -> None:
    # As in the service. More threads would add up in another order, and change the last digits.
    with threadpool_limits(1):
        with explained(FileError, InvalidInputError):
            model, readings = read_inputs(inputs, name)
        for note in (*readings.notes, _counts(readings.entries)):
            tell("note", note)
        state, set_aside = _filtered(model, _with_progress(readings.entries))
        last = estimate(model, state, name)
    for warning in _set_aside_warnings(set_aside):
        tell("warning", warning)
    if as_json:
        print(last.model_dump_json(indent=2, ensure_ascii=True))
    else:
        console().print(summary_of(last))


def _filtered(model: AssetModel, entries: Iterable[Entry]) -> tuple[TrackState, list[Entry]]:
    """The last state, and the readings that the filter set aside and never came to believe."""
    state = initial_state(model)
    set_aside: dict[ObservationKey, Entry] = {}
    for entry in entries:
        state, report = step(model, state, entry.observation)
        if report.flag:
            set_aside[entry.observation.key] = entry
        for key in report.reinstated:
            del set_aside[key]
    return state, list(set_aside.values())


def _with_progress(entries: Spool) -> Iterable[Entry]:
    stderr = console(stderr=True)
    if not stderr.is_terminal:
        return entries
    return track(entries, "Filtering", len(entries), console=stderr, transient=True)


def _counts(entries: Iterable[Entry]) -> str:
    counts = Counter(map(_origin, entries))
    return "read " + " and ".join(f"{n:,} {origin}" for origin, n in counts.items())


def _set_aside_warnings(entries: Sequence[Entry]) -> Iterator[str]:
    for origin in sorted(set(map(_origin, entries))):
        lines = describe_lines(entry.line for entry in entries if _origin(entry) == origin)
        yield f"set aside {lines} {origin} as implausible; check the unit and the sensor"


def _origin(entry: Entry) -> str:
    if isinstance(entry.observation, LoadSeries):
        return "with a load series"
    source = entry.observation.key.source
    return {"": "with a change of load", REPAIRS: "with a repair"}.get(source, f"from {source!r}")
