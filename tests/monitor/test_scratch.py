import tempfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.resample_move import ResampleMove
from cracktrack.monitor import Limits
from cracktrack.monitor.advancing import advance
from cracktrack.monitor.cache import Cache
from cracktrack.monitor.defining import define
from cracktrack.monitor.recent import Recent
from cracktrack.monitor.recording import record
from cracktrack.monitor.scratch import Scratch
from cracktrack.store import Database
from tests.monitor.cases import PANEL, folded, panel_rows
from tests.servers import sqlite_url

KB = np.arange(125.0)


@pytest.fixture
def scratch():
    yield (opened := Scratch(3_500))
    opened.close()


def test_arrays_come_back_in_their_order_and_only_at_their_version(scratch):
    arrays = {
        "f": np.asfortranarray(np.eye(3, 5, dtype="f4")),
        "odd": np.ones(3, "u1"),
        "x": KB,
        "none": KB[:0],
    }
    scratch.put("a", 1, arrays)
    found = scratch.get("a", 1)
    for name, array in arrays.items():
        assert_array_equal(found[name], array, strict=True)
    assert np.isfortran(found["f"])
    assert scratch.get("a", 2) is scratch.get("b", 1) is None


def test_whatever_is_put_the_file_stays_bounded_and_what_it_gives_is_right(scratch):
    rng, last, hits = np.random.default_rng(0), {}, 0
    for version in range(500):
        key, other = rng.integers(6, size=2)
        last[key] = version, rng.random(rng.integers(1, 500))
        scratch.put(key, version, {"x": last[key][1]})
        if other in last and (found := scratch.get(other, last[other][0])):
            assert_array_equal(found["x"], last[other][1])
            hits += 1
        assert scratch.size_bytes <= 3_500
    assert hits > 50


def test_a_temporary_folder_that_cannot_be_used_is_only_a_miss(scratch, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    scratch.put("a", 1, {"x": KB})
    assert scratch.get("a", 1) is None


def test_memory_is_bounded_in_bytes_and_the_newest_always_stays():
    recent = Recent(10, capacity_bytes=100)
    assert recent.put(1, (0,), "a", 60) == recent.put(2, (0,), "b", 30) == []
    assert recent.get(1) == "a"
    assert recent.put(3, (0,), "c", 30) == [(2, (0,), "b")]
    assert [value for *_, value in recent.put(4, (0,), "d", 500)] == ["a", "c"]
    assert (recent.get(4), recent.size_bytes) == ("d", 500)


@pytest.mark.slow
def test_assets_that_evict_each_other_get_the_same_estimates_and_redo_no_work(
    tmp_path, monkeypatch
):
    rows = sorted(panel_rows(9), key=lambda row: (row["cycles"], row.get("source", "")))
    work = []
    for owner, name in ((Cloud, "_integrate"), (ResampleMove, "move")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args, real=real: work.append(1) or real(*args))

    def tracked(folder, limits):
        folder.mkdir()
        database, cache, estimates = Database.open(sqlite_url(folder)), Cache(9, limits), []
        for at, row in enumerate(rows):
            for name in "ab":
                if at == 0:
                    define(database, cache, name, PANEL, may_replace=False)
                record(database, cache, name, [row])
                standing = advance(database, cache, name)
                if at < len(rows) - 1:
                    cache.latest(standing.serial).settled()
                estimates.append(standing.estimate)
        cache.close()
        database.close()
        done, work[:] = len(work), []
        return estimates[::2], done, set(cache.lookups)

    roomy, least, _ = tracked(tmp_path / "roomy", Limits())
    tight, with_scratch, places = tracked(tmp_path / "tight", Limits(cache_mb=0.01))
    bare, without, _ = tracked(tmp_path / "bare", Limits(cache_mb=0.01, scratch_mb=0))
    assert roomy == tight == bare == folded(PANEL, rows)
    assert (least, places) == (with_scratch, {"scratch"})
    assert without > 1.3 * least
