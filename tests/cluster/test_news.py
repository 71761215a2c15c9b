"""What one replica's clients learn of changes that were made elsewhere."""

import pytest
from websockets.exceptions import ConnectionClosed

from cracktrack.monitor.cluster import filtering, news
from cracktrack.monitor.cluster import replica as replicas
from tests.api.checks import post, receive
from tests.assets import merged
from tests.cluster.rig import sql, worker_thread
from tests.monitor.cases import PLATE, plate_rows
from tests.servers import wait_until

pytestmark = pytest.mark.slow

A = "/v1/assets/a"
LISTENERS = "FROM pg_stat_activity WHERE query IN ('LISTEN cracktrack_news', 'SELECT 1')"


@pytest.fixture(params=["notifications", "comparisons"])
def only_by(request, monkeypatch):
    """Either must do without the other."""
    if request.param == "notifications":
        monkeypatch.setattr(news, "COMPARE_S", 3600)
    else:
        monkeypatch.setattr(news, "COMPARE_S", 0.05)
        monkeypatch.setattr(news, "CHANNEL", "unheard")
        assert filtering.CHANNEL == replicas.CHANNEL != "unheard"


def test_streams_follow_changes_made_anywhere(only_by, replica, other_replica, postgres_url):
    with worker_thread(postgres_url), other_replica.websocket("/v1/stream") as fleet:
        replica.put(A, json=PLATE)
        assert receive(fleet)["estimate"]["observations"] == 0
        with other_replica.websocket(f"{A}/stream") as own:
            estimate = post(replica, A, plate_rows(1)).json()["estimate"]
            assert estimate["pending"] == 0
            assert receive(own)["estimate"] == receive(fleet)["estimate"] == estimate
            replica.delete(A)
            assert receive(own) == receive(fleet) == {"type": "deleted", "asset": "a"}
            with pytest.raises(ConnectionClosed):
                receive(own)


def test_a_listener_that_was_cut_off_catches_up(monkeypatch, request, postgres_url):
    monkeypatch.setattr(news, "COMPARE_S", 3600)
    replica = request.getfixturevalue("replica")
    replica.put(A, json=PLATE)
    with replica.websocket(f"{A}/stream") as socket:
        replica.post(f"{A}/observations?wait=0", json=plate_rows(1))
        monkeypatch.setattr(filtering, "CHANNEL", "unheard")
        with worker_thread(postgres_url):
            wait_until(lambda: not replica.get(f"{A}/estimate").json()["pending"])
        assert sql(postgres_url, f"SELECT pg_terminate_backend(pid) {LISTENERS}")
        assert receive(socket)["estimate"]["observations"] == 1


def test_silence_is_told_on_every_replica(replica, other_replica):
    with other_replica.websocket("/v1/stream") as socket:
        replica.put(A, json=merged(PLATE, {"alerts": {"silent_after_s": 1}}))
        while not receive(socket)["estimate"]["silent"]:
            pass
    assert replica.get(f"{A}/estimate").json()["silent"]


def test_a_key_holds_on_every_replica_once_its_change_is_answered(replica, other_replica):
    def status_with(made):
        headers = {"Authorization": f"Bearer {made['key']}"}
        return other_replica.get("/v1/assets", headers=headers).status_code

    admin = replica.post("/v1/keys", json={"name": "admin", "scope": "admin"}).json()
    assert (status_with(admin), other_replica.get("/v1/assets").status_code) == (200, 401)
    replica.headers["Authorization"] = f"Bearer {admin['key']}"
    reader = replica.post("/v1/keys", json={"name": "reader", "scope": "read"}).json()
    assert status_with(reader) == 200
    replica.delete("/v1/keys/reader").raise_for_status()
    assert status_with(reader) == 401
