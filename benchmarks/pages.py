"""Showing one step of a page in Chromium, beside drawing the same map with Matplotlib."""

import io
import tempfile
from pathlib import Path

import rbr_agents as rbr
from benchmarks.measuring import Row, agree, best

STEPS = 200
# Each step waits until the browser has drawn the one before it.
PLAY = """async (steps) => {
    for (let step = 1; step < steps; step++) {
        document.getElementById("forward").click();
        await new Promise(requestAnimationFrame);
    }
}"""


def pages():
    """The time is that of the page's own thread, for its script, its layout and its painting."""
    from tests.browser import chromium

    result = rbr.simulate("unravelling", steps=STEPS)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = result.page(Path(folder) / "page.html").path
        megabytes = path.stat().st_size / 10**6
        tab = browser.new_page()
        tab.goto(path.as_uri())
        tab.wait_for_selector("main[aria-busy=false]")
        session = tab.context.new_cdp_session(tab)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        before = _busy_seconds(session)
        tab.evaluate(PLAY, STEPS)
        ours = (_busy_seconds(session) - before) / (STEPS - 1)
        agree(int(tab.input_value("#time")), STEPS)
    figure = result.map(colour="depth")
    (theirs,) = best(lambda: figure.savefig(io.BytesIO(), format="png"), repeats=3)
    work = f"Showing a step of 100 x 100 cells, on a page of {STEPS} steps and {megabytes:.1f} MB"
    yield Row(work, ours, "Matplotlib, the map alone", theirs)


def _busy_seconds(session):
    metrics = session.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")
