"""An estimate, laid out for a person to read."""

from collections.abc import Iterator

from rich import box
from rich.console import Group
from rich.table import Table

from cracktrack.tracking.results import Estimate, Span, Summary

_MOST_LOCATIONS = 4
_NEARLY_CERTAIN = 0.9995


def summary_of(estimate: Estimate) -> Group:
    table = Table("", box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("5%", "median", "95%"):
        table.add_column(heading, justify="right")
    for label, value, form in _quantities(estimate):
        table.add_row(label, *(format(each, form) for each in (value.p05, value.p50, value.p95)))
    reasons = ", ".join(estimate.status_reasons).replace("_", " ")
    status = f"{estimate.status} ({reasons})" if reasons else estimate.status
    heading = (
        f"{estimate.asset} at {estimate.cycles:,.15g} cycles: {status} "
        f"(observations: {estimate.observations:,})"
    )
    return Group(heading, table, *_remarks(estimate))


def _quantities(estimate: Estimate) -> Iterator[tuple[str, Summary, str]]:
    diagnosis, growth = estimate.diagnosis, estimate.growth
    yield "Remaining life, cycles", estimate.rul_cycles, ",.0f"
    if estimate.rul_hours:
        yield "Remaining life, hours", estimate.rul_hours, ",.1f"
    yield "Crack size a, mm", diagnosis.size_mm, ".2f"
    if diagnosis.x_mm and diagnosis.y_mm:
        yield "x, mm", diagnosis.x_mm, "z.1f"
        yield "y, mm", diagnosis.y_mm, "z.1f"
    yield f"ln C ({growth.units})", growth.ln_c, ".2f"
    yield "m", growth.m, ".2f"
    if growth.stress_factor:
        yield "Stress factor", growth.stress_factor, ".3f"
    for name, source in estimate.sources.items():
        for label, learned in (("Noise", source.noise_mm), ("Bias", source.bias_mm)):
            if learned.sd > 0:
                yield f"{label} of {name}, mm", learned, "z.2f"


def _remarks(estimate: Estimate) -> Iterator[str]:
    probability, safe = estimate.diagnosis.crack_probability, estimate.safe_life
    if probability < _NEARLY_CERTAIN:
        yield f"Probability of a crack: {probability:.3g}. The table holds if there is one."
    if probability < _NEARLY_CERTAIN or safe.days is not None:
        yield f"Safe life (5% risk of failure): {_in_words(safe)}"
    if estimate.repairs:
        yield f"Repairs: {estimate.repairs}"
    # With several modes, the median position may lie between them, where no crack is.
    if len(locations := estimate.diagnosis.locations) > 1:
        for place in locations[:_MOST_LOCATIONS]:
            yield f"Near ({place.x_mm:z.0f}, {place.y_mm:z.0f}) mm: {place.probability:.1%}"
    for warning in estimate.warnings:
        yield f"Warning ({warning.code}): {warning.message}"


def _in_words(span: Span) -> str:
    amounts = (
        (span.cycles, ",.0f", "cycles"),
        (span.hours, ",.1f", "hours"),
        (span.days, ",.1f", "days"),
    )
    parts = [f"{amount:{form}} {unit}" for amount, form, unit in amounts if amount is not None]
    return "; ".join([*parts, f"until {span.date:%Y-%m-%d %H:%M} UTC"] if span.date else parts)
