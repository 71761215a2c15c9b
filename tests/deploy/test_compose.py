"""The compose files, as compose itself reads them. No container is started."""

from pathlib import Path

import pytest

from cracktrack.store.keys import SECRET
from tests.deploy.files import attempt, compose_config, compose_services, new_secrets


def values_in(secrets):
    return dict(line.split("=") for line in secrets.read_text().splitlines())


def test_secrets_are_random_private_and_never_replaced(tmp_path):
    values = values_in(secrets := new_secrets(tmp_path))
    assert SECRET.fullmatch(values["CRACKTRACK_ADMIN_KEY"])
    assert len({value[-48:] for value in values.values()}) == len(values)
    assert secrets.stat().st_mode & 0o077 == 0
    assert "exists already" in attempt("sh", tmp_path / "new-secrets.sh").stderr
    assert values_in(secrets) == values


@pytest.mark.parametrize("file", ["node.yaml", "cluster.yaml"])
def test_services_restart_find_their_files_and_keep_to_loopback(tmp_path, file):
    for name, service in compose_services(new_secrets(tmp_path), file, "monitoring.yaml").items():
        assert service["restart"] == "unless-stopped", name
        assert all(port["host_ip"] == "127.0.0.1" for port in service.get("ports", ())), name
        bound = [each["source"] for each in service.get("volumes", ()) if each["type"] == "bind"]
        assert all(Path(source).exists() for source in bound), name


def test_no_secret_has_a_default(tmp_path):
    values = values_in(secrets := new_secrets(tmp_path))
    for missing in values:
        secrets.write_text("".join(f"{name}=x\n" for name in values if name != missing))
        done = compose_config(secrets, "cluster.yaml", "monitoring.yaml")
        assert done.returncode != 0
        assert f"{missing} is missing a value: run new-secrets.sh" in done.stderr
