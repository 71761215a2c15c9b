"""A PostgreSQL of the tests' own, on loopback, from the programs that the system has installed."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

# The server refuses to run as root.
_USER = "nobody" if os.name == "posix" and os.geteuid() == 0 else None


def _programs():
    """Debian keeps them off the path."""
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    if installed := sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")):
        return installed[-1].parent
    return pytest.skip("PostgreSQL's server is not installed")


class Postgres:
    def __init__(self, programs, folder):
        self._programs, self.folder = programs, folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def get_uri(self, database="postgres"):
        return f"postgresql://postgres@127.0.0.1:{self.port}/{database}"

    def create(self, settings):
        self._run("initdb", "--username=postgres", "--auth=trust", "--no-sync", "-E", "UTF8")
        own = {"port": self.port, "listen_addresses": "127.0.0.1", "unix_socket_directories": ""}
        with (self.folder / "postgresql.conf").open("a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in (own | settings).items())

    def start(self):
        self._run("pg_ctl", "--wait", "--log", self.folder / "log", "start")

    def stop(self, mode="fast"):
        """The mode `immediate` is a crash."""
        self._run("pg_ctl", "--wait", "--mode", mode, "stop")

    def restart(self, mode="fast"):
        self.stop(mode)
        self.start()

    @property
    def is_running(self):
        return (self.folder / "postmaster.pid").exists()

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", self.folder, *arguments]
        done = subprocess.run(command, user=_USER, cwd=self.folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


@contextmanager
def postgres_server(**settings):
    programs = _programs()
    # Not under pytest's folder, which is private to the user who runs the tests.
    with tempfile.TemporaryDirectory(prefix="cracktrack-postgres-") as folder:
        if _USER:
            shutil.chown(folder, _USER)
        server = Postgres(programs, Path(folder))
        server.create(settings)
        server.start()
        try:
            yield server
        finally:
            if server.is_running:
                server.stop("immediate")
