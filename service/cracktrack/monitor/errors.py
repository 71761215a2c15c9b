"""Why the monitor may refuse a request."""

from collections.abc import Sequence

from cracktrack.tracking import Fault


class NotFoundError(LookupError):
    """What the request names does not exist."""


class UnknownAssetError(NotFoundError):
    def __init__(self, asset_id: str) -> None:
        super().__init__(f"there is no asset {asset_id!r}")


class UnknownFleetError(NotFoundError):
    def __init__(self, name: str) -> None:
        super().__init__(f"there is no fleet {name!r}")


class UnknownHistoryError(NotFoundError):
    def __init__(self, fleet: str, name: str) -> None:
        super().__init__(f"fleet {fleet!r} has no history {name!r}")


class ConflictError(Exception):
    """Something else is stored under the same name. `faults` names each difference."""

    def __init__(self, message: str, faults: Sequence[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(message)


class DefinitionConflictError(ConflictError):
    def __init__(self, kind: str, name: str, faults: Sequence[Fault]) -> None:
        super().__init__(f"{kind} {name!r} exists with another definition", faults)


class FleetInUseError(Exception):
    def __init__(self, name: str, assets: int) -> None:
        super().__init__(
            f"fleet {name!r} still has assets ({assets}); remove them or define them without it"
        )


class FleetTooLargeError(Exception):
    def __init__(self, what: str, most: int, count: int) -> None:
        super().__init__(f"a fleet holds at most {most} {what}, and this would make {count}")


class NotReadyError(Exception):
    """The same request will succeed once the filter has done its work."""


class RebuildingError(NotReadyError):
    def __init__(self, asset_id: str) -> None:
        super().__init__(f"the filter state of asset {asset_id!r} is being rebuilt from its log")


class OverloadError(NotReadyError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"the service is overloaded, as {cause}; send this again")


class BacklogError(Exception):
    def __init__(self, asset_id: str, pending: int) -> None:
        super().__init__(
            f"asset {asset_id!r} has {pending:,} records waiting to be filtered; send this again"
        )


class TooManyAnalysesError(Exception):
    def __init__(self, capacity: int) -> None:
        super().__init__(f"the service has no room for another analysis; it takes {capacity}")


class AnalysisTimeoutError(Exception):
    def __init__(self, limit_s: float) -> None:
        super().__init__(
            f"the analysis was stopped at the limit of {limit_s:g} s; ask for fewer runs, draws "
            "or grid points, or export the observations and use `cracktrack fit`"
        )


class AnalysisDiedError(Exception):
    def __init__(self) -> None:
        super().__init__("the process of the analysis failed; the service's log has the details")
