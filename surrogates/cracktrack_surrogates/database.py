"""Solving many cracks on every core, and keeping the results so that no work is done twice."""

import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import asdict, fields
from functools import partial
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from threadpoolctl import threadpool_limits

import cracktrack
from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.cases import Cases, joined
from cracktrack_surrogates.panel import Panel
from cracktrack_surrogates.parallel import in_order
from cracktrack_surrogates.progress import Report, silent
from cracktrack_surrogates.solver import Crack, PanelSolver

_CRACKS_PER_TASK = 200
_SECONDS_PER_SAVE = 5.0


def solve_cases(panel: Panel, cracks: Floats, jobs: int = 1) -> Cases:
    """Solve cracks, shape (n, 3), in `jobs` processes. The result does not depend on `jobs`."""
    return joined(list(_solve_in_parts(panel, cracks, jobs)))


def solve_and_keep(
    path: Path, panel: Panel, cracks: Floats, jobs: int = 1, report: Report = silent
) -> Cases:
    """Go on from the cases that `path` holds, and save there every few seconds and on any exit."""
    parts = [saved] if (saved := saved_cases(path, panel, cracks)) else []
    done = kept = sum(map(len, parts))
    if done:
        report("Reusing solved cases", done, done)
    if done == len(cracks):
        return parts[0]
    report("Solving", done, len(cracks))
    saved_at_s = -np.inf
    try:
        with closing(_solve_in_parts(panel, cracks[done:], jobs)) as solved:
            for part in solved:
                parts.append(part)
                done += len(part)
                if time.monotonic() > saved_at_s + _SECONDS_PER_SAVE:
                    save_cases(path, panel, joined(parts))
                    kept, saved_at_s = done, time.monotonic()
                report("Solving", done, len(cracks))
    finally:
        if done > kept:
            save_cases(path, panel, joined(parts))
    return joined(parts)


def save_cases(path: Path, panel: Panel, cases: Cases) -> None:
    """The file appears whole or not at all."""
    unfinished = path.with_name(f"{path.name}.partial")
    with unfinished.open("wb") as file:
        np.savez(file, origin=_origin(panel), **asdict(cases))
    unfinished.replace(path)


def saved_cases(path: Path, panel: Panel, cracks: Floats) -> Cases | None:
    """The first of `cracks`, as far as a sound file holds them solved on this very panel."""
    try:
        with path.open("rb") as file, np.load(file) as saved:
            same_origin = str(saved["origin"]) == _origin(panel)
            cases = Cases(**{field.name: saved[field.name] for field in fields(Cases)})
    except (OSError, EOFError, KeyError, TypeError, ValueError, BadZipFile):
        return None
    cases = cases[: len(cracks)]
    return cases if same_origin and np.array_equal(cases.cracks, cracks[: len(cases)]) else None


def _origin(panel: Panel) -> str:
    """Another release may solve differently, so its cases are not reused."""
    return f"cracktrack {cracktrack.__version__} {panel.model_dump_json(exclude_defaults=True)}"


def _solve_in_parts(panel: Panel, cracks: Floats, jobs: int) -> Generator[Cases, None, None]:
    with threadpool_limits(1):
        solver = PanelSolver(panel)
    tasks = np.split(cracks, range(_CRACKS_PER_TASK, len(cracks), _CRACKS_PER_TASK))
    yield from in_order(partial(_solve_part, solver), tasks, jobs)


def _solve_part(solver: PanelSolver, cracks: Floats) -> Cases:
    strains, k = zip(*(solver.solve(Crack(*row)) for row in cracks), strict=True)
    return Cases(cracks, np.array(strains), np.array(k), solver.healthy_microstrain)
