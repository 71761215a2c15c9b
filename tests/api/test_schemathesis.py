"""Requests that Schemathesis draws from the OpenAPI document, valid and not, to a real service.

CRACKTRACK_FUZZ_EXAMPLES asks for a longer run.
"""

import json
import os
from functools import partial

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, example, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from cracktrack.bundles.archives import archive_of
from cracktrack.store import keys
from tests.api.checks import post, teach
from tests.monitor.cases import PANEL, PLATE, panel_rows, plate_rows
from tests.monitor.fleet_cases import TEMPLATE, histories
from tests.networks import plate_bundle
from tests.servers import PATIENCE_S, server_thread, sqlite_url

pytestmark = pytest.mark.slow

ADMIN = keys.new_secret()
EXAMPLES = int(os.environ.get("CRACKTRACK_FUZZ_EXAMPLES", 6))
JSON = "application/json"
ODD_NUMBERS = st.sampled_from([0, -1, 5e-324, 1e-30, 1e-9, 0.999999, 1e6, 1e12, 1e30, 1e308])
ORDER = ["get", "post", "put", "delete"]
COSTLY = "POST /v1/assets/{id}/analyses"  # each valid case starts a process
BEYOND_CHANCE = "PUT /v1/bundles/{name}"  # its body is a sealed archive
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]


@pytest.fixture
def client(tmp_path):
    with server_thread(sqlite_url(tmp_path), admin_key=ADMIN, max_wait_s=0.2) as running:
        yield running


def stored(client):
    """Path parameters that name something, or nearly every request would end at a 404."""
    client.put("/v1/assets/panel", json=PANEL).raise_for_status()
    post(client, "/v1/assets/panel", rows := panel_rows(3))
    client.post("/v1/assets/panel/retractions", json={"source": "fbg", "cycles": rows[0]["cycles"]})
    client.put("/v1/assets/plate", json=PLATE).raise_for_status()
    post(client, "/v1/assets/plate", plate_rows(5))
    client.put("/v1/fleets/plates", json=TEMPLATE).raise_for_status()
    summary = teach(client, "plates", histories(1))
    client.put("/v1/bundles/own", content=archive_of(plate_bundle().files)).raise_for_status()
    client.post("/v1/keys", json={"name": "spare", "scope": "read"}).raise_for_status()
    return {
        "/v1/assets/{id}/analyses": {"id": "plate"},
        "/v1/assets": {"id": "panel"},
        "/v1/fleets": {"name": "plates", "version": "latest", "history": summary["added"][0]},
        "/v1/priors": {"sha256": summary["prior"]},
        "/v1/bundles": {"name": "own"},
        "/v1/keys": {"name": "spare"},
        "/": {},
    }


@st.composite
def altered(draw, value):
    """An example with an odd number in one place. It gets further than a body made from nothing."""
    if not (value and isinstance(value, dict | list)):
        return draw(ODD_NUMBERS) if isinstance(value, int | float) else value
    place = draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
    changed = value.copy()
    changed[place] = draw(altered(value[place]))
    return changed


def cases_of(operation, known):
    """One that ought to work, and a strategy for others."""
    names = next(each for start, each in known.items() if operation.path.startswith(start))
    path = {name: value for name, value in names.items() if f"{{{name}}}" in operation.path}
    real = {"path_parameters": path} if path and operation.method != "put" else {}
    kinds = [operation.as_strategy(mode, **real) for mode in GenerationMode]
    kinds.append(operation.as_strategy(GenerationMode.NEGATIVE))
    content = operation.definition.raw.get("requestBody", {}).get("content", {})
    if not (
        bodies := [each["value"] for each in content.get(JSON, {}).get("examples", {}).values()]
    ):
        return operation.Case(path_parameters=path), st.one_of(kinds)
    query = {"replace": "true"} if operation.method == "put" else {}
    case = partial(operation.Case, path_parameters=path, query=query, media_type=JSON)
    odd = st.builds(case, body=st.sampled_from(bodies).flatmap(altered))
    return case(body=bodies[0]), st.one_of(*kinds, odd)


def refuse_constant(name):
    raise AssertionError(f"the reply holds {name}")


def fuzz(plain, cases, session, examples):
    statuses = set()

    @seed(7)
    @settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[Phase.explicit, Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @example(plain)
    @given(cases)
    def call(case):
        headers = {"Authorization": f"Bearer {ADMIN}"}
        reply = case.call(session=session, headers=headers, timeout=PATIENCE_S)
        case.validate_response(reply, checks=CHECKS)
        if reply.content and "json" in reply.headers["content-type"][0]:
            json.loads(reply.content, parse_constant=refuse_constant)
        statuses.add(reply.status_code)

    call()
    return statuses


def test_no_request_gets_a_500_a_nan_or_a_reply_outside_its_schema(client, subtests):
    document, known = client.get("/openapi.json").json(), stored(client)
    for path in document["paths"].values():
        for operation in path.values():
            del operation["security"]  # or cases would be spent on wrong keys
    schema = schemathesis.openapi.from_dict(document)
    schema.config.update(base_url=str(client.base_url))
    operations = [each.ok() for each in schema.get_all_operations()]
    operations.sort(key=lambda each: (ORDER.index(each.method), -len(each.path)))
    with requests.Session() as session:
        session.trust_env = False
        for operation in operations:
            with subtests.test(operation.label):
                examples = max(EXAMPLES // 4, 1) if operation.label == COSTLY else EXAMPLES
                statuses = fuzz(*cases_of(operation, known), session, examples)
                if operation.label != BEYOND_CHANCE:
                    assert statuses - {400, 404, 422}, "no case got past the checks on input"
