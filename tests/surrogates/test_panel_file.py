import re

import pytest

from cracktrack_surrogates.panel import PanelError, load_panel
from tests.surrogates.small_panel import SMALL_PANEL_TOML, small_panel


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "panel.toml"
    path.write_text(SMALL_PANEL_TOML, encoding=encoding, newline="\r\n")
    assert load_panel(path) == small_panel()


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("[skin]", "[skin", "is not TOML"),
        ("width_mm = 200", "", "skin.width_mm: is required"),
        ("width_mm = 200", "width = 200", "skin.width: is not a known field"),
        ("width_mm = 200", 'width_mm = "200"', "skin.width_mm: should be a valid number, got '2"),
        ("thickness_mm = 1", "thickness_mm = nan", "skin.thickness_mm: should be a finite number"),
        ("thickness_mm = 1", "thickness_mm = -1", "should be greater than 0, got -1"),
        ("poisson_ratio = 0.3", "poisson_ratio = 30", "skin.poisson_ratio"),
        ("x_mm = [-50, 30]", "x_mm = [-50, 30, 99]", "the rivets at 99 are not inside the skin"),
        ("x_mm = [-50, 30]", "x_mm = [30, -50]", "stringers.x_mm: must ascend"),
        ("y_mm = [-60, 60]", "y_mm = [-60, 90]", "stringers.y_mm: must be within the skin"),
        ("count = 5", "count = 7", "rivets: their patches span y = -42.5 to 82.5"),
        ("patch_mm = 5", "patch_mm = 20", "rivets.patch_mm: must be less than the pitch"),
        ('"B"', '"A"', "the name 'A' is used 2 times"),
        ("x_mm = 30,", "x_mm = 31,", "gauge 'C': x_mm = 31 is not on a stringer"),
        ("y_mm = 10 }", "y_mm = 20 }", "gauge 'C': y_mm = 20 is not between two rivets"),
        ("y_mm = 10 }", "y_mm = 50 }", "gauge 'C': y_mm = 50 is not between two rivets"),
        ("y_mm = 10 }", 'y_mm = 79, on = "skin" }', "(30, 79), 5 mm long, is off the skin"),
        ("y_mm = 10 }", 'y_mm = 16, on = "skin" }', "lies on a rivet"),
        ("y_mm = 10 }", "y_mm = 10, angle_deg = 45 }", "angle_deg is for a gauge with on"),
        ("area_mm2 = 40", "area_mm2 = [40, 40, 40]", "one for each of 2 stringers, got 3"),
        ("area_mm2 = 40", "area_mm2 = [40, -4]", "stringers.area_mm2.1: should be greater than 0"),
        ("count = 5", "count = [5, 7]", "not inside the stringer at x = 30"),
        ("[4, 20]", "[20, 4]", "domain.half_length_mm: expected [low, high] with low < high"),
        ("[4, 20]", "[0, 20]", "domain.half_length_mm.0: should be greater than 0"),
        ("[4, 20]", "[4, 60]", "side edge, but their clearance falls to -10 mm"),
        ("y_mm = [-30, 30]", "y_mm = [-30, 79]", "top or bottom edge"),
    ],
)
def test_a_mistake_is_named(tmp_path, right, wrong, message):
    path = tmp_path / "panel.toml"
    path.write_text(SMALL_PANEL_TOML.replace(right, wrong))
    with pytest.raises(PanelError, match=re.escape(message)):
        load_panel(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(PanelError, match=r"absent\.toml"):
        load_panel(tmp_path / "absent.toml")
