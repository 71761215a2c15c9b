import pytest
from sqlalchemy import delete, event, update

from cracktrack import tracking
from cracktrack.monitor import advancing
from cracktrack.monitor.estimates import current
from cracktrack.store import tables
from tests.assets import merged, size_rows
from tests.monitor.cases import PLATE, folded, plate_rows, shuffled

ROWS = plate_rows(40)
WEAKER = merged(PLATE, {"failure": {"toughness_mpa_sqrt_m": 27}})


@pytest.fixture(scope="module")
def expected():
    return folded(PLATE, ROWS)


@pytest.fixture(autouse=True)
def _plate_in_slices_of_four(process, monkeypatch):
    monkeypatch.setattr(advancing, "SLICE_RECORDS", 4)
    monkeypatch.setattr(advancing, "SLICE_S", float("inf"))
    process.define(PLATE)


def once(action):
    actions = [action]
    return lambda _: actions and actions.pop()()


def test_a_backlog_shows_progress_slice_by_slice(process, expected):
    assert process.record(ROWS[:10]).standing.pending == 10
    standings = [process.advance() for _ in range(3)]
    assert [(each.pending, each.due) for each in standings] == [(6, True), (2, True), (0, False)]
    assert [each.estimate for each in standings] == [expected[3], expected[7], expected[9]]


@pytest.mark.slow
def test_any_interleaving_of_two_processes_gives_the_in_order_history(process, expected):
    pair, shown = (process, process.another()), 0
    for index, row in enumerate(shuffled(ROWS)):
        pair[index % 2].record([row])
        standing = pair[index % 3 % 2].advance()  # one slice, so replays are left unfinished
        assert standing.estimate.observations >= shown
        shown = standing.estimate.observations
    assert process.finish().estimate == expected[-1]
    assert process.history() == expected


def test_a_replay_keeps_the_last_estimate_on_show_until_it_catches_up(process, expected):
    before = process.finish(ROWS[1:])
    receipt = process.record(ROWS[:1])
    replaying = [process.advance() for _ in range(9)]
    assert {(each.pending, each.edition) for each in replaying} == {(1, before.edition)}
    assert all(each.estimate == before.estimate for each in replaying)
    assert not any(each.cursor.covers(receipt.reach) for each in replaying)
    assert before.cursor in [each.cursor for each in process.snapshots()]
    after = process.advance()
    assert after.cursor.covers(receipt.reach)
    assert (after.pending, after.estimate) == (0, expected[-1])


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.slow
def test_a_backfill_does_not_freeze_the_live_estimate(process, restarts, expected):
    old, stored, live = ROWS[:10], ROWS[10:30], ROWS[30:]
    process.finish(stored)
    receipts, standings = [], []
    for pair in zip(old, live, strict=True):
        receipts += [process.record([row]) for row in pair]
        standings.append((process.another() if restarts else process).advance())

    # The first replay is of 22 records, so it takes six slices however many more arrive.
    shown = standings[5]
    assert shown.estimate == folded(PLATE, [old[0], *stored, live[0]])[-1]
    assert shown.pending == 10
    assert [shown.cursor.covers(each.reach) for each in receipts] == [True] * 2 + [False] * 18
    assert process.finish().estimate == expected[-1]
    assert process.history() == expected


def test_a_late_record_can_get_an_asset_past_a_fault(process, before_each_step, expected):
    seen = []

    def fail_without_the_first(observation):
        seen.append(observation.cycles)
        if observation.cycles == ROWS[3]["cycles"] and ROWS[0]["cycles"] not in seen:
            raise ZeroDivisionError

    before_each_step(fail_without_the_first)
    assert process.finish(ROWS[1:6]).fault
    assert current(process.finish(ROWS[:1])) == expected[5]


def test_a_slightly_late_record_replays_little(process, before_each_step, expected):
    process.finish(ROWS[:37] + ROWS[38:])
    stepped = []
    before_each_step(stepped.append)
    assert process.another().finish([ROWS[37]]).estimate == expected[-1]
    assert 3 <= len(stepped) <= 12


def test_a_late_record_that_arrives_during_a_slice_is_not_missed(
    process, before_each_step, expected
):
    process.record(ROWS[1:4])
    before_each_step(once(lambda: process.record(ROWS[:1])))  # so no write lock is held, either
    assert process.advance().pending == 1
    assert process.finish().estimate == expected[3]


def test_the_slower_of_two_advances_commits_nothing(process, before_each_step, expected):
    process.record(ROWS[:8])
    before_each_step(once(process.another().finish))
    assert process.advance().estimate == expected[7]
    assert process.history() == expected[:8]


def test_a_replacement_voids_a_running_advance(process, before_each_step):
    process.finish(ROWS[:4])
    process.record(ROWS[4:8])
    before_each_step(once(lambda: process.another().define(WEAKER, replace=True)))
    assert process.advance().pending == 8
    process.finish()
    assert process.history() == folded(WEAKER, ROWS[:8])


def test_a_running_advance_leaves_a_new_asset_of_the_same_id_alone(process, before_each_step):
    process.record(ROWS[:4])
    before_each_step(once(lambda: (process.remove(), process.another().define(WEAKER))))
    assert process.advance() is None
    process.finish(ROWS[4:6])
    assert process.history() == folded(WEAKER, ROWS[4:6])


def test_a_failing_step_keeps_the_work_before_it_and_loses_nothing(
    process, before_each_step, expected
):
    def fail_at_the_third(observation):
        if observation.cycles == ROWS[2]["cycles"]:
            raise ZeroDivisionError

    before_each_step(fail_at_the_third)
    for _ in range(2):
        shown = current(process.finish(ROWS[:6]))
        assert (shown.observations, shown.pending) == (2, 4)
        assert shown.warnings[-1].code == "update_failed"
        assert "ZeroDivisionError" in shown.warnings[-1].message
    before_each_step(lambda _: None)
    assert current(process.finish()) == expected[5]


def test_an_estimate_with_a_nan_is_a_fault_and_is_not_stored(process, monkeypatch, expected):
    process.finish(ROWS[:1])
    broken = expected[1].model_copy(update={"beyond_horizon": float("nan")})
    monkeypatch.setattr(tracking, "estimate", lambda *_: broken)
    standing = process.finish(ROWS[1:2])
    assert standing.fault
    assert standing.estimate == expected[0]


@pytest.mark.parametrize(
    "damage", [update(tables.snapshots).values(content=b"CTRK damaged"), delete(tables.particles)]
)
def test_unreadable_state_is_rebuilt_from_the_log(process, damage, expected):
    process.finish(ROWS[:14])
    with process.database.write() as connection:
        connection.execute(damage)
    assert process.another().finish(ROWS[14:15]).estimate == expected[14]
    assert process.history() == expected[:15]


def test_flags_follow_the_in_order_result(process):
    process.finish(size_rows([0, 1, 2, 4], [10, 20, 20, 20]))
    assert process.flags() == [None] * 4  # three that agree are believed
    process.finish(size_rows([3], [10]))
    wild = "implausible_reading"
    assert process.flags() == [None, wild, wild, None, wild]


@pytest.mark.slow
def test_an_update_costs_the_same_after_ten_times_the_history(process):
    rows = plate_rows(202)

    def cost_of(row):
        """The statements run, and on SQLite the instructions that they took."""
        statements, instructions = [], []

        def count(_connection, cursor, statement, *_):
            statements.append(statement)
            if hasattr(cursor.connection, "set_progress_handler"):
                cursor.connection.set_progress_handler(lambda: instructions.append(1), 1)

        event.listen(process.database._engine, "before_cursor_execute", count)
        process.finish([row])
        event.remove(process.database._engine, "before_cursor_execute", count)
        process.database.close()  # and with it the handlers
        return len(statements), len(instructions)

    process.finish(rows[:20])
    early_statements, early_instructions = cost_of(rows[20])
    process.finish(rows[21:201])
    late_statements, late_instructions = cost_of(rows[201])
    assert late_statements <= early_statements + 1  # a move stores new particles
    assert late_instructions <= 1.3 * early_instructions
