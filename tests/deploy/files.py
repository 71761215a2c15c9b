"""Reads the deployment's files, and runs the programs that check them."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import yaml

from tests.servers import program

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
OPERATIONS = ROOT / "docs" / "operations.md"
DOCKERFILE = ROOT / "Dockerfile"


def attempt(name, *arguments, **options):
    command = [program(name), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **options)


def run(name, *arguments, **options):
    done = attempt(name, *arguments, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def instructions(keyword):
    """The arguments of each such instruction in the Dockerfile."""
    return re.findall(rf"^{keyword} (.*)", DOCKERFILE.read_text().replace("\\\n", ""), re.M)


def image_environment():
    return dict(pair.split("=", 1) for line in instructions("ENV") for pair in line.split())


def health_check(script):
    """The image's command for it, with the script where it is here."""
    (line,) = instructions("HEALTHCHECK")
    text = line.partition("CMD")[2].replace("/opt/cracktrack/healthcheck.py", str(script))
    return json.loads(text)


def new_secrets(folder):
    run("sh", shutil.copy(DEPLOY / "compose" / "new-secrets.sh", folder))
    return folder / ".env"


def compose_config(secrets, *files):
    """Compose checks its files against its schema, and needs no engine for that."""
    options = [part for name in files for part in ("--file", DEPLOY / "compose" / name)]
    arguments = ("--env-file", secrets, *options, "--profile", "tls", "config", "--format", "json")
    nowhere = {"HOME": str(secrets.parent), "DOCKER_HOST": "unix:///dev/null"}
    return attempt("docker-compose", *arguments, env=nowhere)


def compose_services(secrets, *files):
    done = compose_config(secrets, *files)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)["services"]


def manifests():
    paths = sorted((DEPLOY / "kubernetes").glob("*.yaml"))
    return [each for path in paths for each in yaml.safe_load_all(path.read_text())]


def alerts():
    groups = yaml.safe_load((DEPLOY / "prometheus" / "alerts.yml").read_text())["groups"]
    return {rule["alert"]: rule["expr"] for group in groups for rule in group["rules"]}


def dashboard_queries():
    """As Grafana would send them."""
    panels = json.loads((DEPLOY / "grafana" / "cracktrack.json").read_text())["panels"]
    targets = [target for panel in panels for target in panel.get("targets", ())]
    return [target["expr"].replace("$__rate_interval", "1m") for target in targets]
