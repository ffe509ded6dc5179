"""Real Chromium, for the tests and the benchmark of pages to explore."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

# Without these, Chromium calls its makers' servers as it starts.
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
ADVICE = "install Chromium, or set RBR_CHROMIUM to the path of a Chromium or Chrome"


def find_chromium():
    named = os.environ.get("RBR_CHROMIUM")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()
