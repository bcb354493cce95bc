"""The console with 200 units and 2,000 zones: how soon it shows an event, and its memory.

python -m benchmarks.console [MINUTES]
"""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, cast

import httpx
import numpy as np
import psutil
from playwright.sync_api import Page

from benchmarks.browser import chromium, retained
from benchmarks.measure import report
from moveup_contracts.region import Region
from moveup_offline.files.region import write_region
from moveup_replay.generated_region import generated_region

UNITS, ZONES, SITES = 200, 2_000, 120

# Resolves once the page shows this many free units, and has painted them.
_SHOWN = """level => new Promise(shown => {
    const look = () => document.querySelector('#level').textContent === String(level)
        ? setTimeout(shown) : requestAnimationFrame(look);
    requestAnimationFrame(look);
})"""


class Cad:
    """Dispatches and frees units at random. Every list also moves a tenth of the fleet.

    Nobody answers, so nearly every free unit has a card and an arrow: the worst that a page meets.
    """

    def __init__(self, region: Region, client: httpx.Client) -> None:
        self._zones, self._client = region.zones, client
        self._rng, self._ids = np.random.default_rng(0), count()
        self._busy: list[int] = []

    def set_all(self, status: str) -> int:
        self._busy.clear()
        return self._send([self._event(unit, status) for unit in range(UNITS)])

    def change(self) -> int:
        """One more or one fewer free unit. Gives the new level."""
        if len(self._busy) > self._rng.integers(UNITS // 4, UNITS // 2):
            event = self._event(self._busy.pop(0), "available")
        else:
            self._busy.append(int(self._rng.choice(np.setdiff1d(range(UNITS), self._busy))))
            event = self._event(self._busy[-1], "dispatched")
        fixes = self._rng.choice(UNITS, UNITS // 10, replace=False)
        return self._send([event, *(self._event(unit, None) for unit in fixes)])

    def _event(self, unit: int, status: str | None) -> dict[str, Any]:
        zone = self._rng.integers(ZONES)
        return {
            "id": next(self._ids),
            "time": datetime.now(UTC).isoformat(),
            "unit": f"A{unit}",
            "status": status,
            "lat": self._zones.lat[zone],
            "lon": self._zones.lon[zone],
        }

    def _send(self, events: list[dict[str, Any]]) -> int:
        return self._client.post("/v1/events", json=events).raise_for_status().json()["level"]


@contextmanager
def served(region: Region) -> Iterator[str]:
    """The sign-in link of a real `moveup serve`."""
    with TemporaryDirectory() as folder:
        write_region(Path(folder, "region"), region)
        command = [sys.executable, "-m", "moveup", "serve", "region", "--port=0", "--json"]
        pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, cwd=folder, **pipes) as process:
            try:
                yield json.loads(b"".join(islice(cast(IO[bytes], process.stdout), 4)))["sign_in"]
            finally:
                process.terminate()


def delays_s(page: Page, cad: Cad, seconds: float) -> list[float]:
    """From sending each event to its being on the screen, one straight after the other."""
    page.evaluate(_SHOWN, cad.set_all("available"))
    delays, until_s = [], time.perf_counter() + seconds
    while (sent_s := time.perf_counter()) < until_s:
        page.evaluate(_SHOWN, cad.change())
        delays.append(time.perf_counter() - sent_s)
    return delays


def held_when_empty(page: Page, cad: Cad) -> dict[str, float]:
    """With the fleet off duty the page is always the same, so any growth is a leak."""
    cad.set_all("off_duty")
    page.locator("#no-moves").wait_for()
    return retained(page)


def processor_s() -> float:
    """Of the service and the browser together. Unlike the delay, it holds on a busy machine."""
    return sum(sum(each.cpu_times()[:2]) for each in psutil.Process().children(recursive=True))


def main(minutes: float = 10) -> None:
    settings = {"table.time_limit_s": 20, "policy.expire_s": 30}
    region = generated_region(zones=ZONES, sites=SITES, units=UNITS, settings=settings)
    with served(region) as link, chromium() as browser:
        url, token = link.split("/#token=")
        headers = {"Authorization": f"Bearer {token}"}
        with httpx.Client(base_url=url, headers=headers, timeout=None) as client:
            cad = Cad(region, client)
            page = browser.new_page(viewport={"width": 1920, "height": 1080})
            page.set_default_timeout(120_000)
            page.goto(link)
            page.locator("#map canvas").first.wait_for()
            started_s = processor_s()
            delays = delays_s(page, cad, 0.2 * 60 * minutes)
            first = held_when_empty(page, cad)
            delays += delays_s(page, cad, 0.8 * 60 * minutes)
            last = held_when_empty(page, cad)
            each_s = (processor_s() - started_s) / len(delays)
    median, p99 = np.quantile(delays, [0.5, 0.99])
    shown = f"median {median:.2f} s, 99% within {p99:.2f} s, slowest {max(delays):.2f} s"
    report(f"event to screen, {len(delays):,} updates", shown, "1 s", p99 <= 1)
    report("processor time of service and browser", f"{each_s:.2f} s an update", "1 s", each_s <= 1)
    for what in first:
        measured = f"{first[what]:,.0f} after a fifth of the run, {last[what]:,.0f} at its end"
        report(what, measured, "at most 1.1 times", last[what] <= 1.1 * first[what])


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
