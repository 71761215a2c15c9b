import pytest

from cracktrack import tracking
from tests.assets import fuselage, model_of, normal, panel, uniform

NAN = float("nan")
STRAIN = {"kind": "strain", "noise_microstrain": 10}
SIZE = {"kind": "crack_size", "noise_mm": 0.5}
SPECIMEN = {"kind": "compact_tension", "width_mm": 40, "thickness_mm": 5}
EDGE = {"kind": "edge_crack", "width_mm": 50}


def only_fault(call, *arguments):
    with pytest.raises(tracking.InvalidInputError) as raised:
        call(*arguments)
    (fault,) = raised.value.faults
    return fault


@pytest.mark.parametrize(
    ("document", "field", "cause"),
    [
        ([], "", "JSON object"),
        (fuselage(growth={"units": None}), "growth.units", "required"),
        (fuselage(growth={"colour": 1}), "growth.colour", "not a known field"),
        (fuselage(growth={"m": "3"}), "growth.m", "number"),
        (fuselage(growth={"m": NAN}), "growth.m", "finite"),
        (fuselage(growth={"m": -3}), "growth.m", "from 0.1 to 20"),
        (fuselage(growth={"m": normal(3, 0)}), "growth.m.sd", "greater than 0"),
        (fuselage(growth={"m": {"dist": "normal", "mean": 3}}), "growth.m.sd", "required"),
        (fuselage(growth={"m": uniform(4, 3)}), "growth.m", "below high"),
        (fuselage(growth={"m": {"dist": "beta"}}), "growth.m", "lognormal"),
        (fuselage(growth={"correlation": -1}), "growth.correlation", "greater than -1"),
        (fuselage(growth={"ln_c": 1.5e-10}), "growth.ln_c", "natural logarithm"),
        (fuselage(load={"ratio": 1}), "load.ratio", "less than 1"),
        (fuselage(load={"max_force_n": 10}), "load", "exactly one"),
        (fuselage(load={"radius_mm": 10}), "load", "go together"),
        (fuselage(structure=SPECIMEN), "load.max_stress_mpa", "max_force_n"),
        (fuselage(future_load={"max_force_n": 10}), "future_load.max_force_n", "section"),
        (fuselage(structure={"kind": "sphere"}), "structure", "infinite_plate"),
        (fuselage(structure={"kind": "center_crack"}), "structure.width_mm", "required"),
        (fuselage(structure={**EDGE, "width_mm": 10}), "initial.size_mm", "to 9"),
        (fuselage(initial={"x_mm": 0}), "initial.x_mm", "surrogate"),
        (
            fuselage(initial={"crack_probability": 1.5}),
            "initial.crack_probability",
            "or equal to 1",
        ),
        (fuselage(failure={"toughness_mpa_sqrt_m": None}), "failure", "or both"),
        (fuselage(failure={"size_mm": 8}), "initial.size_mm", "below failure.size_mm"),
        (fuselage(sources={"fbg": STRAIN}), "sources.fbg.kind", "surrogate"),
        (fuselage(sources={"v": {**SIZE, "noise_mm": 0}}), "sources.v.noise_mm", "from 1e-06"),
        (
            fuselage(structure=EDGE, sources={"v": {**SIZE, "measures": "2a"}}),
            "sources.v.measures",
            "one tip",
        ),
        (fuselage(filter={"particles": 5}), "filter.particles", "100"),
        (panel(structure={"bundle": "wing"}), "structure.bundle", "reference-panel"),
        (panel(structure={"sha256": "0"}), "structure.sha256", "hash"),
        (panel(initial={"size_mm": uniform(60, 80)}), "initial.size_mm", "5 to 55"),
        (panel(initial={"x_mm": normal(900, 10)}), "initial.x_mm", "-225 to 225"),
    ],
)
def test_a_bad_asset_is_refused_with_its_field_and_cause(document, field, cause):
    fault = only_fault(model_of, document)
    assert fault.field == field
    assert cause in fault.reason


@pytest.mark.parametrize(
    "document", [panel(), fuselage(future_load={"max_stress_mpa": normal(70, 5)})]
)
def test_a_filled_definition_is_complete_and_stable(document):
    filled = model_of(document).definition.model_dump(mode="json", exclude_none=True)
    assert model_of(filled).definition.model_dump(mode="json", exclude_none=True) == filled
    assert filled["growth"]["scatter_length"] > 0
    assert ("x_mm" in filled["initial"]) == ("sha256" in filled["structure"])


@pytest.fixture(scope="module")
def model():
    return model_of(panel(initial={"cycles": 100}))


def size(**fields):
    return {"source": "visual", "cycles": 200, "size_mm": 10, **fields}


def frame(**microstrain):
    return {"source": "fbg", "cycles": 200, "microstrain": microstrain}


@pytest.mark.parametrize(
    ("document", "field", "cause"),
    [
        (7, "", "JSON object"),
        (size(source=None), "source", "'fbg', 'visual'"),
        (size(source="sonar"), "source", "unknown source 'sonar'"),
        (size(source=["visual"]), "source", "unknown source"),
        (size(size_mm=NAN), "size_mm", "finite"),
        (size(size_mm=True), "size_mm", "number"),
        (size(size_mm=-1), "size_mm", "greater than or equal to 0"),
        (size(cycles=-1), "cycles", "greater than or equal to 0"),
        (size(cycles=1e15), "cycles", "less than or equal"),
        (size(cycles=10**400), "cycles", "number"),
        (size(cycles=50), "cycles", "initial.cycles"),
        (size(time=1_700_000_000), "time", "RFC 3339"),
        (size(time="2026-01-31T12:00:00"), "time", "timezone"),
        (size(id="a\x00"), "id", "printable"),
        (size(microstrain={}), "microstrain", "not a known field"),
        (frame(S99=500), "microstrain.S99", "unknown gauge"),
        (frame(S01="500"), "microstrain.S01", "number"),
        (frame(S01=float("inf")), "microstrain.S01", "finite"),
        ({"cycles": 200, "load": {"max_force_n": 100}}, "load.ratio", "required"),
    ],
)
def test_a_bad_observation_is_refused_with_its_field_and_cause(model, document, field, cause):
    fault = only_fault(tracking.parse_observation, model, document)
    assert fault.field == field
    assert cause in fault.reason


def test_a_resend_is_told_from_a_clash(model):
    first, resent, clash, named = (
        tracking.parse_observation(model, document)
        for document in (
            frame(S01=500, S02=None),
            {**frame(S01=500.0), "cycles": 200.0, "time": "2026-01-31T12:00:00Z"},
            frame(S01=501),
            {**frame(S01=501), "id": 7},
        )
    )
    assert first.identity == resent.identity == clash.identity != named.identity
    assert first.repeats(resent)
    assert not first.repeats(clash)
