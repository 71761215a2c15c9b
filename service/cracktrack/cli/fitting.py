"""A whole-history fit of a file, with no server."""

from collections.abc import Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

from cracktrack.analysis.methods import AnalysisSettings, analyze
from cracktrack.analysis.papers.rendering import png_of
from cracktrack.cli.fit_view import print_result
from cracktrack.cli.replay_inputs import Inputs, read_inputs
from cracktrack.cli.saving import check_output, require_matplotlib, writing
from cracktrack.cli.terminal import CommandError, busy, explained, tell
from cracktrack.ingest.table import FileError
from cracktrack.tracking import AssetModel, InvalidInputError, Observation, SizeReading


def run_fit(
    inputs: Inputs,
    name: str,
    settings: AnalysisSettings,
    settings_files: Sequence[Path],
    plot: Path | None,
    as_json: bool,
) -> None:
    if plot:
        require_matplotlib("--plot")
        read = (inputs.asset, inputs.file, inputs.fleet, *settings_files)
        check_output(plot, [path for path in read if path], "--plot")
    # As in the service. More threads would add up in another order, and change the last digits.
    with threadpool_limits(1), explained(FileError, InvalidInputError):
        model, readings = read_inputs(inputs, name)
        for note in readings.notes:
            tell("note", note)
        observations = [entry.observation for entry in readings.entries]
        source = _size_source(model, observations, inputs.options.sources) or settings.source
        with busy("Fitting"):
            result = analyze(model, observations, settings.model_copy(update={"source": source}))
    if as_json:
        print(result.model_dump_json(indent=2, ensure_ascii=True))
    else:
        print_result(name, result)
    if plot:
        from cracktrack.analysis.result_plots import plot_of

        png = png_of(plot_of(model, observations, result))
        with writing(plot):
            plot.write_bytes(png)
        tell("note", f"wrote {plot}")


def _size_source(
    model: AssetModel, observations: Sequence[Observation], named: Sequence[str]
) -> str | None:
    """The one that was named, or else the only one in the file."""
    read = sorted({each.source for each in observations if isinstance(each, SizeReading)})
    sized = [name for name in named if model.definition.sources[name].kind != "strain"]
    if len(candidates := sized or read) > 1:
        listed = " and ".join(map(repr, candidates))
        raise CommandError(f"the file has sizes from {listed}; choose one with --source")
    return candidates[0] if candidates else None
