"""How long the fleet's page takes in Chromium, with 100 assets and with 10,000.

    python -m benchmarks.dashboard

The assets are copies of a simulated plate with 20 readings.
"""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page

from benchmarks.clones import clone
from benchmarks.service import (
    DATABASE,
    FUSELAGE,
    fuselage_crack,
    print_row,
    readings_of,
    running_service,
)
from tests.browsers import chromium

SIZES, REPEATS = (100, 10_000), 7


def time_ms(page: Page, act: Callable[[], object], rows: int) -> float:
    """Until the table has this many rows."""
    start = time.perf_counter()
    act()
    page.evaluate(
        """async (rows) => {
            while (document.querySelectorAll("tbody tr").length !== rows)
                await new Promise(requestAnimationFrame);
        }""",
        rows,
    )
    return 1000 * (time.perf_counter() - start)


def visit_ms(page: Page, address: str) -> tuple[float, float]:
    page.goto("about:blank")
    opening_ms = time_ms(page, lambda: page.goto(address), 50)
    return opening_ms, time_ms(page, lambda: page.get_by_label("Search by name").fill("00042"), 1)


def main() -> None:
    print_row("Assets", "Opening, ms", "A search, ms")
    print_row(*["---"] * 3)
    with (
        TemporaryDirectory() as folder,
        running_service(Path(folder)) as service,
        chromium() as browser,
    ):
        client, page, count = service.client(), browser.new_page(), 1
        client.ask("PUT", "/v1/assets/p", FUSELAGE | {"filter": {"particles": 100}})
        source = next(iter(FUSELAGE["sources"]))
        for reading in readings_of(fuselage_crack(0), "visual", 20):
            client.post_ms("p", reading | {"source": source})
        for size in SIZES:
            clone(service.folder / DATABASE, "p", (f"p{n:05}" for n in range(count, size)))
            times_ms = [visit_ms(page, f"http://127.0.0.1:{service.port}/") for _ in range(REPEATS)]
            print_row(f"{(count := size):,}", *map(median, zip(*times_ms, strict=True)))


if __name__ == "__main__":
    main()
