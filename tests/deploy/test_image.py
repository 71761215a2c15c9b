"""The Dockerfile's commands, run outside a container. No image is built."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from cracktrack.store.keys import new_secret
from tests.assets import panel
from tests.deploy.files import (
    DEPLOY,
    DOCKERFILE,
    ROOT,
    image_environment,
    instructions,
    run,
)
from tests.deploy.stack import Stack
from tests.postgres import postgres_server
from tests.servers import SEARCH_PATH, free_port, server_thread, sqlite_url


def health(port):
    """Nothing listens at the proxy, so a check that used it would fail."""
    unused = str(free_port())
    own = {"CRACKTRACK_PORT": str(port), "CRACKTRACK_METRICS_PORT": unused}
    environment = image_environment() | own | {"http_proxy": f"http://127.0.0.1:{unused}"}
    command = [sys.executable, DEPLOY / "healthcheck.py"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    return done.returncode, done.stderr


def build_context():
    lines = (ROOT / ".dockerignore").read_text().splitlines()
    assert "*" in lines
    return [line[1:] for line in lines if line.startswith("!")]


def install(folder):
    """What the build stage leaves in /opt/cracktrack. It downloads the dependencies."""
    source, target = folder / "source", folder / "opt"
    for name in build_context():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    command = instructions("RUN")[0].replace("/opt/cracktrack", str(target))
    run("sh", "-c", command, cwd=source, env=os.environ | {"PATH": SEARCH_PATH, "PYTHONPATH": ""})
    shutil.copy(source / instructions("COPY")[-1].split()[0], target)
    shutil.rmtree(source)
    return target


def test_hadolint_has_no_remark():
    assert run("hadolint", "--failure-threshold", "style", DOCKERFILE) == ""


def test_the_image_is_not_root_and_has_volumes_for_what_it_writes():
    assert instructions("USER") == ["10001:10001"]
    (volumes,) = map(json.loads, instructions("VOLUME"))
    assert image_environment()["TMPDIR"] in volumes
    assert image_environment()["CRACKTRACK_DATABASE"].startswith(f"sqlite:///{volumes[0]}/")


def test_the_build_gets_no_secrets():
    assert {name for name in build_context() if "deploy" in name} == {"deploy/healthcheck.py"}


@pytest.mark.parametrize("has_keys", [False, True])
def test_a_service_is_healthy_until_it_stops(tmp_path, has_keys):
    with server_thread(sqlite_url(tmp_path), admin_key=new_secret() if has_keys else None) as api:
        assert health(api.base_url.port) == (0, "")
    status, reason = health(api.base_url.port)
    assert status == 1
    assert reason.startswith("nothing listens")


@pytest.mark.slow
def test_a_service_without_its_database_is_unhealthy():
    with postgres_server(fsync="off") as postgres, server_thread(postgres.get_uri()) as api:
        postgres.stop()
        port = api.base_url.port
        assert health(port) == (1, f"port {port}: 503 Service Unavailable\n")


@pytest.mark.slow
def test_a_clean_install_serves_one_node_and_keeps_its_readings(tmp_path):
    installed = install(tmp_path)
    with Stack(tmp_path, "node.yaml", installed) as node:
        where = node.execute("service", "python", "-c", "import cracktrack; print(cracktrack)")
        assert str(installed) in where.stdout
        keyless = "env", "CRACKTRACK_ADMIN_KEY=", "CRACKTRACK_HOST=0.0.0.0", "cracktrack", "serve"
        assert "has no API keys" in node.execute("service", *keyless).stderr

        node.start_members()
        site = node.start_proxy()
        assert site.get("/").headers["content-type"].startswith("text/html")
        assert site.put("/v1/assets/p1", json=panel(filter={"particles": 100})).status_code == 201
        frame = {"source": "fbg", "cycles": 0, "microstrain": {"S01": 530}}
        before = site.post("/v1/assets/p1/observations?wait=60", json=frame).json()["estimate"]
        assert before["observations"] == 1

        assert node.stop("service") == 0
        node.start_members()
        assert site.get("/v1/assets/p1/estimate").json() == before
    shutil.rmtree(installed)  # half a gigabyte, which pytest would keep
