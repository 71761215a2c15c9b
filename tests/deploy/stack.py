"""The processes of a compose file, without containers.

Each gets the command, variables and files that compose would give it. Only addresses and paths
change: to free ports on loopback, and to a temporary folder.
"""

import getpass
import json
import os
import re
import shutil
import socket
import ssl
import subprocess
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import yaml

from tests.deploy.files import (
    DEPLOY,
    compose_services,
    health_check,
    image_environment,
    instructions,
    new_secrets,
    run,
)
from tests.gateways.brokers import gateway_of
from tests.postgres import postgres_server
from tests.servers import PATIENCE_S, SEARCH_PATH, free_port, program, status_of, wait_until

_USUAL_PORTS = {"postgres": 5432, "mosquitto": 1883}
_SELF_SIGNED = """req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=broker
    -addext subjectAltName=IP:127.0.0.1 -out certificate.pem -keyout key.pem"""


class Stack(ExitStack):
    """`installed` is a venv to take the image's place. Without one, this checkout does."""

    def __init__(self, folder, file, installed=None):
        super().__init__()
        self.folder, self._installed = folder, installed
        self.services = compose_services(new_secrets(folder), file)
        self.members = [
            name for name, each in self.services.items() if each["image"].startswith("cracktrack:")
        ]
        self.ports = {name: free_port() for name in (*self.services, "mqtts", "prometheus")}
        self.processes = {}

    def variable(self, service, name):
        return self.services[service]["environment"][name]

    def environment(self, name):
        text = json.dumps(self.services[name]["environment"]).replace("0.0.0.0", "127.0.0.1")
        for host, port in self.ports.items():
            text = text.replace(f"{host}:{_USUAL_PORTS.get(host, 8000)}", f"127.0.0.1:{port}")
        if name not in self.members:
            return {"PATH": SEARCH_PATH} | json.loads(text)
        image = json.dumps(image_environment()).replace("/data/", f"{self.folder}/")
        return json.loads(image) | json.loads(text) | self._in_place_of_a_container(name)

    def execute(self, name, *command):
        """As `docker compose exec` would."""
        options = {"env": self.environment(name), "cwd": self.folder, "text": True}
        return subprocess.run(command, capture_output=True, **options)

    def is_healthy(self, name):
        assert self.processes[name].poll() is None, f"{name} has exited"
        check = health_check((self._installed or DEPLOY) / "healthcheck.py")
        return self.execute(name, *check).returncode == 0

    def start_members(self, *names):
        """Together, as compose starts them."""
        program("tini")
        (entrypoint,) = map(json.loads, instructions("ENTRYPOINT"))
        for name in (names := names or self.members):
            self._start(name, [*entrypoint, *self._arguments(name)])
        for name in names:
            self._wait_for_port(name)
            wait_until(lambda name=name: self.is_healthy(name))

    def stop(self, name):
        self.processes[name].terminate()
        return self.processes[name].wait(PATIENCE_S)

    def start_postgres(self):
        settings = dict(each.split("=") for each in self.services["postgres"]["command"][2::2])
        self.postgres = server = self.enter_context(postgres_server(**settings))
        self.ports["postgres"] = server.port
        script = ("--set=ON_ERROR_STOP=1", "--file", DEPLOY / "compose" / "create-database.sql")
        run("psql", *script, server.get_uri(), env=self.environment("postgres"))
        (server.folder / "pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
        server.restart()

    def start_mosquitto(self):
        program("mosquitto")
        home = self.folder / "mosquitto"
        changes = {
            "/mosquitto/": f"{home}/",
            "allow_anonymous": f"user {getpass.getuser()}\nallow_anonymous",
            "listener 1883": f"listener {self.ports['mosquitto']} 127.0.0.1",
            "listener 8883": f"listener {self.ports['mqtts']} 127.0.0.1",
        }
        for name in ("config/tls", "data", "run"):
            (home / name).mkdir(parents=True)
        for file in filter(os.path.isfile, (DEPLOY / "compose" / "mosquitto").iterdir()):
            (home / "config" / file.name).write_text(_changed(file.read_text(), changes))
        run("openssl", *_SELF_SIGNED.split(), cwd=home / "config" / "tls")
        self._start("mosquitto", [_changed(each, changes) for each in self._arguments("mosquitto")])
        self._wait_for_port("mosquitto")

    def mqtt(self, user):
        """A client of the broker, over TLS."""
        role = {"gateway": "GATEWAY", "cracktrack": "SERVICE"}[user]
        password = self.variable("mosquitto", f"MQTT_{role}_PASSWORD")
        tls = ssl.create_default_context(
            cafile=self.folder / "mosquitto/config/tls/certificate.pem"
        )
        return gateway_of(SimpleNamespace(port=self.ports["mqtts"]), tls, (user, password))

    def start_proxy(self):
        """A client of it, with the admin key. For localhost, Caddy is its own authority."""
        options = f"admin off\ndefault_bind 127.0.0.1\nhttp_port {free_port()}"
        text = (DEPLOY / "compose" / "Caddyfile").read_text().replace("admin off", options)
        (self.folder / "Caddyfile").write_text(text)
        site = f"localhost:{self.ports['proxy']}"
        homes = dict.fromkeys(("XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(self.folder))
        self._start("proxy", [program("caddy"), "run"], SITE_NAME=site, **homes)
        self._wait_for_port("proxy")
        self.authority = ssl.create_default_context(
            cafile=self.folder / "caddy/pki/authorities/local/root.crt"
        )
        key = self.variable(self.members[0], "CRACKTRACK_ADMIN_KEY")
        client = httpx.Client(
            base_url=f"https://{site}",
            headers={"Authorization": f"Bearer {key}"},
            verify=self.authority,
            trust_env=False,
            timeout=2 * PATIENCE_S,
        )
        self.enter_context(client)
        wait_until(lambda: status_of(client, "/readyz") == 200)
        return client

    def start_prometheus(self, key):
        """A client of its API. The names that it would look up are compose's aliases."""
        configuration = yaml.safe_load((DEPLOY / "prometheus" / "prometheus.yml").read_text())
        configuration["global"] = {"scrape_interval": "2s", "evaluation_interval": "2s"}
        for job in configuration["scrape_configs"]:
            (lookup,) = job.pop("dns_sd_configs")
            job["static_configs"] = [{"targets": self._addresses(*lookup["names"])}]
            job.pop("scrape_timeout", None)
            if "authorization" in job:
                job["authorization"] = {"credentials": key}
        (self.folder / "prometheus.yml").write_text(yaml.safe_dump(configuration))
        shutil.copy(DEPLOY / "prometheus" / "alerts.yml", self.folder)
        address = f"127.0.0.1:{self.ports['prometheus']}"
        flags = "--config.file=prometheus.yml", "--storage.tsdb.path=series", "--log.level=warn"
        self._start(
            "prometheus", [program("prometheus"), f"--web.listen-address={address}", *flags]
        )
        client = httpx.Client(base_url=f"http://{address}/api/v1", trust_env=False, timeout=60)
        self.enter_context(client)
        wait_until(lambda: status_of(client, "/rules") == 200)
        return client

    def _addresses(self, alias):
        aliases = {name: self.services[name]["networks"]["default"] for name in self.members}
        return [
            f"127.0.0.1:{self.ports[name]}" for name in aliases if alias in aliases[name]["aliases"]
        ]

    def _arguments(self, name):
        return self.services[name].get("command") or json.loads(*instructions("CMD"))

    def _in_place_of_a_container(self, name):
        """The port of the other command is one where nothing listens."""
        own = (
            "CRACKTRACK_METRICS_PORT" if self._arguments(name) == ["worker"] else "CRACKTRACK_PORT"
        )
        ports = dict.fromkeys(("CRACKTRACK_PORT", "CRACKTRACK_METRICS_PORT"), str(free_port()))
        paths = {"PATH": SEARCH_PATH, "PYTHONPATH": os.environ.get("PYTHONPATH", "")}
        if self._installed:
            paths = {"PATH": f"{self._installed / 'bin'}:{os.defpath}"}
        here = {own: str(self.ports[name]), "CRACKTRACK_HOST": "127.0.0.1"}
        return ports | paths | here | {"TMPDIR": str(self.folder)}

    def _start(self, name, command, **variables):
        environment = (self.environment(name) if name in self.services else {}) | variables
        self.processes[name] = process = subprocess.Popen(command, env=environment, cwd=self.folder)
        self.callback(process.wait, PATIENCE_S)
        self.callback(process.terminate)

    def _wait_for_port(self, name):
        def listens():
            assert self.processes[name].poll() is None, f"{name} has exited"
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.ports[name])) == 0

        wait_until(listens)


def _changed(text, changes):
    return re.sub("|".join(map(re.escape, changes)), lambda found: changes[found[0]], text)
