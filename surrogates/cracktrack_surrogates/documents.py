"""The files in which users describe a structure."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from cracktrack.bundles.errors import describe_faults
from cracktrack.ingest.documents import parse_json
from cracktrack.ingest.text import FileError, read_text

ModelT = TypeVar("ModelT", bound=BaseModel)


class PanelError(ValueError):
    """A panel file or a description that cannot be used. The message names field and cause."""


def read_document(path: Path | str) -> dict[str, Any]:
    """TOML or JSON. No TOML begins with a brace."""
    try:
        text = read_text(Path(path))
        document = parse_json(text, str(path)) if text.lstrip()[:1] == "{" else tomllib.loads(text)
    except FileError as error:
        raise PanelError(str(error)) from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise PanelError(f"{path} is not TOML: {error}") from None
    assert isinstance(document, dict)
    return document


def validated(kind: type[ModelT], document: dict[str, Any], path: Path | str) -> ModelT:
    try:
        return kind.model_validate(document)
    except ValidationError as error:
        raise PanelError(f"{path}: {describe_faults(error)}") from None
