import json

import pytest

from cracktrack.bundles import save_bundle
from cracktrack.bundles.archives import archive_of
from tests.networks import k_network, plate_asset, plate_bundle, plate_life_cycles
from tests.servers import free_port, server_thread, sqlite_url


@pytest.fixture
def replay(cracktrack, tmp_path):
    (tmp_path / "asset.json").write_text(json.dumps(plate_asset()))
    (tmp_path / "frames.csv").write_text("cycles,A,B\n0,930,790\n")
    return lambda: cracktrack("replay", tmp_path / "asset.json", tmp_path / "frames.csv", "--json")


@pytest.mark.parametrize("place", ["plate", "plate.zip", "elsewhere/plate"])
def test_a_bundle_is_found_beside_the_definition_or_here(replay, tmp_path, monkeypatch, place):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    assert "unknown bundle 'plate': no folder or zip file" in replay().stderr
    if place.endswith(".zip"):
        (tmp_path / place).write_bytes(archive_of(plate_bundle().files))
    else:
        save_bundle(plate_bundle(), tmp_path / place)
    rul = json.loads(replay().stdout)["rul_cycles"]
    assert rul["p50"] == pytest.approx(plate_life_cycles(), rel=0.002)


def test_register_says_what_became_of_the_bundle(cracktrack, tmp_path):
    save_bundle(first := plate_bundle(), tmp_path / "first")
    save_bundle(plate_bundle(k=k_network(120.0)), tmp_path / "second")
    with server_thread(sqlite_url(tmp_path)) as client:

        def register(folder, *flags):
            return cracktrack("register", tmp_path / folder, "--url", client.base_url, *flags)

        assert register("first").stdout == f"Registered plate, sha256 {first.sha256}\n"
        assert "which --replace would replace" in register("second").stderr
        assert register("second", "--replace").status == 0
        assert "name: should be 1 to 128" in register("first", "--name", "my plate").stderr
    away = cracktrack("register", tmp_path / "first", "--url", f"http://127.0.0.1:{free_port()}")
    assert (away.status, "cannot reach the service" in away.stderr) == (1, True)
