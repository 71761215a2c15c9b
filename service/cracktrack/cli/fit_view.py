"""The result of a fit or a fusion, laid out for a person to read."""

from collections.abc import Iterator, Mapping

from cracktrack.analysis.fits import results as fits
from cracktrack.analysis.fits.settings import Parameter
from cracktrack.analysis.fusion import Fusion
from cracktrack.analysis.methods import AnalysisResult
from cracktrack.analysis.papers.report import Cell, Table
from cracktrack.cli.table_view import print_table
from cracktrack.cli.terminal import console
from cracktrack.tracking.results import Summary

_LABELS: dict[Parameter, str] = {
    "m": "m",
    "ln_c": "ln C",
    "initial_size_mm": "Initial a, mm",
    "bias_mm": "Bias, mm",
}
_SPREAD = ("5%", "median", "95%")
_RUL = "Remaining life, cycles"


def print_result(name: str, result: AnalysisResult) -> None:
    stdout = console()
    stdout.print(
        f"{name} at {result.cycles:,.15g} cycles: {result.method} "
        f"(readings from {result.source!r}: {result.readings:,})",
        end="\n\n",
    )
    for part in _fusion(result) if isinstance(result, Fusion) else _fit(result):
        if isinstance(part, Table):
            print_table(part)
        else:
            stdout.print(part)
    for warning in result.warnings:
        stdout.print(f"Warning ({warning.code}): {warning.message}")


def _fit(result: fits.FitResult) -> Iterator[Table | str]:
    rows = [
        [_RUL, *_cells(result.rul_cycles, ",.0f")],
        ["Crack size a, mm", *_cells(result.size_mm)],
    ]
    yield Table("forecast", "Now, and ahead", ("", *_SPREAD), rows)
    units = f"C in {result.units}"
    match result:
        case fits.LeastSquaresResult():
            yield _fitted(f"Parameters ({units})", result.parameters)
            if len(result.parameters) > 1:
                yield _correlations(result.correlation)
            yield f"Noise, from the residuals: {result.noise_mm:.3g} mm"
        case fits.StagedBayesResult():
            stages = {"First": result.first.growth, "Second": result.second.growth}
            title = f"Posteriors ({units}), split at {result.split_cycles:,.15g} cycles"
            yield _posteriors(title, stages | {"Both": result.growth})
        case fits.FilteredBayesResult():
            yield _posteriors(f"Posterior ({units})", {"": result.growth})
            yield _fitted("The fit that filtered the sizes", result.parameters)
        case fits.GridBayesResult() | fits.IncrementBayesResult():
            yield _posteriors(f"Posterior ({units})", {"": result.growth})


def _fitted(title: str, parameters: Mapping[Parameter, fits.FittedParameter]) -> Table:
    columns = ["", "value", "standard error"]
    if any(each.monte_carlo_sd is not None for each in parameters.values()):
        columns.append("Monte Carlo sd")
    rows: list[list[Cell]] = [
        [_LABELS[name], f"{each.value:z.3f}", each.standard_error, each.monte_carlo_sd]
        for name, each in parameters.items()
    ]
    return Table("parameters", title, columns, [row[: len(columns)] for row in rows])


def _correlations(matrix: Mapping[Parameter, Mapping[Parameter, float]]) -> Table:
    rows = [[_LABELS[name], *(f"{r:z.4f}" for r in row.values())] for name, row in matrix.items()]
    return Table("correlation", "Correlations", ["", *map(_LABELS.__getitem__, matrix)], rows)


def _posteriors(title: str, stages: Mapping[str, fits.GrowthPosterior]) -> Table:
    rows: list[list[Cell]] = []
    for stage, growth in stages.items():
        prefix = f"{stage}: " if stage else ""
        correlation = f"{growth.correlation:z.4f}" if growth.m.sd and growth.ln_c.sd else None
        for name, each, last in (("m", growth.m, correlation), ("ln C", growth.ln_c, None)):
            rows.append([prefix + name, *_cells(each), each.sd or "known", last])
    return Table("posterior", title, ("", *_SPREAD, "sd", "correlation"), rows)


def _fusion(result: Fusion) -> Iterator[Table | str]:
    titles = (f"Given {result.simulation_samples:,} simulation samples", "Given the readings too")
    for title, stage in zip(titles, (result.before, result.after), strict=True):
        line = stage.parameters
        rows = [
            [_RUL, *_cells(stage.rul_cycles, ",.0f")],
            ["Slope of 1/a, per mm and cycle", *_cells(line.slope_per_mm_cycle, ".3e")],
            ["Intercept of 1/a, per mm", *_cells(line.intercept_per_mm, "#.4g")],
            ["Precision of ln a, τ", *_cells(line.tau, ",.1f")],
        ]
        yield Table("stage", title, ("", *_SPREAD), rows)
    checks = [*result.before.convergence.values(), *result.after.convergence.values()]
    yield (
        f"Convergence: R-hat at most {max(each.r_hat for each in checks):.3f}; "
        f"effective draws at least {min(each.effective_draws for each in checks):,.0f}"
    )


def _cells(summary: Summary, form: str = "z.2f") -> list[str]:
    return [format(each, form) for each in (summary.p05, summary.p50, summary.p95)]
