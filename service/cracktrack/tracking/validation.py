"""How documents from outside are checked, and how their faults are named."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    WithJsonSchema,
)

MAX_CYCLES = 10**12


def printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError("must hold printable characters only")
    return text


def _whole_if_possible(cycles: float) -> float:
    return int(cycles) if float(cycles).is_integer() else cycles


# Strict, so that "12" and true are faults and not numbers.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0, le=1e12)]
Cycles = Annotated[
    Number,
    Field(ge=0, le=MAX_CYCLES),
    PlainSerializer(_whole_if_possible, return_type=Any),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": MAX_CYCLES}),
]
Name = Annotated[str, Field(min_length=1, max_length=128), AfterValidator(printable)]


class Document(BaseModel):
    """An immutable JSON object that refuses unknown fields."""

    model_config = ConfigDict(extra="forbid", frozen=True)


@dataclass(frozen=True)
class Fault:
    field: str  # a dotted path, empty for the whole document
    reason: str

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}" if self.field else self.reason


class InvalidInputError(ValueError):
    """An asset or an observation that cannot be used. `faults` names each field and its cause."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__("; ".join(map(str, self.faults)))

    @classmethod
    def at(cls, field: str, reason: str) -> Self:
        return cls([Fault(field, reason)])

    def within(self, field: str) -> Self:
        """The same faults, of a document that is this field of a larger one."""
        return type(self)(
            Fault(".".join(filter(None, (field, fault.field))), fault.reason)
            for fault in self.faults
        )


DocumentT = TypeVar("DocumentT", bound=Document)


def validate(schema: type[DocumentT], document: object) -> DocumentT:
    """Check parsed JSON against a schema, or raise `InvalidInputError`."""
    if not isinstance(document, Mapping):
        raise InvalidInputError.at("", f"expected a JSON object, got {_shown(document)}")
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError(_fault(detail, document) for detail in error.errors()) from None


def _fault(detail: Mapping[str, Any], document: object) -> Fault:
    missing = detail["type"] == "missing"
    path = _path_in(document, detail["loc"][:-1] if missing else detail["loc"])
    if missing:
        return Fault(".".join([*path, str(detail["loc"][-1])]), "is required")
    if detail["type"] == "extra_forbidden":
        return Fault(".".join(path), "is not a known field")
    reason = detail["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if not isinstance(detail["input"], Mapping | list):
        reason += f", got {_shown(detail['input'])}"
    return Fault(".".join(path), reason)


def _path_in(document: object, location: Iterable[str | int]) -> list[str]:
    """The parts of pydantic's location that the user wrote; the rest name members of unions."""
    path = []
    for part in location:
        members = dict(enumerate(document)) if isinstance(document, list) else document
        if not isinstance(members, Mapping) or part not in members:
            continue
        document = members[part]
        path.append(str(part) if str(part).isprintable() else ascii(part))
    return path


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."
