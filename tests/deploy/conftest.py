import pytest

from tests.deploy.stack import Stack


@pytest.fixture
def cluster(tmp_path):
    """Of compose/cluster.yaml, with only its database started."""
    with Stack(tmp_path, "cluster.yaml") as stack:
        stack.start_postgres()
        yield stack
