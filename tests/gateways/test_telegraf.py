"""Requests as Telegraf's HTTP output makes them."""

import gzip
import json

import pytest

from cracktrack.store import keys
from tests.api.checks import statuses
from tests.assets import fuselage, panel
from tests.servers import Client, server_thread, sqlite_url
from tests.tracking.gratings import BY_GRATING, fbg_panel

PLATE = fuselage(filter={"particles": 100})
NEW_YEAR = 1767225600


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    database = sqlite_url(tmp_path_factory.mktemp("telegraf"))
    with server_thread(database, admin_key=keys.new_secret(), max_rows=20) as running:
        yield running


@pytest.fixture
def define(client):
    def defined(name, asset=PLATE):
        client.delete(f"/v1/assets/{name}")
        client.put(f"/v1/assets/{name}", json=asset).raise_for_status()

    return defined


def metric(asset, name="modbus", timestamp=NEW_YEAR, **fields):
    tags = {"host": "gateway-7"} | ({"asset": asset} if asset else {})
    return {"fields": fields, "name": name, "tags": tags, "timestamp": timestamp}


def flush(client, *metrics, text=None, **params):
    body = gzip.compress((text or json.dumps({"metrics": metrics})).encode() + b"\n")
    headers = {"Content-Type": "text/plain; charset=utf-8", "Content-Encoding": "gzip"}
    return client.post("/v1/telegraf", content=body, headers=headers, params=params)


def logged(client, asset):
    items = client.get(f"/v1/assets/{asset}/observations").json()["items"]
    return [{name: each[name] for name in each if name != "flag"} for each in items]


def test_a_batch_reaches_its_assets_and_a_resend_adds_nothing(client, define):
    define("a"), define("b")
    batch = [
        metric("a", cycles=100, size_mm=10.2, battery_v=12.6),
        metric("b", cycles=50, load_max_stress_mpa=70, load_ratio=0.1),
        metric("a", cycles=200, size_mm=10.4),
    ]
    reply = flush(client, *batch)
    assert (reply.status_code, statuses(reply.json())) == (202, ["accepted"] * 3)
    assert statuses(flush(client, *batch).json()) == ["duplicate"] * 3
    first = {"cycles": 100, "time": "2026-01-01T00:00:00Z", "source": "visual", "size_mm": 10.2}
    assert logged(client, "a")[0] == first
    assert logged(client, "b")[0]["load"] == {"max_stress_mpa": 70, "ratio": 0.1}
    assert client.get("/v1/assets/a/estimate?wait=60").json()["cycles"] == 200


def test_no_bad_metric_fails_the_batch(client, define, caplog):
    define("a")
    bad = {
        "tags.asset: is required": metric(None, "cpu", usage_idle=98.5),
        "there is no asset 'ghost'": metric("ghost", cycles=1, size_mm=10),
        "asset: should be 1 to 128": metric("a b", cycles=1, size_mm=10),
        "such as size_mm; got cycles": metric("a", cycles=2),  # Telegraf has dropped a NaN
        "size_mm: should be a valid number": metric("a", cycles=3, size_mm="10"),
        "cycles: is required": metric("a", size_mm=10),
        "timestamp: should be a Unix time": metric("a", timestamp=-1, cycles=4, size_mm=10),
        "send them apart": metric("a", cycles=5, size_mm=10, load_ratio=0),
        "unknown source 'x'": metric("a", cycles=6) | {"tags": {"asset": "a", "source": "x"}},
        "expected a JSON object": 7,
    }
    reply = flush(client, *bad.values(), metric("a", cycles=9, size_mm=10))
    *rejected, last = reply.raise_for_status().json()["results"]
    for complaint, result in zip(bad, rejected, strict=True):
        assert complaint in result["reason"]
    assert last == {"status": "accepted"}
    assert "Rejected 10 of 11 rows from Telegraf" in caplog.text


def test_a_metric_on_each_line_with_the_asset_in_the_url(client, define):
    define("a")
    lines = (json.dumps(metric(None, cycles=count, size_mm=10)) for count in (1, 2))
    assert statuses(flush(client, text="\n".join(lines), asset="a").json()) == ["accepted"] * 2


def test_time_alone_will_do_in_any_unit(client, define):
    define("a", PLATE | {"usage": {"cycles_per_hour": 10, "start_time": "2025-12-31T00:00:00Z"}})
    stamps = [*(NEW_YEAR * 1000**power for power in range(4)), "2026-01-01T00:00:00Z"]
    reply = flush(client, *(metric("a", timestamp=each, size_mm=10) for each in stamps))
    assert statuses(reply.json()) == ["accepted", *["duplicate"] * 4]
    assert logged(client, "a")[0]["cycles"] == 240


@pytest.mark.parametrize(
    ("has_gratings", "fields", "expected"),
    [
        (False, {"S01": 530, "baseline": 1}, {"microstrain": {"S01": 530}, "baseline": True}),
        (True, {"S01": 1520.7, "T": 1570}, {"wavelength_nm": {"S01": 1520.7, "T": 1570}}),
        (True, {"microstrain_S02": 611}, {"microstrain": {"S02": 611}}),
        (True, {"peaks_nm_1_0": 1520.7, "peaks_nm_1_1": 1570}, {"peaks_nm": {"1": [1520.7, 1570]}}),
    ],
)
def test_fields_become_a_frame(client, define, has_gratings, fields, expected):
    asset = fbg_panel(100, **BY_GRATING)
    asset["sources"]["visual"] = PLATE["sources"]["visual"]
    if not has_gratings:
        del asset["sources"]["fbg"]["fbg"]
    define("p", asset)
    flush(client, metric("p", "fbg", None, cycles=1, temperature_c=21, **fields))
    assert logged(client, "p") == [{"cycles": 1, "source": "fbg", "temperature_c": 21} | expected]


def test_no_reading_is_dropped_unsaid(client, define):
    define("p", panel(filter={"particles": 100}))
    flush(client, metric("p", "fbg", None, cycles=1, S01=500, s02=600))
    flush(client, both := metric("p", "fbg", None, cycles=2, S01=500, size_mm=30))
    assert [each["microstrain"] for each in logged(client, "p")] == [{"S01": 500, "S02": 600}]
    assert "send them apart" in client.post("/v1/telegraf", json=both).text


def test_a_limited_key_reaches_its_own_assets_and_learns_of_no_other(client, define):
    define("a"), define("b")
    asked = {"name": "limited", "scope": "ingest", "assets": ["a"]}
    key = client.post("/v1/keys", json=asked).json()["key"]
    batch = (metric(name, cycles=1, size_mm=10) for name in ("a", "b", "ghost", None))
    with Client(client.base_url.port, key) as gateway:
        own, *others = flush(gateway, *batch, asset="b").json()["results"]
    assert own == {"status": "accepted"}
    assert {each["reason"] for each in others} == {"this key is limited to other assets"}
    assert logged(client, "b") == []


def test_a_setting_of_telegraf_that_cannot_work_is_named(client):
    line_protocol = flush(client, text="crack,asset=a size_mm=10 1767225600000000000")
    assert 'data_format = "json"' in line_protocol.json()["detail"]
    assert "metric_batch_size" in flush(client, *[metric("a")] * 21).json()["detail"]
