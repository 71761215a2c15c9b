"""Writes the page and its pictures."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from cracktrack.bundles import Bundle, Manifest
from cracktrack_surrogates.cases import Cases
from cracktrack_surrogates.error_table import ERROR_HEADINGS, error_rows
from cracktrack_surrogates.report import detection, pictures

REPORT_FOLDER = "report"

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100% } code { overflow-wrap: anywhere } table { border-collapse: collapse }
th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #ddd }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
.caution { border-left: 4px solid #d55e00; padding-left: .8rem }
"""


def write_report(
    folder: Path,
    bundle: Bundle,
    held_out: Cases | None,
    noise_microstrain: float,
    cautions: Sequence[str] = (),
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    manifest = bundle.manifest
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f"<title>{escape(manifest.name)}</title><style>{_STYLE}</style>",
        f"<h1>{escape(manifest.name)}</h1><p>{_introduction(manifest)}</p>",
        f"<p>SHA-256 <code>{bundle.sha256}</code></p>",
        *(f'<p class="caution">{escape(each)}</p>' for each in cautions or manifest.cautions or ()),
        *_errors(folder, bundle, held_out),
        *_detection(folder, bundle, noise_microstrain),
        "<h2>Gauges</h2>",
        _gauge_table(manifest),
    ]
    (folder / "index.html").write_text("\n".join(parts) + "\n", encoding="utf-8")


def _introduction(manifest: Manifest) -> str:
    x_mm, y_mm, size_mm = (f"{low:g} to {high:g} mm" for _, (low, high) in manifest.domain)
    return (
        f"Cracks with x from {x_mm}, y from {y_mm} and a half-length from {size_mm}, "
        f"under {manifest.reference_force_n:,.6g} N."
    )


def _errors(folder: Path, bundle: Bundle, held_out: Cases | None) -> Iterator[str]:
    yield "<h2>Errors</h2>"
    yield _table(ERROR_HEADINGS, error_rows(bundle.manifest.errors))
    yield (
        "<p>These are against held-out cases, and not against a real structure. "
        "The filter allows for them.</p>"
    )
    if held_out is None:
        return
    predicted = replace(
        held_out,
        strain_microstrain=bundle.strain_microstrain(held_out.cracks),
        stress_intensity_mpa_sqrt_m=bundle.stress_intensity_mpa_sqrt_m(held_out.cracks),
    )
    comparison = pictures.Comparison(held_out, predicted)
    figure = pictures.predicted_against_solved(comparison)
    yield _picture(folder / "predicted.png", figure, "Predicted against solved")
    yield "<h2>Where the errors lie</h2><p>Each dot is the center of a held-out crack.</p>"
    figure = pictures.where_errors_lie(bundle.manifest, comparison)
    yield _picture(folder / "errors.png", figure, "Errors by position and by size")


def _detection(folder: Path, bundle: Bundle, noise_microstrain: float) -> Iterator[str]:
    found = detection.detection_map(bundle, noise_microstrain)
    sizes_mm = np.quantile(found.half_length_mm, [0.5, 0.9, 1], method="higher")
    largest_mm = bundle.manifest.domain.half_length_mm[1]
    shown = [f"{a:.3g} mm" if np.isfinite(a) else f"over {largest_mm:g} mm" for a in sizes_mm]
    yield "<h2>The smallest detectable crack</h2>"
    yield _table(["Share of the positions", "50%", "90%", "All"], [["Half-length", *shown]])
    figure = pictures.detectable_cracks(bundle.manifest, found, noise_microstrain)
    yield _picture(folder / "detectable.png", figure, "The smallest detectable crack, by position")
    yield (
        f"<p>From this size up, one frame at the reference load shows a crack centered there "
        f"{detection.DETECTION:.0%} of the time, with {detection.FALSE_ALARMS:.0%} false alarms. "
        f"It allows for {noise_microstrain:g} µε of noise, a load error of {detection.LOAD_SD:.0%} "
        f"and a common offset of {detection.OFFSET_SD_MICROSTRAIN:g} µε, and takes the gauges as "
        "sound and calibrated. The filter pools frames, so it can do better.</p>"
    )


def _gauge_table(manifest: Manifest) -> str:
    rows = (
        [g.name, g.on or "stringer", f"{g.x_mm:g}", f"{g.y_mm:g}", f"{g.healthy_microstrain:.1f}"]
        for g in manifest.gauges
    )
    errors = manifest.errors.strain_rms_microstrain
    headings = ["Name", "On", "x, mm", "y, mm", "With no crack, µε", "RMS error, µε"]
    return _table(headings, ([*row, f"{rms:.2f}"] for row, rms in zip(rows, errors, strict=True)))


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return "\n".join(["<table>", line("th", headings), *(line("td", r) for r in rows), "</table>"])


def _picture(path: Path, figure: Figure, description: str) -> str:
    with warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the table has it in full.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(path, dpi=110)
    return f'<p><img src="{path.name}" alt="{description}"></p>'
