"""The dashboard's own files, with no browser."""

import re

from cracktrack.dashboard.files import shipped_files


def test_the_page_and_all_that_it_names_come_under_a_strict_policy(client):
    page = client.get("/")
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    assert "data-simulated" not in page.text
    for path in re.findall(r'"(static/[^"]+)"', page.text):
        assert client.get(f"/{path}").headers["Content-Security-Policy"] == policy


def test_a_file_is_sent_compressed_and_only_if_it_has_changed(client):
    first = client.get("/static/main.js")
    assert first.headers["Content-Encoding"] == "gzip"
    assert first.content == shipped_files()["main.js"].content
    again = client.get("/static/main.js", headers={"If-None-Match": first.headers["ETag"]})
    assert again.status_code == 304


def test_nothing_but_those_files_is_served(client):
    assert "MIT" in client.get("/static/vendor/uplot-license.txt").text
    for path in ("%2e%2e/routes.py", "core", "core/types.d.ts"):
        assert client.get(f"/static/{path}").status_code == 404
