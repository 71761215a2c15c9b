"""Bad input gets a 4xx that names the field and the cause, and changes nothing."""

import base64
import json

import pytest

from cracktrack.api import Settings
from tests.api.checks import fields, post, problem
from tests.monitor.cases import PANEL, PLATE
from tests.servers import server_thread, sqlite_url

PATH = "/v1/assets/panel"


@pytest.fixture(scope="module")
def prior(client):
    client.put(PATH, json=PANEL).raise_for_status()
    return client.get(f"{PATH}/estimate").json()


@pytest.fixture(autouse=True)
def _nothing_changes(client, prior):
    yield
    assert client.get(f"{PATH}/estimate").json() == prior


def size(cycles="1", size_mm="10", more=""):
    return f'{{"source": "visual", "cycles": {cycles}, "size_mm": {size_mm}{more}}}'


def frame(gauges):
    return f'{{"source": "fbg", "cycles": 1, "microstrain": {{{gauges}}}}}'


@pytest.mark.parametrize(
    ("body", "field", "cause"),
    [
        (size(size_mm="NaN"), "size_mm", "finite"),
        (size(size_mm="-Infinity"), "size_mm", "finite"),
        (size(size_mm="1e999"), "size_mm", "finite"),
        (size(size_mm="9" * 5000), "size_mm", "finite"),
        (size(size_mm='"10"'), "size_mm", "number"),
        (size(size_mm="[" * 200 + "]" * 200), "size_mm" + ".0" * 16, "nested"),
        (size(cycles="-1"), "cycles", "greater"),
        (size(cycles="1e30"), "cycles", "less"),
        (size(cycles="true"), "cycles", "number"),
        (size(more=', "size_mm": 11'), "size_mm", "more than once"),
        (size(more=', "size": 11'), "size", "not a known field"),
        (size(more=', "id": "a\\u0000"'), "id", "printable"),
        (size(more=', "id": "\\udc00"'), "id", "surrogate"),
        (size(more=', "\\udc00": 1'), "'\\udc00'", "surrogate"),
        (size(more=', "time": "yesterday"'), "time", "RFC 3339"),
        ('{"source": "radar", "cycles": 1}', "source", "unknown source"),
        ('{"source": ["fbg"], "cycles": 1}', "source", "unknown source"),
        (frame('"S01": NaN'), "microstrain.S01", "finite"),
        (frame('"S99": 1'), "microstrain.S99", "unknown gauge"),
        (frame('"S01": 1, "S01": 2'), "microstrain.S01", "more than once"),
        ("12", "", "JSON object"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_observation(client, body, field, cause):
    [error] = problem(client.post(f"{PATH}/observations", content=body), 422)["errors"]
    assert error["field"] == field
    assert cause in error["reason"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "line 1, column 1"),
        (b'{"cycles": 1,\n', "line 2"),
        (b'{"id": "\xff"}', "UTF-8"),
        (b'{"id": "\x00"}', "control character"),
        (b"[" * 100_000, "nested"),
    ],
    ids=lambda value: ascii(value[:12]),
)
def test_a_body_that_is_not_json(client, body, cause):
    for reply in (
        client.put(PATH, content=body),
        client.post(f"{PATH}/observations", content=body),
    ):
        assert cause in problem(reply, 400)["detail"]


@pytest.mark.parametrize(
    ("good", "bad", "field"),
    [
        ("35000", "NaN", "load.max_force_n"),
        ("35000", '1, "max_force_n": 2', "load.max_force_n"),
        ('"fbg"', '"\\ud800"', "sources.'\\ud800'"),
        ('"reference-panel"', '"reference-panel", "sha256": "\\u0000"', "structure.sha256"),
    ],
)
def test_a_definition_that_python_alone_would_read(client, good, bad, field):
    body = json.dumps(PANEL).replace(good, bad)
    assert fields(client.put(f"{PATH}?replace=true", content=body)) == [field]


@pytest.mark.parametrize("name", ["a b", "%00", "a%0A", "%ff", "é", "-a", ".a", "a" * 129])
def test_an_odd_id(client, name):
    assert fields(client.put(f"/v1/assets/{name}", json=PLATE)) == ["id"]


@pytest.mark.parametrize(
    "query",
    [
        *(f"/panel/estimate?wait={value}" for value in ("nan", "inf", "-1", "soon", "")),
        *(f"/panel/rul?quantiles={value}" for value in ("2", "0.1,x", "nan")),
        "/panel/rul?at_cycles=-5",
        "/panel/estimate?wiat=1",
        "/panel/history?limit=0",
        "/panel/history?format=xml",
        "/panel/history?after=%ff",
        "/panel/observations?after=bm90IGpzb24",
        "?after=" + base64.urlsafe_b64encode(b'["\\u0000"]').decode(),
        "?limit=" + "9" * 30,
        "?sort=colour",
        "?status=%00",
    ],
)
def test_a_bad_parameter(client, query):
    assert fields(client.get(f"/v1/assets{query}")) == [query.partition("?")[2].partition("=")[0]]


def test_a_bad_wait_stores_nothing(client):
    assert fields(client.post(f"{PATH}/observations?wait=-1", content=size())) == ["wait"]


def test_the_routers_own_errors_are_problems_too(client):
    assert "/v2/" in problem(client.get("/v2/%00"), 404)["detail"]
    wrong_method = client.put(f"{PATH}/estimate")
    problem(wrong_method, 405)
    assert wrong_method.headers["allow"] == "GET"
    assert client.post(PATH).headers["allow"] == "DELETE, GET, PUT"
    assert client.put(f"{PATH}/observations").headers["allow"] == "GET, POST"


def test_an_unknown_compression_is_refused_by_name(client):
    reply = client.post(f"{PATH}/observations", content=b"1", headers={"content-encoding": "br"})
    assert "'br'" in problem(reply, 415)["detail"]


def test_a_reply_stays_small_however_much_is_wrong(client):
    unknown = {f"{'x' * 1000}{index}": 1 for index in range(500)}
    reply = post(client, PATH, json.loads(size()) | unknown)
    assert problem(reply, 422)["detail"].endswith("and 480 more")
    assert len(reply.content) < 12_000


def test_the_limits_on_size(tmp_path):
    with server_thread(sqlite_url(tmp_path), max_body_mb=0.01, max_rows=2) as client:
        client.put(PATH, json=PLATE).raise_for_status()
        for body in (b" " * 20_000, iter([b" " * 2000] * 10)):  # with a length, and in chunks
            reply = client.post(f"{PATH}/observations", content=body)
            assert "0.01 MB" in problem(reply, 413)["detail"]
        assert "at most 2 rows, got 3" in problem(post(client, PATH, [{}] * 3), 413)["detail"]


@pytest.mark.parametrize(("name", "value"), [("threads", 0), ("budget_ms", float("nan"))])
def test_a_bad_setting(name, value):
    with pytest.raises(ValueError, match=name):
        Settings(**{name: value})
