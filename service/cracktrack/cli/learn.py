"""A fleet learned from files, with no server."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

from cracktrack.cli.fleet_view import fleet_view
from cracktrack.cli.saving import check_output, write_atomically
from cracktrack.cli.terminal import CommandError, busy, console, explained, tell
from cracktrack.ingest.documents import bundle_near, read_asset
from cracktrack.ingest.files import FileError, ReadOptions
from cracktrack.ingest.fleet_file import fleet_text
from cracktrack.ingest.histories import read_histories
from cracktrack.ingest.twins import twin_warnings
from cracktrack.tracking import AssetModel, CrackHistory, InvalidInputError, learn_fleet


def run_learn(
    template_file: Path, files: Sequence[Path], options: ReadOptions, out: Path, as_json: bool
) -> None:
    check_output(out, (template_file, *files))
    # As in the service. More threads would change the prior's last digits, and so its hash.
    with threadpool_limits(1), explained(FileError, InvalidInputError):
        template = read_asset(template_file)
        histories = _merged(template, files, options)
        for warning in twin_warnings(histories):
            tell("warning", warning)
        with busy("Learning"):
            learned = learn_fleet(template, histories)
    write_atomically(out, fleet_text(template.definition, histories, learned))
    if as_json:
        summary = learned.summary.model_dump(mode="json")
        print(json.dumps({"prior": learned.prior.sha256, **summary}, indent=2))
    else:
        console().print(fleet_view(learned))
    tell("note", f"wrote {out}")
    try:
        bundle_near(out, template.definition)
    except InvalidInputError:
        tell("warning", f"{out} needs the template's bundle beside it, or in the working directory")


def _merged(
    template: AssetModel, files: Iterable[Path], options: ReadOptions
) -> list[CrackHistory]:
    found: dict[str, tuple[CrackHistory, Path]] = {}
    for file in files:
        read = read_histories(template, file, options)
        for note in read.notes:
            tell("note", f"{file}: {note}")
        for history in read.histories:
            first, origin = found.setdefault(history.name, (history, file))
            if first != history:
                clash = f"{origin} and {file} have different histories named {history.name!r}"
                raise CommandError(f"{clash}; rename one, or join their rows if they are one crack")
            if first is not history:
                tell("note", f"{file}: skipped {history.name!r}, which {origin} has too")
    return [history for history, _ in found.values()]
