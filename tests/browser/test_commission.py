"""A whole job in the browser, from the first reading to the printed report."""

from tests.browser.driver import free_port, serving
from tests.measuring.examples import SAMPLES
from tests.record.examples import AS_FOUND, AS_LEFT
from tests.reports.test_reports import Page

MOVE = ["Crank 2 phase", "0°", "6.0° ± 0.8°", "-6.0°", "0.0° ± 0.9°"]


def upload(user, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    user.page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(file)


def sees(user, words):
    user.page.get_by_text(words).first.wait_for()


def type_readings(user, cells):
    """The grid has put the cursor into its first empty box."""
    user.page.locator(".gauge-grid input:focus").wait_for()
    for cell in cells:
        user.page.keyboard.type(cell.replace(".", ","))
        user.page.keyboard.press("Enter")


def use_readings(user, then):
    user.page.get_by_role("button", name="Use these readings").click()
    user.page.get_by_role("button", name=then).first.wait_for()


def header(user):
    return user.page.locator(".st-key-checks").inner_text()


def test_a_report_printed_after_looking_at_the_fault_is_not_backwards(visit):
    user = visit("sinkers")
    user.page.evaluate(
        "addEventListener('pointerdown', () => (window.clicks = ~~window.clicks + 1), true)"
    )
    user.view("Commission")
    user.subview("Type")
    user.subview("30°")
    type_readings(user, AS_FOUND)
    use_readings(user, then="I have made this move")
    user.click("Show it faintly in the diagrams")
    assert "The machine is off" in header(user) and "All checks pass" not in user.text
    assert user.box("Crank 2 phase").input_value() == "0"
    user.click("Sign it as it is")
    early = Page(user.download("Report to print")[1])
    assert [*MOVE[:3], "no", MOVE[2]] in early.rows and "✗ The machine is off" in early.text
    user.click("Back to correcting")
    detour = 4

    user.click("I have made this move")
    assert user.page.get_by_label("Reading at 30°").input_value() == ""
    type_readings(user, AS_LEFT)
    use_readings(user, then="Report to print")
    user.box("Setup name").click()
    user.type("Setup name", "Line 3, head 2")
    data = user.download("Report to print")[1]
    assert user.page.evaluate("clicks") - detour <= 10
    assert MOVE in Page(data).rows and "✓ Nothing is off" in Page(data).text

    paper = user.context.new_page()
    paper.set_content(data.decode())
    paper.locator(".plot .xtick").first.wait_for()
    a4_px = (297 - 14 - 16) / 25.4 * 96
    signatures = paper.locator(".signatures").bounding_box()
    assert signatures["y"] + signatures["height"] - 24 < a4_px


def test_saving_in_between_and_a_restart_lose_nothing(visit, tmp_path):
    options = {"port": free_port(), "CYCLOGRAM_DATA": str(tmp_path), "CYCLOGRAM_PASSWORD": "pw"}
    with serving(**options) as server:
        user = visit("sinkers?view=Measure", url=server.url)
        user.type("Setup name", "Line 3, head 2")
        user.subview("Type")
        user.subview("30°")
        type_readings(user, AS_FOUND)
        use_readings(user, then="I have made this move")
        user.subview("Saved setups")
        user.type("Password to save", "pw")
        user.click("Save revision")
        with user.rerun():
            user.box("Note").press_sequentially("Half a no")
        user.subview("This job")
        user.click("I have made this move")
        with user.rerun():
            type_readings(user, AS_LEFT[:5])
        user.page.wait_for_timeout(1000)
        address = user.page.url
        user.page.goto("about:blank")

    with serving(**options):
        user.open("sinkers?view=Commission")  # a closed window, and the address is lost too
        user.click("Go on with it")
        assert user.page.get_by_label("Reading at 120°").input_value() == "-6,13"
        user.open(address.removeprefix(f"{user.url}/"))
        type_readings(user, AS_LEFT[5:])
        use_readings(user, then="Report to print")
        user.click("Save revision")
        assert "needs the password" in user.text
        user.type("Password to save", "pw")
        user.click("Save revision")
        assert "Saved Line 3, head 2, revision 2." in user.text
        report = Page(user.download("Report to print")[1])
    assert MOVE in report.rows and ["0.00", *AS_FOUND[1:]] in report.rows
    assert "Half a no" in report.text and "No setting was changed" not in report.text


def test_from_an_upload_to_the_finding(visit):
    user = visit("sinkers?view=Measure")
    upload(user, "photo.csv", bytes(range(256)))
    sees(user, "not a text file")
    upload(user, "**head** [2].dat", (SAMPLES / "excel-russian.csv").read_bytes())
    sees(user, "Outside the tolerance")
    assert "From **head** [2].dat: 36 rows used, 0 left out" in user.text
    assert "Crank 2 phase is 6.0° ± 0.7° ahead (anticlockwise); turn it back" in user.text
    user.go_to("Overview")
    assert "The machine is off" in user.page.locator(".st-key-card-sinkers").inner_text()
