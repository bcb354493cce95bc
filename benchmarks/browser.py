"""The system's Chromium, kept off the network, and what a page in it holds."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium() -> Iterator[Browser]:
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)) as browser,
    ):
        yield browser


def retained(page: Page) -> dict[str, float]:
    """What a page holds after its garbage is collected."""
    tools = page.context.new_cdp_session(page)
    for _ in range(2):  # the first frees the scripts' wrappers, and the second their nodes
        tools.send("HeapProfiler.collectGarbage")
    heap, dom = tools.send("Runtime.getHeapUsage"), tools.send("Memory.getDOMCounters")
    tools.detach()
    return {
        "heap in kB": heap["usedSize"] / 1_000,
        "nodes": dom["nodes"],
        "listeners": dom["jsEventListeners"],
    }
