"""How a bundle's faults are named."""

from pydantic import ValidationError

_MOST_FAULTS = 20


class BundleError(ValueError):
    """A bundle that cannot be used. The message names the cause."""


def describe_faults(error: ValidationError) -> str:
    """Each field at fault, by its dotted path, and what is wrong with it."""
    wording = {"missing": "is required", "extra_forbidden": "is not a known field"}
    faults = []
    for fault in error.errors()[:_MOST_FAULTS]:
        field = ".".join(map(str, fault["loc"]))[:200]
        reason = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
        if not isinstance(fault["input"], dict | list):
            reason += f", got {fault['input']!r:.40}"
        reason = wording.get(fault["type"], reason)
        faults.append(f"{field}: {reason}" if field else reason)
    return "; ".join(faults)
