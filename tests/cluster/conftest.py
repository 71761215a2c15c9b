import pytest

from cracktrack.monitor.cluster import recovery
from tests.servers import server_thread


@pytest.fixture
def replica(postgres_url):
    with server_thread(postgres_url, cluster=True) as client:
        yield client


@pytest.fixture
def other_replica(postgres_url):
    with server_thread(postgres_url, cluster=True) as client:
        yield client


@pytest.fixture
def no_recovery(monkeypatch):
    """It would make up for a job that a change had failed to queue."""
    monkeypatch.setattr(recovery.Recovery, "sweep", lambda *_, **__: None)
