"""A fleet in one JSON file: its template, its histories and what it learned from them."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cracktrack.ingest.documents import FLEET_FORMAT, bundle_near, faults_in, is_fleet_file
from cracktrack.ingest.text import FileError
from cracktrack.tracking import (
    AssetDefinition,
    AssetModel,
    CrackHistory,
    FleetPrior,
    LearnedFleet,
    build_model,
    parse_fleet_prior,
)
from cracktrack.tracking.validation import Document, validate

FORMAT_VERSION = 1  # raise it when a field changes; the prior has a version of its own


@dataclass(frozen=True)
class Fleet:
    template: AssetModel
    histories: tuple[CrackHistory, ...]
    prior: FleetPrior


class _Content(Document):
    format: str
    format_version: int
    prior_sha256: str
    summary: dict[str, Any]  # for people; nothing is computed from it
    template: AssetDefinition
    prior: dict[str, Any]
    histories: tuple[CrackHistory, ...]


def fleet_text(
    template: AssetDefinition, histories: Iterable[CrackHistory], learned: LearnedFleet
) -> str:
    content = _Content(
        format=FLEET_FORMAT,
        format_version=FORMAT_VERSION,
        prior_sha256=learned.prior.sha256,
        summary=learned.summary.model_dump(mode="json", exclude_none=True),
        template=template,
        prior=learned.prior.model_dump(mode="json", exclude_none=True),
        histories=tuple(sorted(histories, key=lambda history: history.name)),
    ).model_dump(mode="json", exclude_none=True)
    return json.dumps({**content, "checksum": _checksum(content)}, indent=1) + "\n"


def parse_fleet(document: object, path: Path) -> Fleet:
    """Raise `FileError` unless this is a fleet file of our format, as it was written."""
    if not isinstance(document, Mapping) or not is_fleet_file(document):
        raise FileError(f"{path}: is not a fleet file; `cracktrack learn` writes one")
    _check_version(document.get("format_version"), path)
    fields = {name: value for name, value in document.items() if name != "checksum"}
    if document.get("checksum") != _checksum(fields):
        raise _damaged(path, "its content does not match its checksum")
    with faults_in(path):
        content = validate(_Content, fields)
    with faults_in(f"{path}: prior"):
        prior = parse_fleet_prior(content.prior)
    if prior.sha256 != content.prior_sha256:
        raise _damaged(path, "its prior does not match prior_sha256")
    with faults_in(f"{path}: template"):
        template = build_model(content.template, bundle_near(path, content.template))
    return Fleet(template, content.histories, prior)


def _check_version(found: object, path: Path) -> None:
    if type(found) is int and found > FORMAT_VERSION:
        raise FileError(
            f"{path}: has format version {found}, and this release reads version "
            f"{FORMAT_VERSION}; upgrade cracktrack, or run `cracktrack learn` again"
        )
    if found != FORMAT_VERSION:
        raise _damaged(path, f"its format_version is {found!r:.40}")


def _checksum(fields: Mapping[str, object]) -> str:
    """Of the values, since an edited template or history would no longer go with the prior.

    Tools that rewrite JSON change its spacing, the order of its keys, and 1.0 to 1.
    """
    values = json.loads(json.dumps(fields), parse_int=float, parse_float=lambda x: float(x) + 0.0)
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _damaged(path: Path, cause: str) -> FileError:
    return FileError(f"{path}: is damaged or was edited, as {cause}; run `cracktrack learn` again")
