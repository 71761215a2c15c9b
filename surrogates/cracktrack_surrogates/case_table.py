"""Cases from another solver or from tests, in a table with the columns that `predict` prints."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from cracktrack.bundles.vetting import healthy_fault, unit_fault_of_k, unit_fault_of_strain
from cracktrack.ingest.layout import column_key
from cracktrack.ingest.table import FileError, Row, Table, read_table
from cracktrack.physics.arrays import Floats
from cracktrack.physics.units import MM_PER_M
from cracktrack_surrogates.cases import Cases
from cracktrack_surrogates.description import Description

CRACK_COLUMNS = ("x_mm", "y_mm", "half_length_mm")
K_COLUMNS = ("K_left", "K_right")

KUnit = Literal["MPa_sqrt_m", "MPa_sqrt_mm", "Pa_sqrt_m", "ksi_sqrt_in", "psi_sqrt_in"]
StrainUnit = Literal["microstrain", "strain", "percent"]

_KSI_SQRT_IN = 6.894757293168 * 0.0254**0.5
_MPA_SQRT_M: dict[KUnit, float] = {
    "MPa_sqrt_m": 1.0,
    "MPa_sqrt_mm": MM_PER_M**-0.5,
    "Pa_sqrt_m": 1e-6,
    "ksi_sqrt_in": _KSI_SQRT_IN,
    "psi_sqrt_in": _KSI_SQRT_IN / 1000,
}
_MICROSTRAIN: dict[StrainUnit, float] = {"microstrain": 1.0, "strain": 1e6, "percent": 1e4}
_LARGEST_MICROSTRAIN = 1e6


@dataclass(frozen=True)
class TableUnits:
    k: KUnit = "MPa_sqrt_m"
    strain: StrainUnit = "microstrain"


def read_cases(path: Path, description: Description, units: TableUnits) -> Cases:
    """In an order that does not depend on the file's. Raises `FileError`, with line and column.

    A row whose half-length is 0 holds the healthy strains, and needs nothing else.
    """
    table = read_table(path, (*CRACK_COLUMNS, *K_COLUMNS))
    names = [gauge.name for gauge in description.gauges]
    _require_own_columns(table, names)
    healthy, cracked = [], []
    for row in table.rows:
        strains = [table.number(row, name) * _MICROSTRAIN[units.strain] for name in names]
        if table.number(row, "half_length_mm") == 0:
            healthy.append(strains)
        else:
            cracked.append([*_crack(table, row, description), *_tips(table, row, units), *strains])
    if not cracked:
        raise FileError(f"{path} has a header but no cracks")
    cracks, k, strain = np.hsplit(np.unique(cracked, axis=0), [3, 5])
    cases = Cases(cracks, strain, k, _healthy_microstrain(path, description, healthy))
    _check_units(path, description, cases)
    return cases


def _require_own_columns(table: Table, names: list[str]) -> None:
    taken = {column_key(each): each for each in (*CRACK_COLUMNS, *K_COLUMNS)}
    for name in names:
        if column_key(name) in taken:
            reason = f"the gauge {name!r} and {taken[column_key(name)]!r} would share a column"
            raise table.error(table.header, f"{reason}, as case and punctuation do not count")
        taken[column_key(name)] = name


def _crack(table: Table, row: Row, description: Description) -> list[float]:
    crack = [table.number(row, column) for column in CRACK_COLUMNS]
    outline = description.outline
    limits_mm = outline.width_mm / 2, outline.height_mm / 2, outline.width_mm
    for column, value_mm, limit_mm in zip(CRACK_COLUMNS, crack, limits_mm, strict=True):
        if abs(value_mm) > limit_mm:
            reason = f"{value_mm:g} is off the outline, ±{limit_mm:g}; the origin is its center"
            raise table.error(row, reason, column)
    if crack[2] < 0:
        raise table.error(row, f"expected 0 or more, got {crack[2]:g}", "half_length_mm")
    return crack


def _tips(table: Table, row: Row, units: TableUnits) -> list[float]:
    values = [table.number(row, column) for column in K_COLUMNS]
    for column, value in zip(K_COLUMNS, values, strict=True):
        if value <= 0:
            raise table.error(row, f"expected a mode I K above 0, got {value:g}", column)
    return [value * _MPA_SQRT_M[units.k] for value in values]


def _healthy_microstrain(path: Path, description: Description, rows: list[list[float]]) -> Floats:
    if (described := description.healthy_microstrain) is not None:
        return described
    if not rows:
        raise FileError(
            f"{path}: the strains with no crack are missing; add a row with half_length_mm = 0, "
            "or give each gauge its healthy_microstrain"
        )
    return np.asarray(np.mean(rows, axis=0))


def _check_units(path: Path, description: Description, cases: Cases) -> None:
    cracks, strain = cases.cracks, cases.strain_microstrain
    if cracks[:, 2].max() < 1e-3 * description.outline.width_mm:
        largest = f"the largest half_length_mm is {cracks[:, 2].max():g}"
        raise FileError(f"{path}: {largest}, which does not look like millimeters")
    stress_mpa = description.reference_force_n / description.section_mm2
    if fault := unit_fault_of_k(stress_mpa, cracks, cases.stress_intensity_mpa_sqrt_m):
        raise FileError(f"{path}: {fault}; give its unit with --k-unit, such as MPa_sqrt_mm")
    if np.abs(strain).max() > _LARGEST_MICROSTRAIN:
        raise FileError(f"{path}: a strain of {np.abs(strain).max():.3g} µε; check --strain-unit")
    if fault := unit_fault_of_strain(strain):
        raise FileError(f"{path}: {fault}; give its unit with --strain-unit, such as strain")
    if fault := healthy_fault(cases.healthy_microstrain, cracks, strain):
        raise FileError(f"{path}: {fault}")
