"""A whole job in the browser, from the first reading to the printed report."""

import re

import numpy as np

from benchmarks import real_machine
from benchmarks.fitter import SimulatedMachine
from kinematics.job.directions import name_gauge_way
from kinematics.job.steps import CurveStep, GaugedMove, MoveStep, SpotStep
from kinematics.machines import machine_named
from kinematics.model.result import Result
from tests.browser.driver import free_port, serving
from tests.measuring.examples import SAMPLES
from tests.record.examples import AS_FOUND, AS_LEFT
from tests.reports.test_reports import Page

MADE = "I have made this move"
PHONE = {"width": 390, "height": 844, "has_touch": True}


def upload(user, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    user.page.get_by_role("tabpanel").locator("input[type=file]").first.set_input_files(file)


def sees(user, words):
    user.page.get_by_text(words).first.wait_for()


def type_readings(user, cells, boxes=".gauge-grid"):
    """The page has put the cursor into the first empty box."""
    user.page.locator(f"{boxes} input:focus").wait_for()
    for cell in cells:
        user.page.keyboard.type(cell.replace(".", ","))
        user.page.keyboard.press("Enter")


def wait_for_step(user, number):
    """Wait until the job has so many steps, and the page has come to rest."""
    # An uploaded file has a button too, named "Remove" and then the file's name.
    user.page.get_by_role("button", name=re.compile("Remove$")).nth(number - 1).wait_for()
    user.page.locator("[data-test-script-state=notRunning]").wait_for()
    user.page.wait_for_function("!document.querySelector('[data-stale=true]')")
    user.page.wait_for_timeout(400)  # for the scroll to the verdict


def use_readings(user, as_step):
    user.page.get_by_role("button", name="Use these readings").click()
    wait_for_step(user, as_step)


def text_of(user, key):
    return user.page.locator(f".st-key-{key}").inner_text().replace("\N{WORD JOINER}", "")


def is_in_sight(user, selector):
    box = user.page.locator(selector).first.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= user.page.viewport_size["height"]


def test_the_walk_through_with_a_mended_reading_ends_in_a_true_report(visit):
    user = visit("sinkers")
    user.view("Commission")
    user.subview("Type")
    user.subview("30°")
    type_readings(user, AS_FOUND)
    use_readings(user, as_step=1)
    assert "needs adjusting" in text_of(user, "verdict") and "All checks pass" not in user.text
    assert user.box("Crank 2 phase").input_value() == "0"
    user.click(MADE)
    assert user.page.get_by_label("Reading at 30°").input_value() == ""
    type_readings(user, AS_LEFT)
    use_readings(user, as_step=3)

    user.click("Mend")
    at_240 = user.page.get_by_label("Reading at 240°")
    assert at_240.input_value() == "-5.96"
    at_240.fill("-5,97")
    user.page.get_by_role("button", name="Use these readings").click()
    at_240.wait_for(state="detached")
    wait_for_step(user, 3)
    user.type("Setup name", "Line 3, head 2")
    assert "The machine is good" in text_of(user, "verdict")
    report = Page(user.download("Report to print")[1])
    phase = next(row for row in report.rows if row[:1] == ["Crank 2 phase"])
    found, left = (float(cell.partition("°")[0].replace("−", "-")) for cell in phase[3:5])
    assert abs(found - 6) < 1 and abs(left) < 1
    assert "-5.97" in report.text


def test_on_a_phone_one_reading_is_typed_at_a_time(visit):
    user = visit("sinkers?view=Measure", **PHONE)
    sees(user, "At 0°:")
    user.subview("30°")
    user.box("At 0°").click()
    type_readings(user, [*AS_FOUND[:3], "9"], ".one-box")
    user.page.get_by_role("button", name="Back", exact=True).click()
    user.box("At 90°").fill("5.7x")
    user.page.keyboard.press("Enter")
    sees(user, "is not a number")
    with user.rerun():
        user.box("At 90°").fill("5.7")
        user.page.get_by_role("button", name="Change the sign").click()
    user.page.wait_for_timeout(1500)

    user.reload()
    assert user.box("At 90°").input_value() == "-5.7"
    user.box("At 90°").fill("")
    type_readings(user, AS_FOUND[3:], ".one-box")
    wait_for_step(user, 1)
    assert "needs adjusting" in text_of(user, "verdict")
    assert is_in_sight(user, ".st-key-verdict") and is_in_sight(user, ".sketch")
    assert user.page.locator(".st-key-verdict").bounding_box()["y"] < PHONE["height"] / 4
    sheet = user.page.locator(".check-sheet").first
    assert sheet.evaluate("table => table.scrollWidth") <= PHONE["width"]
    user.click("Mend")
    cells = user.page.locator(".gauge-grid input").evaluate_all("all => all.map(box => +box.value)")
    assert cells == [float(cell) for cell in AS_FOUND]


def test_a_restart_loses_no_typed_reading_and_no_moved_slider(visit, tmp_path):
    options = {"port": free_port(), "CYCLOGRAM_DATA": str(tmp_path), "CYCLOGRAM_PASSWORD": "pw"}
    with serving(**options) as server:
        user = visit("sinkers?view=Measure", url=server.url)
        user.type("Setup name", "Line 3, head 2")
        user.subview("Type")
        user.subview("30°")
        type_readings(user, AS_FOUND)
        use_readings(user, as_step=1)
        user.click(MADE)
        with user.rerun():
            type_readings(user, AS_LEFT[:5])
        user.type("Crank 2 phase", "6")
        address = user.page.url
        user.page.goto("about:blank")

    with serving(**options):
        user.open("sinkers?view=Commission")  # a closed window, and the address is lost too
        user.click("Go on with it")
        assert user.page.get_by_label("Reading at 120°").input_value() == "-6,13"
        user.open(address.removeprefix(f"{user.url}/"))
        assert "Crank 2 phase (6° instead of 0°)" in text_of(user, "verdict")
        type_readings(user, AS_LEFT[5:])
        use_readings(user, as_step=3)
        user.click("Put the sliders back")
        user.click("Save revision")
        assert "needs the password" in user.text
        user.type("Password to save", "pw")
        user.click("Save revision")
        assert "Line 3, head 2, revision 1." in user.text


def test_from_an_upload_to_the_move(visit):
    user = visit("sinkers?view=Measure")
    upload(user, "photo.csv", bytes(range(256)))
    sees(user, "not a text file")
    upload(user, "**head** [2].dat", (SAMPLES / "excel-russian.csv").read_bytes())
    wait_for_step(user, 1)
    assert "From **head** [2].dat: 36 rows used, 0 left out" in user.text
    assert 'Move "Crank 2 phase"' in text_of(user, "step-words")
    user.go_to("Overview")
    assert "needs adjusting" in text_of(user, "card-sinkers")


class Fitter:
    """Stands at a simulated machine, and knows of the job only what the page's card says."""

    def __init__(self, user, real):
        self.user = user
        self.real = real
        self.machine = real.machine

    def take_step(self):
        card = text_of(self.user, "step-words").replace("−", "-")
        verb, label = re.match(r'(\w+) "(.*?)"', card).groups()
        {"Read": self.read_curve, "Measure": self.measure, "Move": self.move}[verb](label, card)

    def read_curve(self, label, card):
        assert "every 10°" in card
        readings = self.real.take(CurveStep(named(self.machine.channels, label))).readings
        self.user.subview("Type")
        self.user.page.get_by_label("Reading at 0°").click()
        type_readings(self.user, [f"{value:.2f}" for value in readings.value])
        self.user.page.get_by_role("button", name="Use these readings").click()

    def measure(self, label, card):
        quantities = [*self.machine.settings.values(), *self.machine.figures.values()]
        value = self.real.take(SpotStep(named(quantities, label))).value
        together = re.search(r"Measure all (\d+) together", card)
        self.user.page.locator(".one-box input").click()
        type_readings(self.user, [f"{value * int(together[1] if together else 1):.2f}"], ".one-box")

    def move(self, label, card):
        setting = named(self.machine.settings.values(), label)
        self.real.take(MoveStep(setting, self.amount_in(card), self.gauge_in(card)))
        self.user.page.get_by_role("button", name=MADE).click()

    def amount_in(self, card):
        """On the feed, every angle counts anticlockwise."""
        told = re.search(r"(\w+) (?:it|point .*?) by (?:about )?([\d.]*\d)(° clockwise)?", card)
        verb, size, clockwise = told.groups()
        is_less = clockwise or verb in ("reduce", "shorten", "lower")
        return -float(size) if is_less else float(size)

    def gauge_in(self, card):
        hold = re.search(r"Hold the handwheel at (\d+)°", card)
        if not hold:
            return None
        part = named(self.machine.channels, re.search(r'gauge on "(.*?)"', card)[1])
        size = float(re.search(r"dial then shows ([\d.]*\d)", card)[1])
        run = Result(self.machine, {}).run
        plus_way = name_gauge_way(run, self.machine.channel(part), float(hold[1]), 1)
        is_plus = re.search(rf"moved [\d.]+(?: mm|°) {plus_way} in the|greater in the", card)
        return GaugedMove(part, float(hold[1]), size if is_plus else -size)


def named(things, label):
    return next(thing.name for thing in things if thing.label == label)


def test_a_feed_with_two_faults_is_brought_to_green_by_doing_what_the_page_says(visit):
    feed = machine_named("feed")
    random = np.random.default_rng(1)
    conditions = real_machine.TOGETHER
    settings = real_machine.built(feed, conditions.built_mm, random)
    settings |= {"dog_raise_mm": 0.5, "top_arm_mm": 14.0}
    real = SimulatedMachine(feed, settings, mark=0.3, conditions=conditions, random=random)
    assert real.is_bad

    user = visit("feed?view=Measure")
    fitter = Fitter(user, real)
    for number in range(1, 30):
        fitter.take_step()
        wait_for_step(user, number)
        assert is_in_sight(user, ".st-key-verdict")
        if "report to print" in user.text:
            break

    assert "The machine is good" in text_of(user, "verdict")
    assert real.is_good
    heights = [Result(feed, actual).figure("dog_height_mm") for actual in (real.settings, {})]
    assert abs(heights[0] - heights[1]) <= 0.15
