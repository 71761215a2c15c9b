from collections import Counter

import numpy as np
import pytest

from cracktrack.monitor import ConflictError, advancing
from cracktrack.monitor.retracting import RetractionRequest, retract
from cracktrack.tracking import record_notices
from tests.assets import merged, trouble
from tests.monitor.cases import PLATE, folded, plate_rows, shuffled

ROWS = plate_rows(40)


@pytest.fixture(autouse=True)
def _plate_in_slices_of_four(process, monkeypatch):
    monkeypatch.setattr(advancing, "SLICE_RECORDS", 4)
    monkeypatch.setattr(advancing, "SLICE_S", float("inf"))
    process.define(PLATE)


def take_back(process, row, correction=0):
    request = RetractionRequest(cycles=row["cycles"], correction=correction)
    return retract(process.database, process.cache, "a", request)


def figures(estimate):
    return estimate.model_dump(exclude={"observations"})


def verdicts(receipt):
    return [result.verdict for result in receipt.results]


@pytest.mark.parametrize("at", [0, 20, 39])
@pytest.mark.slow
def test_the_estimate_is_as_if_the_record_had_never_been_sent(process, at):
    before = process.finish(ROWS).estimate
    shown = take_back(process, ROWS[at]).standing
    assert (shown.estimate, shown.pending) == (before, 1)
    after = process.finish()
    assert figures(after.estimate) == figures(folded(PLATE, ROWS[:at] + ROWS[at + 1 :])[-1])
    assert (after.pending, after.estimate.observations) == (0, 40)


def test_a_recent_record_costs_a_short_replay(process, before_each_step):
    process.finish(ROWS)
    before_each_step((replayed := []).append)
    take_back(process, ROWS[37])
    process.finish()
    assert 2 <= len(replayed) < 20


def test_a_correction_takes_its_place_and_a_resend_brings_nothing_back(process):
    wrong, also_wrong = (ROWS[5] | {"size_mm": ROWS[5]["size_mm"] + off} for off in (1, 2))
    process.finish([*ROWS[:5], wrong, *ROWS[6:10]])
    assert verdicts(process.record([ROWS[5]])) == ["clash"]
    assert [verdicts(take_back(process, wrong)) for _ in range(2)] == [["accepted"], ["duplicate"]]
    assert verdicts(process.record([wrong, also_wrong, ROWS[5]])) == [
        "duplicate",
        "accepted",
        "clash",
    ]
    with pytest.raises(ConflictError):  # as when the first retraction is sent again
        take_back(process, wrong)
    take_back(process, also_wrong, correction=1)
    sent = [wrong, also_wrong, ROWS[5], ROWS[5], wrong]
    assert verdicts(process.record(sent)) == ["duplicate"] * 2 + ["accepted"] + ["duplicate"] * 2
    assert process.finish().pending == 0
    assert process.history() == folded(PLATE, ROWS[:10])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_any_interleaving_with_unfinished_replays_ends_in_the_same_estimate(process, seed):
    rng, pair, standing = np.random.default_rng(seed), (process, process.another()), {}
    retracted = Counter()
    for row in shuffled(ROWS, seed):
        process.record([row])
        standing[row["cycles"]] = row
        if rng.random() < 0.4:
            gone = standing.pop(rng.choice(list(standing)))
            take_back(process, gone, retracted[gone["cycles"]])
            retracted[gone["cycles"]] += 1
            if rng.random() < 0.5:
                standing[gone["cycles"]] = gone | {"size_mm": gone["size_mm"] + 0.1}
                assert verdicts(process.record([standing[gone["cycles"]]])) == ["accepted"]
        for _ in range(rng.integers(3)):
            shown = pair[rng.integers(2)].advance()
            assert shown.due == (shown.pending > 0)
            if not shown.pending:
                assert figures(shown.estimate) == figures(folded(PLATE, standing.values())[-1])
    assert figures(process.finish().estimate) == figures(folded(PLATE, standing.values())[-1])


def test_a_correction_is_not_given_the_verdict_on_what_it_replaces(process):
    process.finish([*ROWS[:5], wild := ROWS[5] | {"size_mm": 900}])
    take_back(process, wild)
    process.record([ROWS[5]])
    assert process.flags() == [None] * 6


def test_retracted_records_do_not_age_a_warning(process, monkeypatch):
    monkeypatch.setattr(record_notices, "_SHOWN_FOR", 3)
    process.finish([*ROWS[:5], ROWS[5] | {"size_mm": 900}, *ROWS[6:10]])
    for row in ROWS[6:10]:
        take_back(process, row)
    assert "implausible_reading" in trouble(process.finish().estimate.warnings)


def test_a_retraction_outlasts_a_new_definition(process):
    process.finish(ROWS[:8])
    take_back(process, ROWS[3])
    process.define(weaker := merged(PLATE, {"failure": {"toughness_mpa_sqrt_m": 27}}), replace=True)
    after = process.finish()
    assert figures(after.estimate) == figures(folded(weaker, ROWS[:3] + ROWS[4:8])[-1])
    assert after.pending == 0


def test_retracting_the_record_that_an_update_fails_at_frees_the_asset(process, before_each_step):
    before_each_step(lambda record: 1 / (record.cycles != ROWS[5]["cycles"]))
    assert process.finish(ROWS[:10]).fault
    take_back(process, ROWS[5])
    after = process.finish()
    assert (after.fault, after.pending) == (None, 0)
