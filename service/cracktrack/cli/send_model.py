"""The asset by which `cracktrack send` reads a file. The spool keeps a copy for outages."""

import json

import httpx

from cracktrack.bundles import Bundle, shipped_bundle, shipped_names
from cracktrack.bundles.archives import files_in
from cracktrack.cli.terminal import CommandError, tell
from cracktrack.client import RefusedError, UnavailableError
from cracktrack.client.delivering import path_of
from cracktrack.client.retrying import Connection
from cracktrack.client.spool import Spool
from cracktrack.tracking import AssetModel, build_model, parse_asset
from cracktrack.tracking.asset import SurrogateStructure

_REMEDY = "give the asset's file as --definition ASSET.json"


def model_of(connection: Connection, spool: Spool, asset: str, patience_s: float) -> AssetModel:
    try:
        document = json.loads(_definition(connection, spool, path_of(asset), patience_s))
        document["growth"].pop("learned", None)  # reading a file needs no fleet's prior
        definition = parse_asset(document)
        if not isinstance(structure := definition.structure, SurrogateStructure):
            return build_model(definition)
        return build_model(definition, _bundle(connection, spool, structure, patience_s))
    except UnavailableError as error:
        unread = "no file was read, as that needs the asset's definition"
        raise CommandError(f"{error}\n{unread}; try again, or {_REMEDY}") from None


def _definition(connection: Connection, spool: Spool, path: str, patience_s: float) -> bytes:
    copy = spool.copy_of(path)
    try:
        content = connection.request("GET", path, _of_an_asset, 0 if copy else patience_s)
    except UnavailableError:
        if copy is None:
            raise
        tell("note", "the service is away, so files are read by the definition that it last gave")
        return copy
    spool.keep_copy(path, content)
    return content


def _of_an_asset(response: httpx.Response) -> bytes:
    if "growth" not in response.json():
        raise ValueError("not a definition")
    return response.content


def _bundle(
    connection: Connection, spool: Spool, structure: SurrogateStructure, patience_s: float
) -> Bundle:
    for shipped in map(shipped_bundle, shipped_names()):
        if shipped.sha256 == structure.sha256:
            return shipped
    path = f"/v1/bundles/{structure.sha256}/archive"
    if copy := spool.copy_of(path):
        return Bundle.from_files(files_in(copy))
    try:
        content = connection.request("GET", path, httpx.Response.read, patience_s)
    except RefusedError as error:
        needs = f"cannot fetch the bundle {structure.bundle!r}, which names the gauges ({error})"
        raise CommandError(f"{needs}\n{_REMEDY}, with the bundle beside it") from None
    bundle = Bundle.from_files(files_in(content))
    spool.keep_copy(path, content)
    return bundle
