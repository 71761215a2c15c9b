"""The settings of a fit, from its flags, its JSON and its file of simulations."""

from collections.abc import Mapping
from pathlib import Path

import typer

from cracktrack.analysis.methods import SCHEMAS, AnalysisSettings, parse_analysis
from cracktrack.cli.terminal import CommandError, explained, tell
from cracktrack.ingest.documents import faults_in, parse_json, read_json
from cracktrack.ingest.table import FileError, read_table
from cracktrack.tracking import Fault, InvalidInputError

_FIELDS = {
    "--method": "method",
    "--parameters": "parameters",
    "--every": "every_cycles",
    "--split": "split_cycles",
    "--simulations": "simulations",
    "--seed": "seed",
}
_SIZE_COLUMNS = ("size_mm", "half_length_mm")  # in a simulation, both are a


def settings_of(
    flags: Mapping[str, object], json_or_file: str | None
) -> tuple[AnalysisSettings, list[Path]]:
    """With the files that were read for them. A flag that is None was not given."""
    given = {flag: value for flag, value in flags.items() if value is not None}
    files = [value for value in given.values() if isinstance(value, Path)]
    with explained(FileError):
        document, origin = _document(json_or_file)
        files += [origin] if isinstance(origin, Path) else []
        document |= {_FIELDS[flag]: value for flag, value in given.items()}
        method = document.setdefault("method", "least_squares")
        _refuse_misplaced(given, str(method))
        if isinstance(path := given.get("--simulations"), Path):
            document["simulations"] = _simulations(path)
        with faults_in(origin):
            try:
                return parse_analysis(document), files
            except InvalidInputError as error:
                _blame_flag(given, error.faults[0])
                raise


def _document(json_or_file: str | None) -> tuple[dict[str, object], Path | str]:
    text = (json_or_file or "{}").strip()
    origin = "--settings" if text.startswith(("{", "[")) else Path(text)
    document = read_json(origin) if isinstance(origin, Path) else parse_json(text, origin)
    if not isinstance(document, dict):
        raise CommandError(f"{origin}: expected a JSON object, got {document!r:.40}")
    return document, origin


def _refuse_misplaced(given: Mapping[str, object], method: str) -> None:
    for flag in given:
        users = [name for name, schema in SCHEMAS.items() if _FIELDS[flag] in schema.model_fields]
        if method in SCHEMAS and method not in users:
            problem = f"it is for --method {' or '.join(users)}, and not for {method}."
            raise typer.BadParameter(problem, param_hint=f"'{flag}'")


def _blame_flag(given: Mapping[str, object], fault: Fault) -> None:
    """Raise if the fault lies in what a flag gave, naming that and not the JSON."""
    for flag, value in given.items():
        if fault.field.partition(".")[0] != _FIELDS[flag]:
            continue
        if isinstance(value, Path):
            place = fault.field.split(".")[1:]
            place[1:] = [f"sample {int(index) + 1}" for index in place[1:]]
            raise CommandError(": ".join([str(value), *place, fault.reason]))
        raise typer.BadParameter(f"{fault.reason}.", param_hint=f"'{flag}'")


def _simulations(path: Path) -> dict[str, list[float]]:
    table = read_table(path, expected=("cycles", *_SIZE_COLUMNS))
    size = next(filter(table.has, _SIZE_COLUMNS), "size_mm")
    samples = {
        field: [table.number(row, column) for row in table.rows]
        for field, column in (("cycles", "cycles"), ("size_mm", size))
    }
    tell("note", f"read {len(table.rows):,} simulation samples from {path}")
    return samples
