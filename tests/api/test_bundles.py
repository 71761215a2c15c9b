import uuid

import pytest

from cracktrack.bundles import shipped_bundle
from cracktrack.bundles.archives import archive_of, files_in
from tests.api.checks import all_pages, post
from tests.networks import (
    k_network,
    plate_asset,
    plate_bundle,
    plate_files,
    plate_life_cycles,
    with_weights_outside,
)
from tests.servers import server_thread

FIRST, SECOND = plate_bundle(), plate_bundle(k=k_network(120.0))
FRAME = {"cycles": 0, "microstrain": {"A": 930, "B": 790}}


@pytest.fixture
def name():
    return f"plate-{uuid.uuid4().hex}"


def put(client, name, bundle, **query):
    return client.put(f"/v1/bundles/{name}", content=archive_of(bundle.files), params=query)


def life_cycles(client, path):
    return client.get(f"{path}/rul").json()["rul_cycles"]["p50"]


def test_an_asset_keeps_its_bundle_whatever_becomes_of_the_name(database_url):
    first_life, second_life = (pytest.approx(plate_life_cycles(s), rel=0.002) for s in (100, 120))
    with server_thread(database_url) as client:
        assert [put(client, "plate", FIRST).status_code for _ in range(2)] == [201, 200]
        stored = client.put("/v1/assets/old", json=plate_asset()).json()
        assert stored["structure"]["sha256"] == FIRST.sha256
        assert client.put("/v1/fleets/plates", json=plate_asset()).status_code == 201
        assert put(client, "plate", SECOND).status_code == 409
        assert put(client, "plate", SECOND, replace=True).json()["sha256"] == SECOND.sha256

        client.put("/v1/assets/new", json=plate_asset())
        client.put("/v1/assets/member", json={"fleet": "plates"})
        client.put(
            "/v1/assets/twin", json={"fleet": "plates", "structure": plate_asset()["structure"]}
        )
        reworded = plate_asset(filter={"particles": 500, "seed": 0})
        assert client.put("/v1/assets/old", json=reworded).status_code == 200
        changed = plate_asset(filter={"particles": 600})
        assert client.put("/v1/assets/old?replace=true", json=changed).status_code == 200
        assert client.delete("/v1/bundles/plate").status_code == 204

    with server_thread(database_url) as client:
        assert client.get("/v1/bundles/plate").status_code == 404
        assert post(client, "/v1/assets/old", FRAME).status_code == 200
        lives = [
            life_cycles(client, f"/v1/assets/{each}") for each in ("old", "member", "twin", "new")
        ]
        assert lives == [first_life] * 3 + [second_life]

        stored["structure"]["sha256"] = SECOND.sha256
        assert client.put("/v1/assets/old", json=stored).status_code == 409
        assert client.put("/v1/assets/old?replace=true", json=stored).status_code == 200
        assert post(client, "/v1/assets/old", FRAME).json()["results"] == [{"status": "duplicate"}]
        assert life_cycles(client, "/v1/assets/old") == second_life


def test_a_form_of_three_files_or_of_one_archive_is_taken_too(client, name):
    forms = [("file", each) for each in FIRST.files.items()], {"f": archive_of(FIRST.files)}
    replies = [client.put(f"/v1/bundles/{name}", files=form) for form in forms]
    assert [each.status_code for each in replies] == [201, 200]


def test_a_bundle_is_listed_and_comes_back_by_name_or_hash(client, name, path):
    entry = put(client, name, FIRST).json()
    put(client, f"{name}-too", FIRST)
    assert entry in all_pages(client, "/v1/bundles", limit=1)
    shipped = shipped_bundle("reference-panel")
    assert [each["sha256"] for each in client.get("/v1/bundles").json()["shipped"]] == [
        shipped.sha256
    ]
    for key, bundle in ((name, FIRST), (FIRST.sha256, FIRST), ("reference-panel", shipped)):
        assert files_in(client.get(f"/v1/bundles/{key}/archive").content) == bundle.files
        assert client.get(f"/v1/bundles/{key}").json()["manifest"]["name"] == bundle.manifest.name
    assert client.put(path, json=plate_asset(FIRST.sha256)).status_code == 201


def test_a_faulty_bundle_is_refused_with_the_cause_and_not_stored(client, name, tmp_path):
    files = dict(FIRST.files)
    bodies = {
        "hash mismatch": archive_of(files | {"strain.onnx": files["strain.onnx"][:-1]}),
        "missing strain.onnx": archive_of({k: v for k, v in files.items() if k != "strain.onnx"}),
        "outside file": archive_of(plate_files(k=with_weights_outside(k_network(), tmp_path))),
        "too large": archive_of(files | {"strain.onnx": bytes(17 * 2**20)}),
        "expected a zip archive": files["manifest.json"],
    }
    for cause, body in bodies.items():
        refusal = client.put(f"/v1/bundles/{name}", content=body)
        assert (refusal.status_code, cause in refusal.json()["detail"]) == (422, True)
    assert client.get(f"/v1/bundles/{name}").status_code == 404


@pytest.mark.parametrize("taken", ["reference-panel", SECOND.sha256])
def test_a_shipped_name_or_a_hash_cannot_be_taken(client, taken):
    assert put(client, taken, FIRST, replace=True).status_code == 422


def test_an_asset_is_told_of_an_unknown_bundle_or_a_wrong_hash(client, name, path):
    assert "register it" in client.put(path, json=plate_asset(name)).json()["detail"]
    put(client, name, FIRST)
    put(client, f"{name}-too", SECOND)
    for sha256 in ("0" * 64, SECOND.sha256):
        wrong = plate_asset(structure={"kind": "surrogate", "bundle": name, "sha256": sha256})
        assert f"has the hash {FIRST.sha256}" in client.put(path, json=wrong).json()["detail"]
