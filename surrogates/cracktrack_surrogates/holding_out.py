"""Which of a table's cases test the networks.

Tables are often grids. A case that is held out at random then still shares its x, its y and its
size with others. Passing that test says nothing of the places between the lines.
"""

from collections.abc import Iterator

import numpy as np

from cracktrack_surrogates.case_table import CRACK_COLUMNS
from cracktrack_surrogates.cases import Cases, Split, joined
from cracktrack_surrogates.coverage import levels_of

_SHARE = 0.15  # tables are small, and a tenth would hardly measure an error


def split_at_random(cases: Cases, seed: int) -> Split:
    """Repeats of one crack, as tests give, stay together."""
    cracks, crack_of = np.unique(cases.cracks, axis=0, return_inverse=True)
    rank = np.random.default_rng(seed).permutation(len(cracks))[crack_of.ravel()]
    held = max(round(_SHARE * len(cracks)), 1)
    is_test, is_training = rank < held, rank >= 2 * held
    return Split(cases[is_training], cases[~is_training & ~is_test], cases[is_test])


def splits_by_level(cases: Cases, seed: int) -> Iterator[tuple[str, Split]]:
    """For each coordinate that takes only a few levels, a split that tests every other one."""
    for name, values in zip(CRACK_COLUMNS, cases.cracks.T, strict=True):
        if (level := levels_of(values)) is None or level.max() == 0:
            continue
        is_test = (level % 2 == 1) & (
            level < max(level.max(), 2)
        )  # not the last, if another will do
        if len(np.unique(cases.cracks[~is_test], axis=0)) > 2:
            rest = split_at_random(cases[~is_test], seed)
            yield name, Split(joined([rest.training, rest.test]), rest.validation, cases[is_test])
