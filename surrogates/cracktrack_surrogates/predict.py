"""A table of cracks in, a table of K and strains out. This needs only the online dependencies."""

import csv
from pathlib import Path
from typing import TextIO

import numpy as np

from cracktrack.bundles import Bundle, Domain
from cracktrack.ingest.formulas import escaped
from cracktrack.ingest.table import FileError, Row, Table, read_table
from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.case_table import CRACK_COLUMNS, K_COLUMNS

__all__ = ["read_cracks", "write_predictions"]


def read_cracks(path: Path, domain: Domain) -> Floats:
    """Shape (n, 3). Raise `FileError` at the first cell that is not a number inside `domain`."""
    table = read_table(path, CRACK_COLUMNS)
    if not table.rows:
        raise FileError(f"{path} has a header but no cracks")
    limits = list(zip(CRACK_COLUMNS, domain.low, domain.high, strict=True))
    return np.array([[_within(table, row, *limit) for limit in limits] for row in table.rows])


def write_predictions(bundle: Bundle, cracks: Floats, file: TextIO) -> None:
    """CSV: each crack, its K at both tips in MPa√m, then each gauge's strain in µε."""
    gauges = [gauge.name for gauge in bundle.manifest.gauges]
    decimals = [3, 3, 3, 4, 4] + [3] * len(gauges)
    columns = cracks, bundle.stress_intensity_mpa_sqrt_m(cracks), bundle.strain_microstrain(cracks)
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow([*CRACK_COLUMNS, *K_COLUMNS, *map(escaped, gauges)])
    for row in np.hstack(columns):
        writer.writerow(f"{value:.{places}f}" for value, places in zip(row, decimals, strict=True))


def _within(table: Table, row: Row, column: str, low: float, high: float) -> float:
    value = table.number(row, column)
    if not low <= value <= high:
        reason = f"{value:.10g} is outside the bundle's domain, {low:g} to {high:g}"
        raise table.error(row, reason, column)
    return value
