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

SECONDS = 6
STORED = ("take-up", "dwell-six-bar")  # templates that stand for a plant's own machines
# Counts the frames in which each part has changed.
COUNTER = """() => {
    const parts = ['.scatterlayer', '.player .drawings', '.headline dl'];
    const look = () => parts.map(part => document.querySelector(part).innerHTML);
    let before = look();
    window.redraws = [0, 0, 0];
    const count = () => {
        const now = look();
        now.forEach((it, index) => (redraws[index] += it !== before[index]));
        before = now;
        requestAnimationFrame(count);
    };
    requestAnimationFrame(count);
}"""


def redraws_a_second(user: User) -> list[float]:
    """Of the curves, the drawing and the figures, as the thumb goes to and fro without a stop."""
    x, y = user.grab("")
    user.page.evaluate(COUNTER)
    start = time.perf_counter()
    while (seconds := time.perf_counter() - start) < SECONDS:
        user.page.mouse.move(x - 50 * math.acos(math.cos(seconds * 2 * math.pi)) / math.pi, y)
    counts = user.page.evaluate("redraws")
    user.page.mouse.up()
    return [count / seconds for count in counts]


def measure() -> None:
    with (
        TemporaryDirectory() as folder,
        serving(CYCLOGRAM_DATA=folder) as server,
        sync_playwright() as playwright,
    ):
        for name in STORED:
            MachineStore(Path(folder) / FILE_NAME).save(name, templates()[name])
        browser = launch(playwright)
        for name in (*NAMES, *STORED):
            user = User(browser, server.url).open(name)
            curves, drawing, figures = redraws_a_second(user)
            report(
                f"Redraws a second while dragging, {name}",
                f"curves {curves:.1f}, drawing {drawing:.1f}, figures {figures:.1f}",
                "at least 12",
                min(curves, drawing, figures) >= 12,
            )
            user.context.close()
