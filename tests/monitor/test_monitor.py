"""The monitor on a real event loop and real threads."""

import asyncio
import threading
from dataclasses import replace
from functools import partial

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from cracktrack import tracking
from cracktrack.inference.sir import Sir
from cracktrack.monitor import Monitor, UnknownAssetError, advancing, scheduler
from cracktrack.monitor.feed import Deletion, Feed
from cracktrack.tracking import stepping
from tests.monitor.cases import PLATE, folded, plate_rows
from tests.servers import PATIENCE_S, sqlite_url, wait_until

ROWS = plate_rows(200)


@pytest.fixture
def database_url(tmp_path):
    return sqlite_url(tmp_path)


def run(database, scenario, cached_assets=4):
    async def main():
        monitor = Monitor(database, threads=1, cached_assets=cached_assets)
        async with monitor.running():
            for name in "ab":
                await monitor.define(name, PLATE, may_replace=False)
            return await scenario(monitor)

    return asyncio.run(main())


def patiently():
    return asyncio.get_running_loop().time() + PATIENCE_S


def test_backlogs_take_turns_and_a_fresh_reading_goes_first(
    database, before_each_step, monkeypatch
):
    monkeypatch.setattr(advancing, "SLICE_RECORDS", 1)
    order, permits = [], threading.Semaphore(0)
    before_each_step(lambda each: (order.append(each.id[0]), permits.acquire(timeout=PATIENCE_S)))

    async def send(monitor, name, count):
        rows = [row | {"id": f"{name}{index}"} for index, row in enumerate(ROWS[:count])]
        await monitor.define(name, PLATE, may_replace=False)
        await monitor.observe(name, rows, deadline=0)

    async def scenario(monitor):
        for name in "abc":
            await send(monitor, name, 3)
        permits.release(3)
        await asyncio.to_thread(wait_until, lambda: len(order) == 4)
        await send(monitor, "F", 1)
        permits.release(7)
        await monitor.standing("c", patiently())

    run(database, scenario)
    assert "".join(order) == "abcaFbcabc"


def test_work_that_another_process_left_is_picked_up(database, process, monkeypatch):
    monkeypatch.setattr(scheduler, "SWEEP_S", 0.01)

    async def scenario(monitor):
        await asyncio.sleep(0.05)
        with monitor.feed.subscribe("a") as mailbox:
            process.record(ROWS[:1])
            return await asyncio.wait_for(mailbox.take(), PATIENCE_S)

    assert run(database, scenario).estimate == folded(PLATE, ROWS[:1])[-1]


def test_a_failed_update_is_tried_again_at_the_start(database, process, before_each_step):
    process.define(PLATE)
    before_each_step(lambda _: 1 / 0)
    assert process.finish(ROWS[:1]).fault
    before_each_step(lambda _: None)

    async def main():
        async with Monitor(database, threads=1, cached_assets=1).running():
            await asyncio.to_thread(wait_until, process.history)

    asyncio.run(main())


def test_an_evicted_state_comes_back_the_same(database):
    async def scenario(monitor):
        for row in ROWS[::20]:
            for name in "ba":
                receipt = await monitor.observe(name, [row], patiently())
        assert monitor.cache.latest(receipt.standing.serial + 1) is None
        return receipt.standing.estimate

    assert run(database, scenario, cached_assets=1) == folded(PLATE, ROWS[::20])[-1]


def test_an_owed_move_is_made_as_upkeep_and_only_once(database, monkeypatch):
    always_moving = PLATE | {"filter": PLATE["filter"] | {"method": "sir"}}
    expected = folded(always_moving, ROWS[:2])[-1]
    movers, real_settle = [], tracking.settle

    def settle(model, state):
        if state.owes_move:
            movers.append(threading.current_thread().name)
        return real_settle(model, state)

    for module in (tracking, stepping):
        monkeypatch.setattr(module, "settle", settle)

    async def scenario(monitor):
        await monitor.define("a", always_moving, may_replace=True)
        await monitor.observe("a", ROWS[:1], patiently())
        await asyncio.to_thread(wait_until, lambda: movers)
        return (await monitor.observe("a", ROWS[1:2], patiently())).standing.estimate

    assert run(database, scenario) == expected
    assert all("upkeep" in name for name in movers)


def test_upkeep_is_not_lost_on_a_state_that_is_evicted_meanwhile(database, monkeypatch):
    always_moving = PLATE | {"filter": PLATE["filter"] | {"method": "sir"}}
    movers, real_move, both_are_in = [], Sir.move, threading.Event()

    def move(*arguments):
        both_are_in.wait(PATIENCE_S)
        movers.append(threading.current_thread().name)
        return real_move(*arguments)

    async def scenario(monitor):
        for name in "ab":
            await monitor.define(name, always_moving, may_replace=True)
            await monitor.observe(name, ROWS[:1], patiently())
        both_are_in.set()
        count = partial(
            monitor.metrics.registry.get_sample_value, "cracktrack_upkeep_seconds_count"
        )
        await asyncio.to_thread(wait_until, lambda: count() == 2)
        return (await monitor.observe("a", ROWS[1:2], patiently())).standing.estimate

    expected = folded(always_moving, ROWS[:2])[-1]
    monkeypatch.setattr(Sir, "move", move)
    assert run(database, scenario, cached_assets=1) == expected
    assert all("upkeep" in name for name in movers)


def test_deleting_an_asset_releases_those_who_wait_for_it(database, before_each_step):
    stepping, deleted = threading.Event(), threading.Event()
    before_each_step(lambda _: (stepping.set(), deleted.wait(PATIENCE_S)))

    async def scenario(monitor):
        waiting = asyncio.create_task(monitor.observe("a", ROWS[:1], patiently()))
        await asyncio.to_thread(stepping.wait, PATIENCE_S)
        await monitor.delete("a")
        deleted.set()
        with pytest.raises(UnknownAssetError):
            await waiting

    run(database, scenario)


def test_blas_has_one_thread_while_the_monitor_runs(database):
    async def scenario(_monitor):
        return await asyncio.to_thread(threadpool_info)

    with threadpool_limits(2):
        assert {pool["num_threads"] for pool in run(database, scenario)} <= {1}


def test_a_slow_listener_gets_only_the_newest_of_each_asset(process):
    a = process.define(PLATE).standing
    b = replace(a, id="b", serial=a.serial + 1)

    async def scenario():
        feed = Feed()
        with feed.subscribe(None) as fleet, feed.subscribe("a") as one:
            for edition in (1, 3, 2):
                feed.publish(replace(a, edition=edition))
            feed.publish(Deletion(b.id, b.serial))
            feed.publish(b)  # from an advance that was overtaken
            return [await fleet.take(), await fleet.take(), await one.take()]

    newest = replace(a, edition=3)
    assert asyncio.run(scenario()) == [newest, Deletion("b", b.serial), newest]
