import json

import pytest
from sqlalchemy import update

from cracktrack.bundles import Bundle, shipped_bundle
from cracktrack.monitor import DefinitionConflictError, registry
from cracktrack.store import tables
from tests.assets import merged
from tests.monitor.cases import PANEL, PLATE, folded, panel_rows, plate_rows


def test_another_spelling_of_the_same_asset_changes_nothing(process):
    created = process.define(PLATE)
    spelled_out = merged(PLATE, {"growth": {"law": "paris", "correlation": 0.0}})
    assert process.define(spelled_out, replace=True) == created._replace(outcome="unchanged")


def test_a_conflict_names_the_difference(process):
    process.define(PLATE)
    with pytest.raises(DefinitionConflictError) as raised:
        process.define(merged(PLATE, {"filter": {"seed": 7}}))
    assert list(map(str, raised.value.faults)) == ["filter.seed: is stored as 0, got 7"]


def test_an_asset_keeps_the_defaults_of_the_release_that_made_it(process):
    filled = process.define(PLATE).definition
    older = merged(filled, {"filter": {"seed": filled["filter"]["seed"] + 5}})
    with process.database.write() as connection:
        connection.execute(update(tables.assets).values(definition=json.dumps(older)))
    upgraded, rows = process.another(), plate_rows(3)
    for document in (PLATE, older):
        assert upgraded.define(document)[:2] == ("unchanged", older)
    assert upgraded.finish(rows).estimate == folded(older, rows)[-1]


def test_an_asset_keeps_its_bundle_when_a_release_ships_another(process, monkeypatch):
    rows = panel_rows(3)
    expected, filled = folded(PANEL, rows)[-1], process.define(PANEL).definition
    shipped = shipped_bundle("reference-panel")
    retrained = Bundle.from_networks(
        shipped.manifest.model_copy(update={"reference_force_n": 36_000.0}),
        strain=shipped.files["strain.onnx"],
        stress_intensity=shipped.files["stress_intensity.onnx"],
    )
    monkeypatch.setattr(registry, "shipped_bundle", lambda _name: retrained)

    upgraded = process.another()
    assert upgraded.finish(rows).estimate == expected
    assert {upgraded.define(each).outcome for each in (PANEL, filled)} == {"unchanged"}
    pinned = merged(PANEL, {"structure": {"sha256": retrained.sha256}})
    assert upgraded.define(pinned, replace=True).outcome == "replaced"
    assert upgraded.finish().estimate != expected


def test_readings_that_no_longer_fit_are_kept_and_flagged(process):
    process.define(PLATE)
    process.finish(plate_rows(2))
    process.define(PLATE | {"sources": {"eddy": PLATE["sources"]["visual"]}}, replace=True)
    assert process.finish().pending == 0
    assert process.flags() == ["unusable_reading"] * 2
    process.define(PLATE, replace=True)
    assert process.finish().estimate == folded(PLATE, plate_rows(2))[-1]
    assert process.flags() == [None] * 2
