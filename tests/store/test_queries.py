from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sqlalchemy import func, select, update

from cracktrack.bundles import BundleError, shipped_bundle
from cracktrack.store import appending, assets, bundles, history, log, snapshots, tables
from cracktrack.store.cursor import START, Cursor
from cracktrack.store.paging import Window
from cracktrack.tracking import SizeReading
from tests.assets import estimate_after
from tests.monitor.cases import PLATE, shuffled

DEFINITION = assets.Definition({}, {})


@pytest.fixture(scope="module")
def prior():
    return estimate_after(PLATE)


@pytest.fixture
def serial(database, prior):
    with database.write() as connection:
        return assets.create(connection, DEFINITION, prior).serial


def reading(cycles, size_mm=10, source="visual", **fields):
    return SizeReading(cycles=cycles, size_mm=size_mm, source=source, **fields)


def append(database, serial, readings):
    with database.write() as connection:
        standing = assets.lock(connection, serial)
        return appending.append(
            connection, standing, [appending.Entry.of(each) for each in readings]
        )


def count_of(connection, table):
    return connection.scalar(select(func.count()).select_from(table))


def test_identity_tells_a_resend_from_a_clash(database, serial):
    append(database, serial, [reading(1), reading(2, id="x")])
    cases = [
        (reading(1), "duplicate"),
        (reading(1, size_mm=11), "clash"),
        (reading(1, source="other"), "accepted"),
        (reading(1, id="y"), "accepted"),
        (reading(3, id="x"), "clash"),
        (reading(4), "accepted"),
        (reading(4), "duplicate"),
        (reading(4, size_mm=11), "clash"),
    ]
    appended = append(database, serial, [each for each, _ in cases])
    assert appended.verdicts == [verdict for _, verdict in cases]
    assert appended.standing.received == 5
    assert appended.reach == Cursor(reading(4).key, 5)


def test_racing_writers_store_each_record_once(database, serial):
    readings = [reading(cycles) for cycles in range(600)]  # more than one look-up takes
    with ThreadPoolExecutor(4) as pool:
        appends = list(
            pool.map(lambda n: append(database, serial, shuffled(readings, n)), range(4))
        )
    assert sum(each.verdicts.count("accepted") for each in appends) == 600
    assert sum(each.verdicts.count("duplicate") for each in appends) == 1800


def test_the_log_is_in_the_order_of_python(database, serial):
    names = ["a", "B", "_", "é", "10", "9", "a b", "\uff5e", "\U0001f600"]
    readings = [reading(5, source=source, id=name) for source in names for name in names]
    readings += [reading(cycles) for cycles in (0.1, 0.1 + 1e-16, 1e12 - 0.5, 1e12)]
    append(database, serial, shuffled(readings))
    found, key = [], START.key
    with database.read() as connection:
        while page := log.following(connection, serial, Cursor(key, len(readings)), 7):
            found, key = found + [each.observation for each in page], page[-1].observation.key
    assert found == sorted(readings, key=lambda each: each.key)


def test_late_records_are_found_by_arrival(database, serial):
    append(database, serial, [reading(1), reading(9)])
    standing = append(database, serial, [reading(7), reading(5)]).standing
    with database.read() as connection:
        assert log.earliest_since(connection, serial, 2) == reading(5).key
        assert log.earliest_since(connection, serial, 4) is None
        assert log.end(connection, standing) == Cursor(reading(9).key, 4)
        assert log.following(connection, serial, Cursor(reading(1).key, 2), 9) == [
            (reading(9), None)
        ]


def test_truncating_the_history_undoes_a_reinstatement(database, serial, prior):
    first, second = reading(1), reading(2)
    append(database, serial, [first, second])
    steps = [
        history.Step(first.key, prior.model_copy(update={"observations": 1}), "odd"),
        history.Step(second.key, prior.model_copy(update={"observations": 2}), None, [first.key]),
    ]
    with database.write() as connection:
        history.extend(connection, serial, steps)
        assert [each.flag for each in log.page(connection, serial, Window(9))] == [None, None]
        history.truncate(connection, serial, first.key, 1)
        assert [each.flag for each in log.page(connection, serial, Window(9))] == ["odd", None]
        assert history.page(connection, serial, Window(9)) == steps[:1]


def test_particles_are_stored_once_and_go_with_their_last_snapshot(database, serial):
    arrays = {"particles": np.arange(5.0), "rest": np.ones(2)}
    second = snapshots.pack(2, 2, START, arrays, shared=1)
    with database.write() as connection:
        snapshots.add(connection, serial, snapshots.pack(1, 1, START, arrays, None), keep=[])
        snapshots.add(connection, serial, second, keep=[])
        assert snapshots.listed(connection, serial) == [second.snapshot]
        np.testing.assert_equal(snapshots.load(connection, serial, second.snapshot), arrays)
        snapshots.add(connection, serial, snapshots.pack(3, 3, START, arrays, None), keep=[])
        assert list(connection.scalars(select(tables.particles.c.revision))) == [3]


def test_removal_leaves_no_row_and_frees_the_id_but_not_the_serial(database, serial, prior):
    append(database, serial, [reading(1)])
    with database.write() as connection:
        packed = snapshots.pack(1, 1, START, {"particles": np.ones(1)}, None)
        snapshots.add(connection, serial, packed, keep=[])
        history.extend(connection, serial, [history.Step(reading(1).key, prior, None)])
        assert assets.create(connection, DEFINITION, prior) is None
        assert assets.remove(connection, prior.asset) == serial
        assert {count_of(connection, table) for table in tables.metadata.sorted_tables} == {0}
        assert assets.create(connection, DEFINITION, prior).serial > serial


def test_a_bundle_is_kept_once_and_checked_when_read(database):
    bundle = shipped_bundle("reference-panel")
    with database.write() as connection:
        assert bundles.find(connection, bundle.sha256) is None
        bundles.keep(connection, bundle)
        bundles.keep(connection, bundle)
        assert dict(bundles.find(connection, bundle.sha256).files) == dict(bundle.files)
        network = update(tables.bundle_files).where(tables.bundle_files.c.name == "strain.onnx")
        connection.execute(network.values(content=b"damaged"))
        with pytest.raises(BundleError, match="hash"):
            bundles.find(connection, bundle.sha256)
