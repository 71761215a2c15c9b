"""Puts files and standard input in the spool, and the spool in the service."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import httpx

from cracktrack.bundles import BundleError
from cracktrack.cli.send_model import model_of
from cracktrack.cli.send_stream import Stream
from cracktrack.cli.terminal import CommandError, busy, explained, tell
from cracktrack.client import ClientError, Receipt, RefusedError
from cracktrack.client.delivering import as_json, deliver, path_of
from cracktrack.client.retrying import Connection
from cracktrack.client.spool import Spool
from cracktrack.ingest.documents import read_asset
from cracktrack.ingest.files import File, FileError, ReadOptions
from cracktrack.ingest.reader import BadRow, open_readings
from cracktrack.tracking import AssetModel, InvalidInputError

STILL_WAITING = 75  # an exit status: sysexits.h's for a failure that will pass

_STANDARD_INPUT = Path("-")
_RETRY_S = 1.0
_REFUSED_RETRY_S = 30.0
_ROWS_A_COMMIT = 5000
_MOST_TOLD = 20  # bad rows of one file, or of one delivery


class Errand(NamedTuple):
    asset: str | None
    files: Sequence[Path]
    definition: Path | None
    options: ReadOptions
    patience_s: float


def run_send(errand: Errand, url: str, key: str | None, spool_path: Path | None) -> int:
    """Returns the exit status."""
    with (
        explained(ClientError, FileError, InvalidInputError, BundleError),
        closing(Connection(url, key, verify=True)) as connection,
        closing(Spool(path := _spool_file(url, spool_path))) as spool,
    ):
        sender = _Sender(errand, connection, spool)
        if errand.asset is not None:
            sender.take_in(errand.asset)
        assets = spool.assets() if errand.asset is None else [errand.asset]
        for place, asset in enumerate(assets):  # one outage is waited for once
            sender.deliver(asset, 0 if place and sender.is_away else errand.patience_s)
        waiting = sum(map(spool.count, assets))
    counts = sender.accepted, sender.duplicates, sender.rejected, waiting
    print("{:,} accepted, {:,} duplicate, {:,} rejected, {:,} waiting".format(*counts))
    if waiting:
        tell("note", f"what waits is safe in {path}; run `cracktrack send` again")
    return 1 if sender.rejected or sender.has_failed else STILL_WAITING if waiting else 0


def _spool_file(url: str, given: Path | None) -> Path:
    """There is one for each URL, so that what was meant for one service never goes to another."""
    if given and not given.is_dir():
        return given
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    folder = given or (Path(state) if state else Path.home() / ".local" / "state") / "cracktrack"
    address = httpx.URL(url)
    name = re.sub(r"[^A-Za-z0-9.]+", "-", address.netloc.decode())
    if path := address.path.strip("/"):
        name += "-" + hashlib.sha256(path.encode()).hexdigest()[:8]
    return folder / f"spool-{name}.db"


class _Sender:
    def __init__(self, errand: Errand, connection: Connection, spool: Spool) -> None:
        self._errand, self._connection, self._spool = errand, connection, spool
        self.accepted = self.duplicates = self.rejected = 0
        self.is_away = False
        self._refused = set[str]()  # assets, at their last try
        self._has_bad_file = False

    @property
    def has_failed(self) -> bool:
        return self._has_bad_file or bool(self._refused)

    def take_in(self, asset: str) -> None:
        path_of(asset)
        errand = self._errand
        reads_input = _STANDARD_INPUT in errand.files or not errand.files
        if reads_input and errand.options != ReadOptions(sources=errand.options.sources):
            raise CommandError(
                "standard input takes the API's records as they are, and no option of a file but "
                "--source; save it as a file, or give /dev/stdin as one"
            )
        if files := [each for each in errand.files if each != _STANDARD_INPUT]:
            if errand.definition:
                model = read_asset(errand.definition)
            else:
                model = model_of(self._connection, self._spool, asset, errand.patience_s)
            for file in files:
                self._take_file(asset, model, file)
        if reads_input:
            self._follow_input(asset)

    def deliver(self, asset: str, patience_s: float) -> None:
        receipt = Receipt()
        try:
            deliver(self._connection, self._spool, asset, receipt, patience_s, wait_s=0)
            self._refused.discard(asset)
        except RefusedError as error:
            if asset not in self._refused:
                tell("error", f"the service refuses the records of {asset!r}: {error}")
            self._refused.add(asset)
        if receipt.cause and not self.is_away:
            tell("warning", receipt.cause)
        self.is_away = receipt.cause is not None
        self.accepted += receipt.accepted
        self.duplicates += receipt.duplicates
        self.rejected += len(receipt.rejected)
        for each in receipt.rejected[:_MOST_TOLD]:
            tell("warning", f"{each.origin or asset}: rejected: {each.reason}")

    def _take_file(self, asset: str, model: AssetModel, path: Path) -> None:
        """A file that cannot be read does not hold up the others."""
        records = self._records(model, path)
        try:
            with busy(f"Reading {path}"):
                while part := list(islice(records, _ROWS_A_COMMIT)):
                    self._spool.add(asset, part)
        except FileError as error:
            tell("error", str(error))
            self._has_bad_file = True

    def _records(self, model: AssetModel, path: Path) -> Iterator[tuple[str, str]]:
        reader, before = open_readings(model, File.at(path), self._errand.options), self.rejected
        name = os.fsencode(path).decode(errors="replace")
        for item in reader:
            if not isinstance(item, BadRow):
                yield as_json(item.document), f"{name}, line {item.line}"
                continue
            self.rejected += 1
            if self.rejected - before <= _MOST_TOLD:
                tell("warning", f"{name}, line {item.line}: {item.reason}")
        for note in reader.notes():
            tell("note", f"{name}: {note}")

    def _follow_input(self, asset: str) -> None:
        """It goes on through outages and refusals, or the logger would lose what it writes next."""
        if len(sources := self._errand.options.sources) > 1:
            raise CommandError("standard input takes one --source; or give each record its own")
        stream = Stream(self._spool, asset, sources[0] if sources else None)
        stream.start()
        while not stream.has_ended:
            self.deliver(asset, 0)
            if self._refused:
                stream.join(_REFUSED_RETRY_S)
            else:
                stream.has_news.wait(_RETRY_S if self.is_away else None)
            stream.has_news.clear()
        self.rejected += stream.bad_lines
        if stream.failure:
            raise CommandError(f"stopped reading standard input: {stream.failure}")
