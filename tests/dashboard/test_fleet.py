"""The list of assets, the connection, and signing in."""

import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import PLATE, define, names, post, press, visit
from tests.servers import free_port, server_process, server_thread, sqlite_url

pytestmark = pytest.mark.slow

ADMIN_KEY = "ctk_" + "a" * 32


def of_size(size_mm):
    return PLATE | {
        "initial": {"size_mm": size_mm, "cycles": 0},
        "alerts": {"watch": {"size_mm": 20}},
    }


def test_the_fleet_fills_and_is_ranked_with_no_reload(client, page):
    script = client.get("/static/core/live.js").text
    unpolled = script.replace("LIVE_POLL_MS = 10_000", "LIVE_POLL_MS = 1e9")
    assert unpolled != script  # so only the stream can bring the news
    page.route("**/live.js", lambda r: r.fulfill(body=unpolled, content_type="text/javascript"))
    visit(page, client)
    expect(page.get_by_text("No assets yet")).to_be_visible()
    expect(page.locator("#connection")).to_have_text("Live")
    define(client, "a", of_size(10), [{"cycles": 1, "size_mm": 10}])
    define(client, "b", of_size(25))
    expect(names(page)).to_have_text(["b", "a"])
    post(client, "a", {"cycles": 123, "size_mm": 10.3})
    expect(page.get_by_role("row").last).to_contain_text("at cycle 123")
    client.delete("/v1/assets/b")
    expect(names(page)).to_have_text(["a"])


def test_search_filters_and_pages(client, page):
    for number in range(52):
        define(client, f"p{number:02}", of_size(25 if number == 51 else 10))
    visit(page, client)
    expect(names(page).first).to_have_text("p51")
    press(page, "Next")
    expect(page.get_by_text("51 to 52 of 52 assets")).to_be_visible()
    page.get_by_role("button", name="Watch").click()
    expect(names(page)).to_have_text(["p51"])
    page.get_by_role("button", name="All assets").click()
    page.get_by_label("Search by name").fill("P07")
    expect(names(page)).to_have_text(["p07"])
    page.reload()
    expect(names(page)).to_have_text(["p07"])
    page.get_by_label("Search by name").fill("%")
    expect(page.get_by_text("No asset matches")).to_be_visible()


def test_it_says_when_the_service_is_away_and_comes_back_with_it(tmp_path, page, excused):
    excused += ["net::ERR_", "WebSocket connection to"]  # the browser's own
    database, port = sqlite_url(tmp_path), free_port()
    with server_process(database, port=port) as (client, process):
        define(client, "a")
        visit(page, client, "assets/a")
        expect(page.locator("#connection")).to_have_text("Live")
        process.kill()
    expect(page.locator("#trouble")).to_contain_text("Disconnected")
    expect(page.locator("#trouble")).to_contain_text("What is shown dates from")
    with server_process(database, port=port) as (client, _):
        expect(page.locator("#connection")).to_have_text("Live")
        post(client, "a", {"cycles": 321, "size_mm": 11})
        expect(page.locator(".facts")).to_contain_text("at cycle 321")
        expect(page.locator("#trouble")).to_be_empty()


def test_a_key_signs_in_until_it_is_revoked_and_its_scope_sets_the_tasks(tmp_path, page, excused):
    excused.append("401")

    def sign_in(key):
        page.get_by_label("API key").fill(key)
        page.keyboard.press("Enter")

    with server_thread(sqlite_url(tmp_path), admin_key=ADMIN_KEY) as client:
        define(client, "a")
        read, ingest = (
            client.post("/v1/keys", json={"name": scope, "scope": scope}).json()["key"]
            for scope in ("read", "ingest")
        )
        addresses = []
        page.on("request", lambda request: addresses.append(request.url))
        page.on("websocket", lambda socket: addresses.append(socket.url))
        visit(page, client, "assets/a")
        for key, refusal in ((read[:-1], "unknown or revoked"), (ingest, "cannot read the fleet")):
            sign_in(key)
            expect(page.get_by_text(refusal)).to_be_visible()
        sign_in(read)
        expect(page.locator("#connection")).to_have_text("Live")
        expect(page.locator(".actions button")).to_have_text(["Download CSV"])
        client.delete("/v1/keys/read")
        expect(page.get_by_text("unknown or revoked")).to_be_visible()
    assert [each for each in addresses if "ctk_" in each] == []


def test_a_keyboard_reaches_an_asset_and_a_tablet_needs_no_sideways_scroll(client, page):
    overflow = "document.documentElement.scrollWidth - innerWidth"
    define(client, name := "a-panel-with-a-long-name-" + "x" * 80)
    page.set_viewport_size({"width": 768, "height": 1024})
    visit(page, client)
    expect(names(page)).to_have_count(1)
    assert page.evaluate(overflow) <= 0
    for _ in range(20):
        if page.evaluate("document.activeElement.textContent") != name:
            page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".sentence")).to_contain_text("Before any reading")
    assert page.evaluate(overflow) <= 0
