"""Records as gateways have them: wavelengths in place of strain, and a time in place of a count."""

import pytest

from cracktrack import tracking
from tests.api.checks import statuses
from tests.assets import fuselage, model_of
from tests.tracking.gratings import BY_GRATING, fbg_panel, wavelengths_nm

USAGE = {"cycles_per_day": 240, "start_time": "2026-01-01T00:00:00Z"}
TIMED = fuselage(usage=USAGE, filter={"particles": 100})
ROWS = [{"time": f"2026-01-0{day}T06:00:00Z", "size_mm": 10 + day / 10} for day in (1, 2, 3)]


def post(client, path, rows):
    return client.post(f"{path}/observations?wait=60", json=rows).json()


def logged(client, path):
    return client.get(f"{path}/observations").json()["items"]


def test_the_log_keeps_wavelengths_so_a_corrected_calibration_recomputes(client, path):
    crack = tracking.simulate(model_of(fbg_panel(100)), seed=1)
    read = wavelengths_nm(crack.reading("fbg", 10)["microstrain"], temperature_c=35)
    row = {"source": "fbg", "cycles": 10, "wavelength_nm": read}
    right, wrong = fbg_panel(100, **BY_GRATING), fbg_panel(100, **BY_GRATING, gauge_factor=0.1)
    client.put(path, json=right).raise_for_status()
    assert client.put(path, json=right).status_code == 200
    expected = post(client, path, row)["estimate"]
    client.put(f"{path}?replace=true", json=wrong).raise_for_status()
    assert post(client, path, row)["estimate"] != expected
    client.put(f"{path}?replace=true", json=right).raise_for_status()
    again = post(client, path, row)
    assert (statuses(again), again["estimate"]) == (["duplicate"], expected)
    assert logged(client, path)[0]["wavelength_nm"] == read


def test_counts_follow_from_times_in_any_order_of_arrival(client, path):
    client.put(path, json=TIMED).raise_for_status()
    shuffled = [post(client, path, ROWS[index]) for index in (2, 0, 1)][-1]["estimate"]
    assert [each["cycles"] for each in logged(client, path)] == [60, 300, 540]
    client.delete(path)
    client.put(path, json=TIMED).raise_for_status()
    assert post(client, path, ROWS)["estimate"] == shuffled


def test_a_resend_is_a_duplicate_in_another_zone_and_under_another_rate(client, path):
    client.put(path, json=TIMED).raise_for_status()
    post(client, path, ROWS)
    faster = TIMED | {"usage": USAGE | {"cycles_per_day": 480, "start_cycles": 1000}}
    client.put(f"{path}?replace=true", json=faster).raise_for_status()
    rows = [
        ROWS[0] | {"time": "2026-01-01T08:00:00+02:00"},
        ROWS[1] | {"size_mm": 11},
        {"time": "2026-01-04T00:00:00Z", "size_mm": 11},
    ]
    assert statuses(post(client, path, rows)) == ["duplicate", "rejected", "accepted"]
    assert [each["cycles"] for each in logged(client, path)] == [60, 300, 540, 2440]


@pytest.mark.parametrize(
    ("asset", "time", "complaint"),
    [
        (fuselage(usage={"cycles_per_day": 1}), ROWS[0]["time"], "usage.start_time and a rate"),
        (TIMED, "1970-01-01T00:00:07Z", "time: is before the asset's usage.start_time"),
        (TIMED, "2026-01-02T00:00:00", "time: should have timezone"),
        (TIMED, 1767225600, "time: should be an RFC 3339 time"),
    ],
)
def test_a_time_that_gives_no_count_is_refused_with_its_cause(client, path, asset, time, complaint):
    client.put(path, json=asset).raise_for_status()
    assert complaint in post(client, path, {"time": time, "size_mm": 10})["detail"]
