"""Cross-validation: who learns from whom, and what each variant is."""

from typing import NamedTuple

import pytest

from cracktrack import tracking
from cracktrack.analysis import BacktestError, BacktestSettings, Evaluation, backtest, backtesting
from cracktrack.analysis.folds import cross_validation_folds
from tests.analysis.fleets import cut_short, parsed, simulated, template
from tests.assets import model_of, run, size_rows

FLEET = [simulated(template(), seed) for seed in range(4)]
RUN_OUT = cut_short(simulated(template(), 9), 5)
SETTINGS = BacktestSettings(variants=["fleet", "template", "sir", "plain-law"], folds=2)


class Lesson(NamedTuple):
    scatter: float
    histories: list
    prior: tracking.FleetPrior


def watched(*arguments, **options):
    """A backtest, and each thing that was learned for it."""
    lessons = []

    def learn(model, histories):
        learned = tracking.learn_fleet(model, histories)
        lessons.append(Lesson(model.definition.growth.scatter, histories, learned.prior))
        return learned

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(backtesting, "learn_fleet", learn)
        return backtest(*arguments, **options), lessons


@pytest.fixture(scope="module")
def compared():
    return watched(*parsed(template(), [*FLEET, RUN_OUT]), SETTINGS)


def names(histories):
    return [each.name for each in histories]


def track_named(evaluation, variant, name):
    return next(each for each in evaluation.variants[variant].tracks if each.name == name)


@pytest.mark.slow
def test_each_fold_learns_once_for_each_law_from_all_the_others(compared):
    evaluation, lessons = compared
    assert sorted(name for fold in evaluation.folds for name in fold.scored) == [
        each["name"] for each in FLEET
    ]
    assert [(each.scatter, names(each.histories)) for each in lessons] == [
        (scatter, sorted({"S0", "S1", "S2", "S3", "S9"} - set(fold.scored)))
        for fold in evaluation.folds
        for scatter in (0.1, 0)
    ]
    assert list(evaluation.unscored) == ["S9"]


@pytest.mark.parametrize(
    ("variant", "changes"),
    [
        ("fleet", {}),
        ("template", {}),
        ("sir", {"filter": {"method": "sir"}}),
        ("plain-law", {"growth": {"scatter": 0}}),
    ],
)
def test_a_variant_is_an_asset_of_the_fleet_that_never_saw_it(compared, variant, changes):
    evaluation, lessons = compared
    definition = model_of(template(**changes)).definition
    for history in FLEET:
        (prior,) = (
            None if variant == "template" else each.prior
            for each in lessons
            if each.scatter == definition.growth.scatter
            and history["name"] not in names(each.histories)
        )
        model = tracking.build_model(tracking.inherit(definition, {}, prior), fleet_prior=prior)
        state, _ = run(model, size_rows(history["cycles"][:3], history["size_mm"][:3]))
        served = tracking.estimate(model, state, "a").rul_cycles
        forecast = track_named(evaluation, variant, history["name"]).forecasts[2]
        assert (forecast.p05, forecast.p50, forecast.p95) == (served.p05, served.p50, served.p95)


def test_a_historys_future_reaches_the_other_folds_and_never_its_own_forecasts(compared):
    before, cycles = compared[0], FLEET[0]["cycles"]
    slower = FLEET[0] | {"cycles": [*cycles[:5], *(1.3 * each for each in cycles[5:])]}
    after = backtest(*parsed(template(), [slower, *FLEET[1:], RUN_OUT]), BacktestSettings(folds=2))

    def medians(evaluation, name):
        return [each.p50 for each in track_named(evaluation, "fleet", name).forecasts[:5]]

    taught = next(fold for fold in after.folds if "S0" in fold.trained_on).scored[0]
    assert medians(after, "S0") == medians(before, "S0")
    assert medians(after, taught) != medians(before, taught)


@pytest.mark.slow
def test_neither_processes_nor_the_order_of_histories_change_a_result(compared):
    told = []
    arguments = parsed(template(), [RUN_OUT, *reversed(FLEET)])
    again = backtest(*arguments, SETTINGS, jobs=2, progress=lambda *call: told.append(call))
    assert again == compared[0]
    stages = (("Learning", 4), ("Filtering", 16))
    assert told == [(stage, done, total) for stage, total in stages for done in range(total + 1)]


def test_the_json_reads_back(compared):
    assert Evaluation.model_validate_json(compared[0].model_dump_json()) == compared[0]


@pytest.mark.parametrize(
    ("count", "sizes"), [(23, [3] * 3 + [2] * 7), (10, [1] * 10), (3, [1] * 3)]
)
def test_folds_are_even_and_leave_one_out_of_a_few(count, sizes):
    documents = [{"name": f"{n}", "cycles": [0, 1 + n], "size_mm": [10, 40]} for n in range(count)]
    histories = [tracking.CrackHistory(**each) for each in documents]
    folds = cross_validation_folds(histories, names(histories), 10, seed=0)
    assert [len(fold.scored) for fold in folds] == sizes
    assert all(sorted(f.scored + f.trained_on) == sorted(names(histories)) for f in folds)
    assert count < 10 or folds != cross_validation_folds(histories, names(histories), 10, seed=1)


def test_a_copy_under_another_name_is_held_out_with_its_original():
    _, histories = parsed(template(), [*FLEET, FLEET[0] | {"name": "copy"}])
    folds = cross_validation_folds(histories, names(histories), 10, seed=0)
    assert sorted(fold.scored for fold in folds) == [["S0", "copy"], ["S1"], ["S2"], ["S3"]]


@pytest.mark.parametrize("degrade_training", [False, True])
def test_a_training_set_is_learned_without_the_scored_histories(degrade_training):
    model, training = parsed(template(), [FLEET[0] | {"name": "copy"}, *FLEET[1:3]])
    _, scored = parsed(template(), [FLEET[0], FLEET[3] | {"name": "S1"}])
    settings = BacktestSettings(every_cycles=400, noise_mm=0.2, degrade_training=degrade_training)
    evaluation, (lesson,) = watched(model, scored, settings, training=training)
    assert names(lesson.histories) == ["S1", "S2"]
    if degrade_training:
        assert all(each.cycles[:3] == (0, 400, 800) for each in lesson.histories)
    else:
        assert lesson.histories == list(training[1:])
    assert "left history 'copy' out of training" in evaluation.notes[0]
    assert "both sets have history 'S1', with different readings" in evaluation.notes[1]


@pytest.mark.parametrize(
    ("histories", "message"),
    [
        ([RUN_OUT], r"no history can be scored.*\nhistory 'S9' stops at"),
        ([{"name": "a", "cycles": [950, 1000], "size_mm": [25, 30]}], "no reading by 90%"),
        (FLEET[:1], "nothing is left to learn from"),
    ],
)
def test_a_backtest_that_cannot_be_done_says_why(histories, message):
    with pytest.raises(BacktestError, match=message):
        backtest(*parsed(template(), histories))


def test_a_name_is_taken_once():
    model, histories = parsed(template(), FLEET)
    with pytest.raises(BacktestError, match="history 'S0': a name can be given only once"):
        backtest(model, [*histories, histories[0]])
