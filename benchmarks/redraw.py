"""From the release of a slider to the redrawn curve, in a real browser."""

import statistics
import sys
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.timing import report
from kinematics.machines import all_machines
from tests.browser.driver import User, launch, serving

ROUNDS = 15
BARE = [sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("bare_page.py"))]
# Resolves on the first frame in which the page's curves differ from those at the release.
STOPWATCH = """() => {
    const curves = () => [...document.querySelectorAll('.scatterlayer path.js-line')]
        .map(path => path.getAttribute('d')).join();
    window.redrawn = new Promise(resolve => document.addEventListener('pointerup', () => {
        const start = performance.now(), before = curves();
        const look = () => {
            const now = curves();
            if (now && now !== before) resolve(performance.now() - start);
            else requestAnimationFrame(look);
        };
        requestAnimationFrame(look);
    }, {once: true, capture: true}));
}"""


def redraw_ms(user: User, pixels: int) -> float:
    user.page.evaluate(STOPWATCH)
    user.drag("", pixels, rest_ms=150)
    return float(user.page.evaluate("window.redrawn"))


def bare_page(collecting: bool) -> Any:
    """Streamlit as it comes collects garbage after every run. Tuned like ours, it does not."""
    flags = ["--server.address", "127.0.0.1", "--runner.postScriptGC", str(collecting)]
    return serving([*BARE, *flags], port_flag="--server.port")


def measure() -> None:
    with (
        serving() as server,
        bare_page(True) as usual,
        bare_page(False) as tuned,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright)
        peers = [User(browser, bare.url).open() for bare in (usual, tuned)]
        for machine in all_machines():
            user = User(browser, server.url).open(machine.name)
            # Every move goes to a new value, so that no cache can answer it.
            moves = [(-1) ** move * (4 + 2 * move) for move in range(ROUNDS)]
            times = [[redraw_ms(each, pixels) for each in (user, *peers)] for pixels in moves]
            ours, plain, least = (statistics.median(each[1:]) for each in zip(*times, strict=True))
            measured = (
                f"{ours:.0f} ms against {plain:.0f} ms: {ours / plain:.2f}× "
                f"({ours / least:.1f}× the tuned page)"
            )
            report(
                f"Slider to curve, {machine.name}", measured, "at most 1.5×", ours <= 1.5 * plain
            )
            user.context.close()
