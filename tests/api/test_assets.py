import pytest

from tests.api.checks import all_pages, expected_history, fields, post, problem
from tests.assets import merged, normal
from tests.monitor.cases import PANEL, PLATE, plate_rows
from tests.servers import server_thread


def test_put_creates_then_repeats_then_conflicts(client, path):
    created = client.put(path, json=PANEL)
    assert created.status_code == 201
    assert len(created.json()["structure"]["sha256"]) == 64
    for same in (PANEL, created.json()):
        reply = client.put(path, json=same)
        assert (reply.status_code, reply.json()) == (200, created.json())
    other = merged(PANEL, {"failure": {"size_mm": 48}})
    assert fields(client.put(path, json=other), 409) == ["failure.size_mm"]
    assert client.get(path).json() == created.json()


def test_replace_keeps_the_observations_and_recomputes(client, plate):
    rows, other = plate_rows(5), merged(PLATE, {"filter": {"seed": 3}})
    post(client, plate, rows)
    assert client.put(f"{plate}?replace=true", json=other).status_code == 200
    found = client.get(f"{plate}/estimate?wait=60").json()
    assert found == expected_history(other, rows, plate)[-1]


def test_an_asset_made_again_after_deletion_starts_from_the_prior(client, plate):
    prior = client.get(f"{plate}/estimate").json()
    post(client, plate, plate_rows(2))
    assert client.delete(plate).status_code == 204
    assert client.put(plate, json=PLATE).status_code == 201
    assert client.get(f"{plate}/estimate").json() == prior
    assert client.get(f"{plate}/rul").json()["observations"] == 0


def test_an_unknown_asset_is_named_on_every_route(client):
    routes = ["", "/estimate", "/diagnosis", "/rul", "/history", "/observations"]
    replies = [client.get(f"/v1/assets/nobody{route}") for route in routes]
    replies += [client.delete("/v1/assets/nobody"), post(client, "/v1/assets/nobody", {})]
    assert all("'nobody'" in problem(reply, 404)["detail"] for reply in replies)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"colour": {"is": "red"}}, "colour"),
        ({"growth": {"units": None}}, "growth.units"),
        ({"initial": {"size_mm": normal(-50, 1)}}, "initial.size_mm"),
        ({"structure": {"bundle": "unheard-of"}}, "structure.bundle"),
        ({"structure": {"sha256": "0" * 64}}, "structure.sha256"),
    ],
)
def test_a_bad_definition_is_named_and_not_stored(client, path, change, field):
    assert fields(client.put(path, json=merged(PANEL, change))) == [field]
    assert client.get(path).status_code == 404


@pytest.mark.slow
def test_the_list_sorts_filters_and_pages(database_url):
    sizes_mm = {"b": 10, "B": 10, "a": 10, "c": 20, "_": 5}
    with server_thread(database_url) as client:
        for name, size_mm in sizes_mm.items():
            client.put(f"/v1/assets/{name}", json=merged(PLATE, {"initial": {"size_mm": size_mm}}))
        post(client, "/v1/assets/b", {"cycles": 1e5, "load": PLATE["load"]})

        def listed(**params):
            return "".join(
                each["id"] for each in all_pages(client, "/v1/assets", limit=2, **params)
            )

        assert listed() == "B_abc"
        assert listed(sort="rul_p05") == "bcBa_"
        assert listed(sort="rul_p05", order="desc") == "_aBcb"
        assert listed(status="failed") == "b"
        assert listed(status="ok", sort="rul_p05") == "cBa_"
        first = client.get("/v1/assets?limit=1").json()
        assert first["items"][0]["estimate"] == client.get("/v1/assets/B/estimate").json()
        assert fields(client.get(f"/v1/assets?sort=rul_p05&after={first['next']}")) == ["after"]
