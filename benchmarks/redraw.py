"""How often the page redraws while a slider is dragged with the mouse, in a real browser."""

import math
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from benchmarks.timing import report
from kinematics.machine_file import templates
from kinematics.machines import NAMES
from kinematics.record.database import FILE_NAME
from kinematics.record.machines import MachineStore
from tests.browser.driver import User, launch, serving

DRAG_SECONDS = 6
DRAG_PIXELS = 50
MIN_REDRAWS_A_SECOND = 25
STORED_TEMPLATES = ("take-up", "dwell-six-bar")  # they stand for a plant's own machines
# Counts the browser's frames in which the curves, the drawing and the figures have changed.
START_COUNTING = """() => {
    const selectors = ['.scatterlayer', '.player .drawings', '.headline dl'];
    const contents = () => selectors.map(selector => document.querySelector(selector).innerHTML);
    let before = contents();
    window.redraws = [0, 0, 0];
    const count = () => {
        const now = contents();
        now.forEach((html, index) => {
            if (html !== before[index]) redraws[index] += 1;
        });
        before = now;
        requestAnimationFrame(count);
    };
    requestAnimationFrame(count);
}"""


def triangle_wave(seconds: float) -> float:
    """Go from 0 to 1 and back once a second, at a steady speed."""
    return math.acos(math.cos(seconds * 2 * math.pi)) / math.pi


def redraws_a_second(user: User) -> list[float]:
    """Drag the first slider to and fro, and give the rates of curves, drawing and figures."""
    x, y = user.grab("")
    user.page.evaluate(START_COUNTING)
    start = time.perf_counter()
    while (seconds := time.perf_counter() - start) < DRAG_SECONDS:
        user.page.mouse.move(x - DRAG_PIXELS * triangle_wave(seconds), y)
    counts = user.page.evaluate("redraws")
    user.page.mouse.up()
    return [count / seconds for count in counts]


def measure() -> None:
    """Report the rates on the page of each built-in machine, and of two stored ones."""
    with (
        TemporaryDirectory() as folder,
        serving(CYCLOGRAM_DATA=folder) as server,
        sync_playwright() as playwright,
    ):
        for name in STORED_TEMPLATES:
            MachineStore(Path(folder) / FILE_NAME).save(name, templates()[name])
        browser = launch(playwright)
        for name in (*NAMES, *STORED_TEMPLATES):
            user = User(browser, server.url).open(name)
            curves, drawing, figures = redraws_a_second(user)
            report(
                f"Redraws a second while dragging, {name}",
                f"curves {curves:.1f}, drawing {drawing:.1f}, figures {figures:.1f}",
                f"at least {MIN_REDRAWS_A_SECOND}",
                min(curves, drawing, figures) >= MIN_REDRAWS_A_SECOND,
            )
            user.context.close()
