"""Assets of a fleet: what they inherit, when they move, and what they give back."""

import pytest
from sqlalchemy import update

from cracktrack import tracking
from cracktrack.store import Database, tables
from tests.api.checks import all_pages, fields, latest, post, problem, teach
from tests.assets import merged, uniform
from tests.monitor.fleet_cases import TEMPLATE, estimate_with, histories, history, learned, readings
from tests.servers import server_thread, sqlite_url

ROWS = readings(9, count=8)


def id_of(path):
    return path.rpartition("/")[2]


def estimate(client, path):
    return client.get(f"{path}/estimate?wait=60").json()


def put(client, path, document, **params):
    reply = client.put(path, json=document, params=params)
    assert reply.is_success, reply.text
    return reply.json()


@pytest.fixture
def member(client, fleet, path):
    """An asset with readings, made when its fleet had no histories."""
    put(client, path, {"fleet": fleet})
    post(client, path, ROWS[:5])
    return path


@pytest.mark.slow
def test_an_asset_stays_on_its_version_until_it_is_asked_to_move(database_url):
    path, document = "/v1/assets/a", {"fleet": "f"}
    old, new = learned(histories(1, 2)).prior, learned(histories(1, 2, 3)).prior
    with server_thread(database_url) as client:
        put(client, "/v1/fleets/f", TEMPLATE)
        teach(client, "f", histories(1, 2))
        filled = put(client, path, document)
        assert (filled["fleet_version"], filled["growth"]["learned"]) == (2, old.sha256)
        post(client, path, ROWS[:4])
        teach(client, "f", histories(3))

    with server_thread(database_url) as client:
        for same in (document, filled, document | {"filter": TEMPLATE["filter"]}):
            assert put(client, path, same) == filled
        assert put(client, path, filled, replace=True) == filled
        assert post(client, path, ROWS[4:]).json()["estimate"] == estimate_with(old, ROWS, "a")
        assert "fleet_version" in fields(
            client.put(path, json=document | {"fleet_version": 3}), 409
        )

        assert put(client, path, document, replace=True)["fleet_version"] == 3
        assert estimate(client, path) == estimate_with(new, ROWS, "a")
        assert put(client, path, document | {"fleet_version": 2}, replace=True) == filled


def test_a_field_replaces_the_templates_and_growth_drops_what_was_learned(client, fleet, path):
    prior = teach(client, fleet, histories(1))["prior"]
    filled = put(client, path, {"fleet": fleet, "failure": {"size_mm": 30}})
    assert ("toughness_mpa_sqrt_m" in filled["failure"], filled["growth"]["learned"]) == (
        False,
        prior,
    )
    template = client.get(f"/v1/fleets/{fleet}").json()
    own = put(client, path, {"fleet": fleet, "growth": TEMPLATE["growth"]}, replace=True)
    assert own == template | {"fleet": fleet, "fleet_version": 2}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        *(({"fleet": name}, "fleet") for name in ("nobody", "a\0", 7, ["f"])),
        *(({"fleet_version": number}, "fleet_version") for number in (0, 2, "1", True, 10**30)),
        (TEMPLATE | {"fleet": None, "fleet_version": 1}, "fleet_version"),
        ({"colour": "red"}, "colour"),
        ({"growth": TEMPLATE["growth"] | {"learned": "0" * 64}}, "growth.learned"),
    ],
)
def test_a_bad_member_is_named_and_not_stored(client, fleet, path, change, field):
    assert fields(client.put(path, json={"fleet": fleet} | change)) == [field]
    assert client.get(path).status_code == 404


def test_an_asset_cannot_claim_one_version_and_keep_the_prior_of_another(client, fleet, path):
    teach(client, fleet, histories(1))
    filled = put(client, path, {"fleet": fleet})
    teach(client, fleet, histories(2))
    edited = filled | {"fleet_version": 3}
    assert fields(client.put(f"{path}?replace=true", json=edited)) == ["growth.learned"]


@pytest.mark.slow
def test_an_assets_own_readings_never_count_twice(database_url):
    path, others = "/v1/assets/a", learned(histories(1, 2)).prior
    with server_thread(database_url) as client:
        put(client, "/v1/fleets/f", TEMPLATE)
        put(client, path, {"fleet": "f"})
        post(client, path, ROWS)
        whole = teach(client, "f", [history(1), {"asset": "a"}, history(2)])
        assert (whole["histories"], whole["prior"] != others.sha256) == (3, True)

        moved = put(client, path, {"fleet": "f"}, replace=True)
        assert (moved["fleet_version"], moved["growth"]["learned"]) == (2, others.sha256)
        assert estimate(client, path) == estimate_with(others, ROWS, "a")
        edited = merged(moved, {"filter": {"seed": 1}})
        assert put(client, path, edited, replace=True) == edited

        sibling = put(client, "/v1/assets/b", {"fleet": "f"})
        assert sibling["growth"]["learned"] == whole["prior"]
        for pinned in (sibling, TEMPLATE | {"growth": sibling["growth"]}):
            refusal = problem(client.put(f"{path}?replace=true", json=pinned), 422)
            assert "count twice" in refusal["detail"]


def test_an_asset_whose_history_is_the_only_one_gets_the_template(client, fleet, member):
    before = estimate(client, member)
    teach(client, fleet, [{"asset": id_of(member)}])
    moved = put(client, member, {"fleet": fleet}, replace=True)
    assert (moved["fleet_version"], "learned" in moved["growth"]) == (2, False)
    assert estimate(client, member) == before


def test_adding_an_asset_again_replaces_its_history_with_the_longer_one(client, fleet, member):
    name, route = id_of(member), f"/v1/fleets/{fleet}/histories"
    assert teach(client, fleet, item := [{"asset": name}])["added"] == [name]
    assert teach(client, fleet, item)["duplicate"] == [name]
    wild = {"cycles": ROWS[5]["cycles"] + 1, "size_mm": 4000}
    client.post(f"{member}/observations?wait=0", json=[*ROWS[5:], wild])
    assert teach(client, fleet, item)["replaced"] == [name]
    assert client.get(f"{route}/{name}").json()["cycles"] == [row["cycles"] for row in ROWS]
    listed = {"name": name, "readings": 8, "since_version": 3, "monitored": True}
    assert all_pages(client, route) == [listed]


def test_another_crack_under_the_same_id_does_not_overwrite_the_first(client, fleet, member):
    teach(client, fleet, item := [{"asset": id_of(member)}])
    client.delete(member)
    put(client, member, {"fleet": fleet})
    post(client, member, readings(8))
    problem(client.post(f"/v1/fleets/{fleet}/histories", json=item), 409)


def test_a_history_that_has_shrunk_does_not_overwrite_the_longer_one(client, fleet, member):
    teach(client, fleet, item := [{"asset": id_of(member)}])
    later = {"cycles": ROWS[2]["cycles"], "size_mm": uniform(8, 16)}
    put(client, member, {"fleet": fleet, "fleet_version": 1, "initial": later}, replace=True)
    problem(client.post(f"/v1/fleets/{fleet}/histories", json=item), 409)
    assert teach(client, fleet, item, replace=True)["readings"] == 3


@pytest.mark.parametrize(
    ("change", "rows", "cause"),
    [
        (TEMPLATE | {"fleet": None}, ROWS, "does not belong"),
        ({"structure": {"kind": "center_crack", "width_mm": 500}}, ROWS, "another structure"),
        ({}, ROWS[:1], "too little"),
        ({}, [], "too little"),
    ],
)
def test_an_asset_that_cannot_teach_its_fleet(client, fleet, path, change, rows, cause):
    put(client, path, {"fleet": fleet} | change)
    post(client, path, rows)
    reply = client.post(f"/v1/fleets/{fleet}/histories", json=[history(1), {"asset": id_of(path)}])
    assert (fields(reply), cause in reply.text) == (["1.asset"], True)
    assert latest(client, fleet)["version"] == 1


def test_an_asset_that_is_stuck_is_not_added_in_part(client, fleet, member, monkeypatch):
    monkeypatch.setattr(tracking, "step", lambda *_: 1 / 0)
    post(client, member, ROWS[5:])
    reply = client.post(f"/v1/fleets/{fleet}/histories", json=[{"asset": id_of(member)}])
    assert "not applied" in problem(reply, 422)["detail"]


def test_wait_bounds_the_wait_for_an_asset_and_not_the_learning(client, fleet, member, gate):
    client.post(f"{member}/observations?wait=0", json=ROWS)
    item = [{"asset": id_of(member)}]
    reply = client.post(f"/v1/fleets/{fleet}/histories?wait=0", json=item)
    assert "pending" in problem(reply, 503)["detail"]
    assert teach(client, fleet, histories(1), wait=0)["prior"]


@pytest.mark.slow
def test_an_asset_that_is_behind_or_damaged_is_waited_for(tmp_path, request):
    url, item = sqlite_url(tmp_path), [{"asset": "a"}]
    with server_thread(url, max_wait_s=0.05) as client:
        put(client, "/v1/fleets/f", TEMPLATE)
        put(client, "/v1/assets/a", {"fleet": "f"})
        gate = request.getfixturevalue("gate")  # only now, as the warm-up takes steps
        post(client, "/v1/assets/a", ROWS)
        reply = client.post("/v1/fleets/f/histories", json=item)
        gate.set()
        assert "pending" in problem(reply, 503)["detail"]
    with server_thread(url) as client:
        assert teach(client, "f", item)["readings"] == 8
    database = Database.open(url)
    with database.write() as connection:
        connection.execute(update(tables.snapshots).values(content=b"damaged"))
    database.close()
    with server_thread(url) as client:
        assert teach(client, "f", item)["duplicate"] == ["a"]


@pytest.mark.slow
def test_a_pinned_prior_outlives_its_fleet(postgres_url):
    path, prior = "/v1/assets/a", learned(histories(1, 2)).prior
    with server_thread(postgres_url) as client:
        put(client, "/v1/fleets/f", TEMPLATE)
        teach(client, "f", histories(1, 2))
        growth = put(client, path, {"fleet": "f"})["growth"]
        assert "assets (1)" in problem(client.delete("/v1/fleets/f"), 409)["detail"]
        put(client, path, TEMPLATE | {"growth": growth}, replace=True)
        assert client.delete("/v1/fleets/f").status_code == 204
        put(client, "/v1/fleets/f", TEMPLATE)
        assert all_pages(client, "/v1/fleets/f/histories") == []
    with server_thread(postgres_url) as client:
        assert post(client, path, ROWS).json()["estimate"] == estimate_with(prior, ROWS, "a")


def test_the_list_of_assets_filters_by_fleet(database_url):
    places = {"a": ("f", 5), "b": ("f", 10), "c": ("g", 10), "d": ("f", 20), "e": (None, 10)}
    with server_thread(database_url) as client:
        for name in "fg":
            put(client, f"/v1/fleets/{name}", TEMPLATE)
        for name, (fleet, size_mm) in places.items():
            document = merged(TEMPLATE, {"initial": {"size_mm": size_mm}}) | {"fleet": fleet}
            put(client, f"/v1/assets/{name}", document)
        post(client, "/v1/assets/b", {"cycles": 1e5, "load": TEMPLATE["load"]})

        def listed(**params):
            pages = all_pages(client, "/v1/assets", limit=1, **params)
            return "".join(each["id"] for each in pages)

        assert (listed(fleet="f"), listed(fleet="g"), listed(fleet="h")) == ("abd", "c", "")
        assert listed(fleet="f", sort="rul_p05") == "bda"
        assert listed(fleet="f", sort="rul_p05", status="ok", order="desc") == "ad"
        put(client, "/v1/assets/a", {"fleet": "g"}, replace=True)
        assert (listed(fleet="f"), listed(fleet="g")) == ("bd", "ac")
