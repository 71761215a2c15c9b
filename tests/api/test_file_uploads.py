"""A file posted to an asset's observations."""

import gzip
import json

import pytest

from tests.api.checks import problem
from tests.monitor.cases import PLATE

ROWS = [{"cycles": 100 * n, "size_mm": 10 + n / 8} for n in (1, 2, 3)]
CSV = "cycles,size_mm\n" + "".join(f"{row['cycles']},{row['size_mm']}\n" for row in ROWS)
LINES = "".join(f"{json.dumps(row)}\n" for row in ROWS)
UNTIDY = "Rig 4\nCycles;Size (mm);note\n100;10,5;ok\nx;11;\n300;;lost\n400;-1\n500;11,25\n"


def post(client, path, content=None, media_type="text/csv", **params):
    headers = {"content-type": media_type}
    return client.post(f"{path}/observations", content=content, headers=headers, params=params)


def stored(client, path):
    return client.get(f"{path}/observations").json()["items"]


@pytest.mark.parametrize(
    "body",
    [
        {"content": CSV},
        {"content": CSV.encode("utf-16"), "headers": {"content-type": "text/csv"}},
        {"content": CSV, "headers": {"content-type": "application/x-www-form-urlencoded"}},
        {"content": gzip.compress(CSV.encode()), "headers": {"content-encoding": "gzip"}},
        {"content": LINES},
        {"content": LINES.replace("\n", "\r")},
        {"content": LINES, "headers": {"content-type": "application/x-ndjson"}},
        {"files": {"file": ("a.csv", CSV)}},
        {"files": {"any": ("a.json", json.dumps(ROWS, indent=1))}},
    ],
)
def test_a_file_holds_what_its_json_would(client, plate, body):
    reply = client.post(f"{plate}/observations", params={"wait": 30}, **body)
    assert [each["status"] for each in reply.json()["results"]] == ["accepted"] * 3
    again = client.post(f"{plate}/observations", json=ROWS).json()
    assert again == {"results": [{"status": "duplicate"}] * 3, "estimate": reply.json()["estimate"]}


@pytest.mark.parametrize("media_type", ["text/plain", "text/csv", "application/octet-stream"])
def test_json_under_another_type_is_still_json(client, plate, media_type):
    reply = post(client, plate, json.dumps(ROWS, indent=1), media_type)
    assert reply.json().keys() == {"results", "estimate"}


def test_a_dry_run_tells_how_the_file_was_understood_and_stores_nothing(client, plate):
    report = post(client, plate, UNTIDY.encode("utf-16"), dry_run=True).json()["file"]
    (source,) = PLATE["sources"]
    assert [report[key] for key in ("format", "encoding", "separator", "decimal_mark")] == [
        *("csv", "utf-16", ";", ",")
    ]
    assert [(each["heading"], each["role"]) for each in report["columns"]] == [
        *(("Cycles", "cycles"), ("Size (mm)", "size_mm"), ("note", None))
    ]
    assert (report["header_line"], report["rows"], report["observations"]) == (2, 5, 2)
    assert report["first"][0] == {
        "line": 3,
        "observation": {"cycles": 100, "source": source, "size_mm": 10.5},
    }
    assert [each["line"] for each in report["bad_rows"]] == [4, 6]
    assert report["notes"] == ["ignored the column 'note'", "skipped line 5, with no reading"]
    assert stored(client, plate) == []


@pytest.mark.parametrize("document", [ROWS, ROWS[0]])
def test_a_dry_run_of_json_stores_nothing_either(client, plate, document):
    reply = client.post(f"{plate}/observations?dry_run=true", json=document)
    assert reply.json()["file"]["first"][0]["observation"]["size_mm"] == 10.125
    assert stored(client, plate) == []


def test_a_bad_row_is_named_by_its_line_and_the_others_are_stored(client, plate):
    results = post(client, plate, UNTIDY + "100;12\n").json()["results"]
    assert [(each["line"], each.get("code", each["status"])) for each in results] == [
        *((3, "accepted"), (4, "invalid"), (6, "invalid"), (7, "accepted"), (8, "clash"))
    ]
    assert results[1]["reason"] == "column 'Cycles': expected a number, got 'x'"
    assert [each["cycles"] for each in stored(client, plate)] == [100, 500]


@pytest.mark.parametrize(
    ("content", "params", "status", "cause"),
    [
        ("foo,bar\n1,2\n", {"filename": "a.csv"}, 422, "a.csv, line 1: expected the columns"),
        ("cycles,size_mm\n1,x\n", {}, 422, "upload, line 2, column 'size_mm': expected a number"),
        (CSV + '400,"11\n', {}, 422, "line 5: a quote opens"),
        (CSV, {"source": "eye"}, 422, "?source: unknown source 'eye'"),
        (CSV + "1,1\n" * 10_000, {}, 413, "more than 10000 rows"),
        (CSV + "," * 2**22, {}, 413, "values"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_used_stores_nothing(client, plate, content, params, status, cause):
    assert cause in problem(post(client, plate, content, **params), status)["detail"]
    assert stored(client, plate) == []


def test_a_form_holds_one_file(client, plate):
    reply = client.post(f"{plate}/observations", files=[("f", ("a", CSV)), ("f", ("b", CSV))])
    assert "one file" in problem(reply, 422)["detail"]


def test_a_file_for_an_unknown_asset(client, path):
    problem(post(client, path, CSV, dry_run=True), 404)
