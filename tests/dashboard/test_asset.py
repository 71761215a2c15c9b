"""One asset: what its page says, and the tasks."""

import csv
import re

import pytest
from playwright.sync_api import expect

from cracktrack import tracking
from tests.assets import model_of, panel, size_rows
from tests.dashboard.steps import PLATE, card, define, number_in, post, press, visit
from tests.servers import PATIENCE_S

pytestmark = pytest.mark.slow

ROWS = size_rows([100, 200, 300], [10.3, 10.6, 10.9])
MARKUP = "<img src=x onerror=alert(1)>"


def stored(client, name="a"):
    return client.get(f"/v1/assets/{name}/observations").json()["items"]


def cracked_panel(client):
    """With a dead gauge."""
    asset = panel(filter={"particles": 500}, usage={"cycles_per_day": 100})
    crack = tracking.simulate(model_of(asset), seed=3)
    rows = [crack.reading("fbg", 100 * n) for n in range(5)]
    define(
        client, "p", asset, [r | {"microstrain": r["microstrain"] | {"S08": None}} for r in rows]
    )


def test_the_sentence_follows_a_posted_reading_and_never_rounds_life_up(client, page):
    define(client, "a")
    visit(page, client, "assets/a")
    sentence = page.locator(".sentence")
    expect(sentence).to_contain_text("Before any reading")
    safe_cycles = post(client, "a", ROWS)["safe_life"]["cycles"]
    expect(page.locator(".facts")).to_contain_text("3 records")
    said = re.match(r"With 95% confidence it lasts at least (\S+) more", sentence.inner_text())
    assert 0.99 * safe_cycles <= number_in(said[1]) <= safe_cycles
    expect(card(page, "Events")).to_contain_text("visual: a = 10.9 mm")


def test_readings_that_dispute_the_estimate_take_its_date_away(client, page):
    define(client, "a", rows=ROWS + size_rows([400, 500, 600], [900, 3, 400]))
    visit(page, client, "assets/a")
    expect(page.locator(".sentence")).to_contain_text("Inspect now")
    expect(card(page, "Events").get_by_text("Set aside")).to_have_count(3)


def test_one_large_size_that_was_set_aside_takes_the_date_away_too(client, page):
    define(client, "a", rows=ROWS + size_rows([400], [45]))
    visit(page, client, "assets/a")
    expect(page.locator(".sentence")).to_contain_text("Inspect again now")
    client.post("/v1/assets/a/retractions", json={"cycles": 400})
    expect(page.locator(".sentence")).to_contain_text("With 95% confidence")


def test_a_life_that_has_run_out_on_the_calendar_is_overdue(client, page):
    asset = PLATE | {"usage": {"cycles_per_day": 10}}
    define(client, "a", asset, [ROWS[0] | {"time": "2001-01-01T00:00:00Z"}])
    visit(page, client)
    expect(page.get_by_text("Overdue")).to_be_visible()
    page.get_by_role("link", name="a", exact=True).click()
    expect(page.locator(".sentence")).to_contain_text("inspect now, as it was due")


def test_a_load_is_not_scaled_where_a_harsher_series_sets_the_forecast(client, page):
    series = {"from_cycles": 300, "stress_mpa": [0, 100] * 10 + [0]}
    define(client, "a", rows=[*ROWS, {"cycles": 310, "series": series}])
    visit(page, client, "assets/a")
    what_if = card(page, "What if the load changes?")
    what_if.get_by_role("slider").fill("101")
    expect(what_if).to_contain_text("Not comparable")


def test_an_estimate_that_is_behind_says_so(client, page, monkeypatch):
    define(client, "a", rows=ROWS[:1])
    monkeypatch.setattr(tracking, "step", lambda *_: 1 / 0)
    post(client, "a", size_rows([400, 500, 600], [11, 12, 13]))
    visit(page, client)
    expect(page.get_by_text("Behind by 3 records")).to_be_visible()
    page.get_by_role("link", name="a", exact=True).click()
    expect(card(page, "Decision")).to_contain_text("does not yet include 3 stored records")


def test_a_panel_is_drawn_with_its_gauges_and_its_report_is_one_page(client, page):
    cracked_panel(client)
    visit(page, client, "assets/p")
    expect(
        card(page, "Location and gauges").locator("svg text", has_text="S08 dead")
    ).to_be_visible()
    expect(page.locator("canvas")).to_have_count(4)
    page.get_by_role("link", name="Report").click()
    expect(page.locator(".report .basis")).to_contain_text("not a certified tool")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1


def test_a_heavier_load_gives_the_life_that_the_api_does(client, page):
    define(client, "a", rows=ROWS)
    load = {"future_load": {"max_stress_mpa": 1.2 * 78.6, "ratio": 0}}
    safe_cycles = client.post("/v1/assets/a/what-if", json=load).json()["safe_life"]["cycles"]
    visit(page, client, "assets/a")
    what_if = card(page, "What if the load changes?")
    what_if.get_by_role("slider").fill("120")
    expect(what_if).to_contain_text("At 120%")
    shown = what_if.locator("td strong").first.inner_text().split()[0]
    assert 0.99 * safe_cycles <= number_in(shown) <= safe_cycles


def test_an_asset_that_is_missing_appears_once_it_is_defined(client, page, excused):
    excused.append("404")
    visit(page, client, "assets/a")
    expect(page.get_by_text("No such asset")).to_be_visible()
    define(client, "a")
    expect(page.locator(".sentence")).to_be_visible()


def test_each_template_makes_an_asset_and_a_taken_name_changes_nothing(client, page, excused):
    excused.append("409")

    def create(name, template):
        visit(page, client)
        press(page, "New asset")
        page.get_by_role("dialog").get_by_label("Name").fill(name)
        page.get_by_label("Template").select_option(index=template)
        page.get_by_label("Failure size a (mm)").fill("48")
        press(page, "Create")

    for template in range(4):
        create(f"t{template}", template)
        expect(page.locator(".sentence")).to_be_visible()
        assert client.get(f"/v1/assets/t{template}").json()["failure"]["size_mm"] == 48
    create("t0", 3)
    expect(page.get_by_role("dialog")).to_contain_text("There is an asset named t0 already")


def test_an_inspection_is_stored_and_one_that_clashes_keeps_its_form(client, page, excused):
    excused.append("409")
    define(client, "a", rows=ROWS)
    visit(page, client, "assets/a")
    press(page, "Enter inspection")
    page.get_by_label("At cycle").fill("300")
    page.get_by_label("Size (mm)").fill("11.2")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("another reading at that cycle")
    page.get_by_label("At cycle").fill("400")
    press(page, "Save")
    expect(card(page, "Events")).to_contain_text("visual: a = 11.2 mm")
    assert stored(client)[-1] == {"source": "visual", "cycles": 400, "size_mm": 11.2}


def test_a_file_is_shown_before_it_is_stored(client, page, excused):
    excused.append("422")
    define(client, "a")
    visit(page, client, "assets/a")
    press(page, "Upload file")
    dialog, content = page.get_by_role("dialog"), f"N;a;{MARKUP}\n100;0,4\nx;0,5\n200;0,42\n"
    file = {"name": "rig.csv", "mimeType": "text/csv", "buffer": content.encode()}
    dialog.locator("input[type=file]").set_input_files(file)
    expect(dialog).to_contain_text("'a' has no unit")
    dialog.get_by_label("Unit of sizes").select_option("in")
    expect(dialog).to_contain_text("2 records in 3 rows; 1 row cannot be read")
    expect(dialog.get_by_role("cell", name=MARKUP)).to_be_visible()
    assert stored(client) == []
    press(page, "Store 2 records")
    expect(dialog).to_contain_text("2 stored, 0 there already, 1 rejected")
    assert [each["size_mm"] for each in stored(client)] == [10.16, 10.668]


def test_a_download_joins_all_its_pages(client, page):
    define(client, "a", rows=size_rows(range(7), [10] * 7))
    page.route("**/*limit=5000*", lambda r: r.continue_(url=r.request.url.replace("=5000", "=3")))
    visit(page, client, "assets/a")
    press(page, "Download CSV")
    page.get_by_label("Content").select_option("observations")
    with page.expect_download(timeout=1000 * PATIENCE_S) as download:
        press(page, "Download")
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert [float(row["cycles"]) for row in rows] == list(range(7))


def test_a_users_text_stays_text(client, page):
    sources = {MARKUP: PLATE["sources"]["visual"]}
    define(
        client,
        "a",
        PLATE | {"sources": sources},
        [*ROWS, {"cycles": 400, "repair": {"note": MARKUP}}],
    )
    client.post("/v1/assets/a/retractions?wait=60", json={"cycles": 100, "reason": MARKUP})
    visit(page, client, "assets/a")
    for text in (f"{MARKUP}: a = 10.9", f"Repair: {MARKUP}", f"retracted: {MARKUP}"):
        expect(card(page, "Events")).to_contain_text(text)
    expect(page.locator("main img")).to_have_count(0)
