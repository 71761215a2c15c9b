"""JSON files, such as an asset's definition."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from cracktrack.bundles import Bundle, BundleError, load_bundle, shipped_names
from cracktrack.ingest import strict_json
from cracktrack.ingest.text import FileError, read_text
from cracktrack.tracking import (
    AssetDefinition,
    AssetModel,
    InvalidInputError,
    build_model,
    parse_asset,
)
from cracktrack.tracking.asset import SurrogateStructure

FLEET_FORMAT = "cracktrack-fleet"

_MOST_FAULTS = 20


def read_asset(path: Path) -> AssetModel:
    """A whole definition, such as a template: one that takes nothing from a fleet."""
    return asset_of(read_json(path), path)


def asset_of(document: object, path: Path) -> AssetModel:
    if is_fleet_file(document):
        raise FileError(
            f"{path}: expected a definition, but this is a fleet file; give its template"
        )
    with faults_in(path):
        for field in ("fleet", "fleet_version"):
            if isinstance(document, Mapping) and document.get(field) is not None:
                raise InvalidInputError.at(
                    field, "is for a fleet's assets; give a whole definition"
                )
        definition = parse_asset(document)
        return build_model(definition, bundle_near(path, definition))


def bundle_near(path: Path, definition: AssetDefinition) -> Bundle | None:
    """With no service to ask, a bundle's name is a path: from the file's folder, else from here."""
    structure = definition.structure
    if not isinstance(structure, SurrogateStructure) or structure.bundle in shipped_names():
        return None
    name = structure.bundle
    for place in (
        folder / each for folder in (path.parent, Path()) for each in (name, f"{name}.zip")
    ):
        if os.path.exists(place):  # noqa: PTH110, as a name may be too long for `Path.exists`
            try:
                return load_bundle(place)
            except BundleError as error:
                raise InvalidInputError.at("structure.bundle", str(error)) from None
    raise InvalidInputError.at(
        "structure.bundle",
        f"unknown bundle {name!r}: no folder or zip file has that name, beside this file or in "
        f"the working directory; the shipped bundles are: {', '.join(shipped_names())}",
    )


def is_fleet_file(document: object) -> bool:
    return isinstance(document, Mapping) and document.get("format") == FLEET_FORMAT


@contextmanager
def faults_in(place: Path | str) -> Iterator[None]:
    """Turn an `InvalidInputError` into a `FileError`, with a line for each fault."""
    try:
        yield
    except InvalidInputError as error:
        lines = [f"{place}: {fault}" for fault in error.faults[:_MOST_FAULTS]]
        if len(error.faults) > _MOST_FAULTS:
            lines.append(f"{place}: and {len(error.faults) - _MOST_FAULTS:,} more faults")
        raise FileError("\n".join(lines)) from None


def read_json(path: Path) -> object:
    return parse_json(read_text(path), str(path))


def parse_json(text: str, name: str) -> object:
    try:
        document = strict_json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise FileError(f"{place}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise FileError(f"{name}: is nested more than {strict_json.MAX_DEPTH} deep") from None
    with faults_in(name):
        strict_json.check(document)
    return document
