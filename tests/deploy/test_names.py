"""The commands, flags and variables that the deployment and its page name all exist."""

import json
import re

from typer.main import get_command

from cracktrack.cli.commands import app
from tests.deploy.files import (
    DEPLOY,
    DOCKERFILE,
    OPERATIONS,
    compose_services,
    instructions,
    manifests,
    new_secrets,
)

COMMANDS = get_command(app).commands
VARIABLE = r"CRACKTRACK_[A-Z_]*[A-Z]"


def texts():
    """What a user may have put beside them is left out."""
    files = [path for path in DEPLOY.rglob("*") if path.is_file() and path.name != ".env"]
    paths = [DOCKERFILE, OPERATIONS, *(path for path in files if path.suffix != ".pyc")]
    return {path: path.read_text("utf-8").replace("\\\n", "") for path in paths}


def variables_of(*commands):
    return {option.envvar for name in commands for option in COMMANDS[name].params}


def test_every_variable_is_read():
    used = {name for text in texts().values() for name in re.findall(VARIABLE, text)}
    assert "CRACKTRACK_DATABASE" in used
    assert used - variables_of("serve", "worker", "move") == set()


def test_every_command_line_has_a_real_command_and_its_flags():
    lines = [line for each in texts().items() for line in command_lines(*each)]
    assert {"serve", "worker", "backup", "restore", "keys"} <= {words[0] for words in lines}
    for name, *words in lines:
        command = COMMANDS[name]
        if hasattr(command, "commands"):
            command = command.commands[words[0]]
        flags = {flag for option in command.params for flag in option.opts}
        assert {word for word in words if word.startswith("--")} <= flags, (name, words)


def command_lines(path, text):
    """In the page, the program's name starts a line, follows a backtick, or follows a service."""
    before = r"(?:^|`|bin/|service |replica-\d |\$\()" if path == OPERATIONS else r"(?:bin/|exec )"
    found = re.findall(rf"{before}cracktrack ([a-z][^`\n)#|]*)", text, re.M)
    return [line.split() for line in found]


def test_each_container_is_given_only_what_its_command_reads(tmp_path):
    default = json.loads(*instructions("CMD"))
    secrets, given = new_secrets(tmp_path), []
    for file in ("node.yaml", "cluster.yaml"):
        for service in compose_services(secrets, file).values():
            if service["image"].startswith("cracktrack:"):
                given.append((service.get("command") or default, list(service["environment"])))
    for deployment in (
        each for each in manifests() if each["kind"] in ("Deployment", "StatefulSet")
    ):
        (container,) = deployment["spec"]["template"]["spec"]["containers"]
        given.append((container["args"], [each["name"] for each in container["env"]]))

    assert {command for (command,), _ in given} == {"serve", "worker"}
    for (command,), names in given:
        assert set(names) - variables_of(command) <= {"PGPASSWORD", "NUMBER"}


def test_no_image_names_a_registry():
    images = [each.split()[0] for each in instructions("FROM")]
    images += [each for text in texts().values() for each in re.findall(r"image: (\S+)", text)]
    assert "postgres:17" in images
    assert not [image for image in images if re.match(r"[^/]*[.:][^/]*/", image)]
