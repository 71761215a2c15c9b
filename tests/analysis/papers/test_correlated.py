"""Dong and Kim's tables, against a grid that was computed apart from this code."""

import pytest

from cracktrack.analysis.papers import correlated


def test_the_tables_match_the_reference_grid():
    rows = [row for table in correlated.run(quick=True).tables for row in table.rows]
    assert len(rows) == 12
    for _, _, _, reference, ours, _ in rows:
        assert ours == pytest.approx(reference, rel=0.1)
