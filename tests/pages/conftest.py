import os

import pytest

from browser import ADVICE, chromium, find_chromium


class Reader:
    """What someone does with a page, and sees on it."""

    def __init__(self, tab):
        self.tab = tab

    def wait(self):
        self.tab.wait_for_selector("main[aria-busy=false]")

    def text(self, selector):
        return self.tab.inner_text(selector)

    def texts(self, selector):
        return self.tab.locator(selector).all_inner_texts()

    def go_to(self, time):
        self.tab.fill("#time", str(time))

    def choose(self, menu, text):
        self.tab.select_option(menu, label=text)

    def legend(self):
        """The counts on the map, without those that are 0."""
        entries = (entry.rsplit(": ", 1) for entry in self.texts("#legend button"))
        return {text: int(count.replace(",", "")) for text, count in entries if count != "0"}

    def chart(self, title):
        """The values at a chart's cursor."""
        entries = self.texts(f"figure:has(figcaption:has-text('{title}')) li")
        return dict(entry.rsplit(": ", 1) for entry in entries)

    def facts(self):
        return dict(zip(self.texts("#detail dt"), self.texts("#detail dd"), strict=True))

    def click_dot(self, place):
        box = self.tab.locator("#map .dot").nth(place).bounding_box()
        self.tab.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


# Playwright's event loop would get in the way of other modules' tests, so it ends with each module.
@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(ADVICE)
    with chromium() as browser:
        yield browser


@pytest.fixture
def read(browser, tmp_path):
    """Open a result's page, or a file. The test fails at any request or message in the console."""
    tab = browser.new_page(viewport={"width": 1280, "height": 900})
    tab.set_default_timeout(20_000)
    opened = []
    requests = []
    faults = []
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("console", lambda message: faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(error.stack))
    tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))

    def open_page(result, waits=True):
        path = result.page(tmp_path / "page.html").path if hasattr(result, "page") else result
        opened.append(path.as_uri())
        tab.goto(opened[-1])
        reader = Reader(tab)
        assert faults == []
        if waits:
            reader.wait()
        return reader

    yield open_page
    tab.close()
    assert faults == []
    assert requests == opened
