"""Writes a command's result, without harm to its inputs or to an earlier result."""

import csv
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile

from cracktrack.cli.terminal import CommandError
from cracktrack.ingest.formulas import escaped

INSTALL_PLOTS = "install cracktrack with its extra, '.[plots]'"


def require_matplotlib(purpose: str) -> None:
    if find_spec("matplotlib") is None:
        raise CommandError(f"{purpose} needs matplotlib: {INSTALL_PLOTS}")


def make_folder(folder: Path, names: Iterable[str], inputs: Sequence[Path] = ()) -> None:
    """Call it before the long part of the work, which a bad path would waste."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        check_output(folder / name, inputs)


def check_output(path: Path, inputs: Iterable[Path], flag: str = "--out") -> None:
    """Call it before the long part of the work, which a bad path would waste."""
    with writing(path):
        if not path.parent.is_dir():
            raise CommandError(f"cannot write {path}: there is no folder {path.parent}")
        if path.exists() and not path.is_file():
            raise CommandError(f"cannot write {path}: it is a folder or a device; name a file")
        for given in inputs:
            if path.exists() and given.exists() and path.samefile(given):
                raise CommandError(f"{flag} would overwrite the input {given}; name another file")
        TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()  # only trying tells


def write_csv(path: Path, rows: Iterable[Iterable[object]], encoding: str = "utf-8") -> None:
    with writing(path), path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows(
            (escaped(cell) if isinstance(cell, str) else cell for cell in row) for row in rows
        )


def write_atomically(path: Path, text: str) -> None:
    """A reader, or a crash, finds the old file or the new one and never a part."""
    target = Path(os.path.realpath(path))  # so that a link stays a link
    partial = target.with_name(f".cracktrack-{secrets.token_hex(8)}.tmp")
    with writing(path):
        try:
            with partial.open("x", encoding="utf-8", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}") from None
