"""What the tests do again and again, as a gateway or as a person."""

from tests.assets import fuselage

PLATE = fuselage(filter={"particles": 300})


def define(client, name, document=PLATE, rows=()):
    client.put(f"/v1/assets/{name}", json=document).raise_for_status()
    return post(client, name, list(rows)) if rows else None


def post(client, name, rows):
    reply = client.post(f"/v1/assets/{name}/observations?wait=60", json=rows)
    return reply.raise_for_status().json()["estimate"]


def visit(page, client, place=""):
    page.goto(f"{client.base_url}/#/{place}")


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def names(page):
    return page.locator("tbody th a")


def number_in(text):
    return float(text.replace(",", ""))
