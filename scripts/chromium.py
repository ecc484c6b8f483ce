"""Start an installed Chromium, Chrome or Edge without a window, for printing and for tests."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Error, Page, sync_playwright

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
NETWORK = re.compile(r"^(https?|wss?)://")


class NoBrowserError(RuntimeError):
    pass


@contextmanager
def chromium() -> Iterator[Browser]:
    """The browser that $CHROMIUM names, or else the first one found."""
    if chosen := os.environ.get("CHROMIUM"):
        choices = [{"executable_path": shutil.which(chosen) or chosen}]
    else:
        paths = filter(None, map(shutil.which, ["chromium", "chromium-browser"]))
        choices = [{"executable_path": path} for path in paths]
        choices += [{"channel": "chrome"}, {"channel": "msedge"}, {}]
    with sync_playwright() as playwright:
        failures = []
        for choice in choices:
            try:
                browser = playwright.chromium.launch(args=_QUIET, **choice)
            except Error as error:
                failures.append(error.message.splitlines()[0])
                continue
            with browser:
                yield browser
            return
    raise NoBrowserError(
        "no browser could be started: install Chromium, Chrome or Edge, or set CHROMIUM to its "
        f"path ({failures[0]})"
    )


def wait_for_mathematics(page: Page) -> None:
    page.evaluate("Promise.resolve(window.MathJax?.startup?.promise).then(() => {})")
    page.evaluate("document.fonts.ready.then(() => {})")
