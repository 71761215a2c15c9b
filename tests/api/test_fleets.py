"""Templates, versions and histories."""

import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from cracktrack import tracking
from tests.api.checks import all_pages, fields, latest, post, problem, teach
from tests.assets import merged
from tests.monitor.cases import plate_rows
from tests.monitor.fleet_cases import TEMPLATE, as_csv, histories, history, learned
from tests.servers import PATIENCE_S, server_thread

WIDER = merged(TEMPLATE, {"growth": {"scatter": 0.3}})


def names(client, fleet, **params):
    return [each["name"] for each in all_pages(client, f"/v1/fleets/{fleet}/histories", **params)]


def test_put_creates_then_repeats_then_conflicts(client):
    created = client.put(route := "/v1/fleets/first", json=TEMPLATE)
    assert (created.status_code, created.json()["filter"]["seed"]) == (201, 0)
    for same in (TEMPLATE, created.json(), merged(TEMPLATE, {"filter": {"seed": 0}})):
        reply = client.put(f"{route}?replace=true", json=same)
        assert (reply.status_code, reply.json()) == (200, created.json())
    assert fields(client.put(route, json=WIDER), 409) == ["growth.scatter"]
    assert client.get(route).json() == created.json()
    blank = {"fleet": "first", "version": 1, "prior": None, "histories": 0, "readings": 0}
    assert latest(client, "first") == blank


@pytest.mark.parametrize(
    ("template", "field"),
    [
        ({"fleet": "other"}, "fleet"),
        (TEMPLATE | {"fleet_version": 1}, "fleet_version"),
        (merged(TEMPLATE, {"growth": {"learned": "0" * 64}}), "growth.learned"),
        (merged(TEMPLATE, {"growth": {"units": None}}), "growth.units"),
        ([], ""),
    ],
)
def test_a_bad_template_is_named_and_not_stored(client, template, field):
    assert fields(client.put("/v1/fleets/bad", json=template)) == [field]
    assert client.get("/v1/fleets/bad").status_code == 404


def test_the_service_learns_what_the_library_does(client, fleet):
    prior, summary = learned(documents := histories(1, 2, 3, 4, 5))
    version = summary.model_dump(mode="json") | {
        "fleet": fleet,
        "version": 2,
        "prior": prior.sha256,
    }
    outcome = {
        "added": ["h1", "h2", "h3", "h4", "h5"],
        "replaced": [],
        "duplicate": [],
        "notes": [],
    }
    assert teach(client, fleet, documents) == version | outcome
    assert latest(client, fleet) == client.get(f"/v1/fleets/{fleet}/versions/2").json() == version
    served = client.get(f"/v1/priors/{prior.sha256}").json()
    assert tracking.parse_fleet_prior(served).sha256 == prior.sha256


def test_a_resend_changes_nothing_and_a_clash_needs_replace(client, fleet):
    first = teach(client, fleet, histories(1, 2))
    backward = {key: value if key == "name" else value[::-1] for key, value in history(1).items()}
    exported = client.get(f"/v1/fleets/{fleet}/histories/h2").json()
    again = teach(client, fleet, [backward, exported], replace=True)
    assert again == first | {"added": [], "duplicate": ["h1", "h2"]}

    mixed = [history(1), history(3, "h2"), history(4)]
    clash = client.post(f"/v1/fleets/{fleet}/histories", json=mixed)
    assert "'h2'" in problem(clash, 409)["detail"]
    assert latest(client, fleet)["version"] == 2
    reply = teach(client, fleet, mixed, replace=True)
    assert (reply["duplicate"], reply["replaced"], reply["added"]) == (["h1"], ["h2"], ["h4"])
    assert reply["prior"] == learned(mixed).prior.sha256
    assert client.get(f"/v1/fleets/{fleet}/histories/h2?version=2").json() == exported


def test_readings_that_come_again_under_another_name_are_noted(client, fleet):
    teach(client, fleet, histories(1))
    (note,) = teach(client, fleet, [history(1, "again")])["notes"]
    assert "'again' and 'h1' have the same readings" in note
    assert teach(client, fleet, histories(2))["notes"] == []


def test_a_history_that_nothing_names_is_noted(client, fleet):
    nameless = as_csv(histories(1)).replace("name,", "").replace("h1,", "")
    reply = client.post(f"/v1/fleets/{fleet}/histories", content=nameless).json()
    assert reply["added"] == ["upload"]
    assert "?filename=" in reply["notes"][0]


def test_removing_a_history_unlearns_it(client, fleet):
    before, route = teach(client, fleet, histories(1)), f"/v1/fleets/{fleet}/histories"
    assert teach(client, fleet, histories(2))["prior"] != before["prior"]
    after = client.delete(f"{route}/h2").json()
    assert (after["version"], after["prior"]) == (4, before["prior"])
    assert "'h2'" in problem(client.delete(f"{route}/h2"), 404)["detail"]
    assert client.delete(f"{route}/h1").json()["prior"] is None
    assert (names(client, fleet), names(client, fleet, version=3)) == ([], ["h1", "h2"])


def test_a_new_template_keeps_the_histories_if_they_fit_it(client, fleet):
    teach(client, fleet, documents := [history(1) | {"source": "visual"}])
    route = f"/v1/fleets/{fleet}"
    renamed = TEMPLATE | {"sources": {"eddy": TEMPLATE["sources"]["visual"]}}
    assert fields(client.put(f"{route}?replace=true", json=renamed)) == ["histories.h1.source"]
    assert client.put(f"{route}?replace=true", json=WIDER).status_code == 200
    now = latest(client, fleet)
    assert (now["version"], now["prior"]) == (3, learned(documents, WIDER).prior.sha256)
    assert client.get(f"{route}?version=2").json()["growth"]["scatter"] == 0.1


@pytest.mark.slow
def test_lists_page_and_odd_names_stay_text(database_url):
    odd = ["'); DROP TABLE fleets; --", "../../b/", "<script>", "=1+1", "%00?#", "B", "é", "{0}"]
    with server_thread(database_url) as client:
        for name in "bB_":
            client.put(f"/v1/fleets/{name}", json=TEMPLATE)
        assert teach(client, "b", [history(*each) for each in enumerate(odd)])["added"] == odd
        assert names(client, "b", limit=3) == sorted(odd)
        for name in odd:
            assert client.get(f"/v1/fleets/b/histories/{quote(name, '')}").json()["name"] == name
        client.delete(f"/v1/fleets/b/histories/{quote(odd[1], '')}")
        assert set(odd) - set(names(client, "b")) == {odd[1]}

        versions = all_pages(client, "/v1/fleets/b/versions", limit=2, order="desc")
        assert [(each["version"], each["readings"]) for each in versions] == [
            (3, 42),
            (2, 48),
            (1, 0),
        ]
        listed = all_pages(client, "/v1/fleets", limit=2)
        assert ([each["fleet"] for each in listed], listed[-1]) == (["B", "_", "b"], versions[0])


def test_what_does_not_exist_is_named(client, fleet):
    routes = ["", "/versions", "/versions/1", "/histories", "/histories/h1"]
    replies = [client.get(f"/v1/fleets/nobody{route}") for route in routes]
    replies += [client.delete(f"/v1/fleets/nobody{route}") for route in ("", "/histories/h1")]
    replies += [client.post("/v1/fleets/nobody/histories", json=histories(1))]
    assert all("'nobody'" in problem(reply, 404)["detail"] for reply in replies)
    assert "1 to 1, got 7" in problem(client.get(f"/v1/fleets/{fleet}/versions/7"), 404)["detail"]
    problem(client.get(f"/v1/priors/{'0' * 64}"), 404)


@pytest.mark.parametrize(
    ("route", "field"),
    [
        ("fleets/a%00", "name"),
        ("fleets/f/versions/0", "version"),
        (f"fleets/f/versions/{'9' * 30}", "version"),
        ("fleets/f/versions?after=WzFlOTld", "after"),
        ("fleets/f/histories?version=first", "version"),
        ("fleets/f/histories/%00", "history"),
        ("priors/%00", "sha256"),
        ("assets?fleet=%00", "fleet"),
    ],
)
def test_a_bad_parameter(client, route, field):
    assert fields(client.get(f"/v1/{route}")) == [field]


@pytest.mark.slow
def test_posts_at_once_to_two_services_lose_nothing(database_url):
    documents = histories(1, 2, 3)
    with (
        server_thread(database_url) as first,
        server_thread(database_url) as second,
        ThreadPoolExecutor(4) as pool,
    ):
        both = [first, second]
        puts = pool.map(lambda each: each.put("/v1/fleets/f", json=TEMPLATE).status_code, both)
        assert sorted(puts) == [200, 201]
        posts = [(both[n % 2], "f", [documents[n]]) for n in range(3)]
        posts += [(second, "f", documents[:1])]
        replies = list(pool.map(lambda arguments: teach(*arguments), posts))
        assert sorted(name for each in replies for name in each["added"]) == names(first, "f")
        final = latest(second, "f")
    assert (final["version"], final["prior"]) == (4, learned(documents).prior.sha256)


def test_a_queue_for_learning_holds_up_nothing_else(client, fleet, plate, monkeypatch):
    teach(client, fleet, histories(1))
    started, opened, real = threading.Event(), threading.Event(), tracking.learn_fleet

    def learn_fleet(*arguments):
        started.set()
        assert opened.wait(PATIENCE_S)
        return real(*arguments)

    monkeypatch.setattr(tracking, "learn_fleet", learn_fleet)
    with ThreadPoolExecutor(10) as pool:  # more than the service has writers
        waiting = [pool.submit(teach, client, fleet, histories(2)) for _ in range(10)]
        assert started.wait(PATIENCE_S)
        assert post(client, plate, plate_rows(2)).status_code == 200
        assert client.put(f"{plate}-member", json={"fleet": fleet}).json()["fleet_version"] == 2
        assert teach(client, fleet, histories(1))["duplicate"] == ["h1"]
        assert not any(each.done() for each in waiting)
        opened.set()
    assert {each.result()["version"] for each in waiting} == {3}
