"""How a fleet's next version is to differ from its latest."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cracktrack.monitor.comparing import differences
from cracktrack.monitor.errors import ConflictError, DefinitionConflictError, UnknownHistoryError
from cracktrack.store.assets import Definition
from cracktrack.store.fleet_histories import Entry, Listed
from cracktrack.store.fleets import Version
from cracktrack.tracking import AssetModel, Fault


class Template(NamedTuple):
    definition: Definition
    model: AssetModel


@dataclass(frozen=True)
class Plan:
    """How the next version differs from the latest. A history that is replaced is in both lists."""

    added: Sequence[Entry] = ()
    dropped: Collection[str] = ()
    template: Template | None = None

    def __bool__(self) -> bool:
        return bool(self.added or self.dropped or self.template)


def plan_template(
    template: Template, may_replace: bool, latest: Version, _held: Mapping[str, Listed]
) -> Plan:
    if not (faults := differences(latest.template, template.definition)):
        return Plan()
    if not may_replace:
        raise DefinitionConflictError("fleet", latest.fleet, faults)
    return Plan(template=template)


def plan_additions(
    entries: Sequence[Entry], may_replace: bool, latest: Version, held: Mapping[str, Listed]
) -> Plan:
    added = [new for new in entries if new.name not in held or held[new.name].sha256 != new.sha256]
    replacing = [new for new in added if new.name in held]
    clashes = [new for new in replacing if not _continues(held[new.name], new)]
    if clashes and not may_replace:
        faults = [Fault("name", f"{new.name!r} is stored with other data") for new in clashes]
        raise ConflictError(f"fleet {latest.fleet!r} has other histories of these names", faults)
    return Plan(added, {new.name for new in replacing})


def _continues(old: Listed, new: Entry) -> bool:
    """An earlier asset with the same id had another crack. So may one whose history has shrunk."""
    return new.origin is not None and new.origin == old.origin and new.readings >= old.readings


def plan_removal(history: str, latest: Version, held: Mapping[str, Listed]) -> Plan:
    if history not in held:
        raise UnknownHistoryError(latest.fleet, history)
    return Plan(dropped={history})
