"""The study of 5th percentiles, run short."""

import pytest

from cracktrack.analysis.papers import filtered_bayes


@pytest.mark.slow
def test_filtered_bayes_is_conservative_and_least_squares_by_the_paper_is_not():
    (table,) = filtered_bayes.run(quick=True).tables
    rows = {row[0]: dict(zip(table.columns, row, strict=True)) for row in table.rows}  # the latest
    filtered = rows["filtered Bayes"]
    assert filtered["true RUL"] + filtered["cycles"] == pytest.approx(2493, abs=0.5)
    assert (
        filtered["share above true"]
        == 0
        < rows["least squares, size error only"]["share above true"]
    )
    assert filtered["mean"] < rows["live filter"]["mean"] < filtered["true RUL"]
