"""The report's three pictures."""

from typing import NamedTuple

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from cracktrack.bundles import Manifest
from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.cases import Cases
from cracktrack_surrogates.report.detection import DetectionMap

_BLUE, _GUIDE, _UNDETECTED = "#0072B2", "0.35", "0.85"
_MOST_LABELS, _LONGEST_LABEL = 40, 14


class Comparison(NamedTuple):
    solved: Cases
    predicted: Cases

    @property
    def strain_errors_microstrain(self) -> Floats:
        return self.predicted.strain_microstrain - self.solved.strain_microstrain

    @property
    def k_errors_percent(self) -> Floats:
        predicted, solved = self.predicted, self.solved
        return 100 * (
            predicted.stress_intensity_mpa_sqrt_m / solved.stress_intensity_mpa_sqrt_m - 1
        )


def predicted_against_solved(comparison: Comparison) -> Figure:
    figure = Figure((10, 6.6), layout="constrained")
    top, bottom = figure.subplots(2, 2, sharex="col", height_ratios=[2, 1])
    both = comparison.solved, comparison.predicted
    changes: list[Floats] = [each.strain_microstrain - each.healthy_microstrain for each in both]
    k = [each.stress_intensity_mpa_sqrt_m for each in both]
    columns: list[tuple[str, str, list[Floats], Floats, str]] = [
        ("Change of strain, all gauges", "µε", changes, comparison.strain_errors_microstrain, "µε"),
        ("K, both tips", "MPa√m", k, comparison.k_errors_percent, "%"),
    ]
    for at, (title, unit, (solved, predicted), errors, error_unit) in enumerate(columns):
        for axes, values in ((top[at], predicted), (bottom[at], errors)):
            axes.plot(solved.ravel(), values.ravel(), ".", color=_BLUE, markersize=3, alpha=0.5)
        top[at].axline((solved.mean(),) * 2, slope=1, color=_GUIDE, linewidth=0.7)
        top[at].set(title=title, ylabel=f"Predicted, {unit}")
        bottom[at].axhline(0, color=_GUIDE, linewidth=0.7)
        bottom[at].set(xlabel=f"Solved, {unit}", ylabel=f"Error, {error_unit}")
    return figure


def where_errors_lie(manifest: Manifest, comparison: Comparison) -> Figure:
    figure = Figure((10, 7.6), layout="constrained")
    maps, by_size = figure.subplots(2, 2, height_ratios=[2, 1])
    x_mm, y_mm, size_mm = comparison.solved.cracks.T
    columns = [
        ("Strain error at the worst gauge, µε", comparison.strain_errors_microstrain),
        ("K error at the worse tip, %", comparison.k_errors_percent),
    ]
    for at, (title, errors) in enumerate(columns):
        worst = np.maximum(np.abs(errors).max(axis=1), 1e-6)
        order, scale = np.argsort(worst), LogNorm(np.quantile(worst, 0.1), worst.max() * 1.01)
        dots = maps[at].scatter(
            x_mm[order], y_mm[order], 9, worst[order], cmap="YlOrRd", norm=scale
        )
        bar = figure.colorbar(dots, shrink=0.7, format="%g", ticks=LogLocator(subs=(1, 2, 5)))
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
        _draw_panel(maps[at], manifest, has_labels=False)
        maps[at].set_title(title)
        by_size[at].plot(size_mm, worst, ".", color=_BLUE, markersize=3, alpha=0.5)
        by_size[at].set(xlabel="Half-length, mm", ylabel=f"Error, {title.split()[-1]}", ylim=0)
    return figure


def detectable_cracks(manifest: Manifest, found: DetectionMap, noise_microstrain: float) -> Figure:
    figure = Figure((10, 7.6), layout="constrained")
    axes, (least_mm, most_mm) = figure.subplots(), manifest.domain.half_length_mm
    colors = colormaps["viridis_r"].with_extremes(bad=_UNDETECTED)
    scale = BoundaryNorm(MaxNLocator(11).tick_values(least_mm, most_mm), colors.N)
    sizes_mm = np.ma.masked_invalid(found.half_length_mm)
    cells = axes.pcolormesh(found.x_mm, found.y_mm, sizes_mm, cmap=colors, norm=scale)
    figure.colorbar(cells, shrink=0.8, label="Half-length, mm")
    _draw_panel(axes, manifest, has_labels=len(manifest.gauges) <= _MOST_LABELS)
    axes.set_title(
        f"The smallest crack that one frame detects, at {noise_microstrain:g} µε of noise"
    )
    handles = axes.get_legend_handles_labels()[0]
    if np.isinf(found.half_length_mm).any():
        handles.append(Patch(color=_UNDETECTED, label=f"Not detected at {most_mm:g} mm"))
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    return figure


def _draw_panel(axes: Axes, manifest: Manifest, *, has_labels: bool) -> None:
    outline, halo = manifest.outline, [patheffects.withStroke(linewidth=2.5, foreground="white")]
    corner = -outline.width_mm / 2, -outline.height_mm / 2
    axes.add_patch(Rectangle(corner, outline.width_mm, outline.height_mm, fill=False, color=_GUIDE))
    if outline.stringer_x_mm:
        lows_mm, highs_mm = np.transpose(outline.spans_mm)
        axes.vlines(outline.stringer_x_mm, lows_mm, highs_mm, _GUIDE, label="Stringer")
    for is_on_skin, marker, label in ((False, "s", "Gauge"), (True, "o", "Gauge on the skin")):
        places_mm = [(g.x_mm, g.y_mm) for g in manifest.gauges if (g.on == "skin") == is_on_skin]
        if places_mm:
            axes.plot(*np.transpose(places_mm), marker, mfc="white", mec="black", label=label)
    for gauge in manifest.gauges if has_labels else ():
        name, place_mm = gauge.name[:_LONGEST_LABEL], (gauge.x_mm, gauge.y_mm)
        text = axes.annotate(name, place_mm, (6, 3), textcoords="offset points", fontsize=8)
        text.set(parse_math=False, path_effects=halo)
    axes.set(xlabel="x, mm", ylabel="y, mm", aspect="equal")
    axes.use_sticky_edges = False
    axes.margins(0.02)
