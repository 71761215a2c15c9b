"""The options of `cracktrack keys`. Each imports its work as it runs, so `--help` is quick."""

from enum import StrEnum
from typing import Annotated

import typer

from cracktrack.cli.options import setting
from cracktrack.cli.serve import DEFAULT_DATABASE, DatabaseUrl

keys = typer.Typer(name="keys", help="Make, list and revoke API keys.", no_args_is_help=True)

KeyName = Annotated[str, typer.Argument(metavar="NAME", help="The key's name in lists and logs.")]


class Scope(StrEnum):
    READ = "read"
    INGEST = "ingest"
    ADMIN = "admin"


@keys.command()
def create(
    name: KeyName,
    scope: Annotated[Scope, setting("--scope", "What it may do.", case_sensitive=False)],
    assets: Annotated[
        list[str] | None,
        setting("--asset", "Limit an ingest key to this asset; repeat it for more.", metavar="ID"),
    ] = None,
    database: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Make a key and print it, this once. From the first key on, every request needs one."""
    from cracktrack.cli.keys_work import run_create

    run_create(database, name, scope.value, assets or None)


@keys.command("list")
def list_keys(
    database: DatabaseUrl = DEFAULT_DATABASE,
    as_json: Annotated[bool, setting("--json", "Print the keys as JSON.")] = False,
) -> None:
    """List the keys, revoked ones too, without their secrets."""
    from cracktrack.cli.keys_work import run_list

    run_list(database, as_json)


@keys.command()
def revoke(name: KeyName, database: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Revoke a key for good. A running service follows within a second."""
    from cracktrack.cli.keys_work import run_revoke

    run_revoke(database, name)
