import pytest

from tests.measuring.examples import SAMPLES


def upload(user, name, data):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
    user.page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(file)


def sees(user, words):
    user.page.get_by_text(words).first.wait_for()


def test_from_upload_to_applied_correction(visit):
    user = visit("sinkers?view=Measure")
    upload(user, "photo.csv", bytes(range(256)))
    sees(user, "not a text file")
    upload(user, "**head** [2].dat", (SAMPLES / "excel-russian.csv").read_bytes())
    sees(user, "Outside the tolerance")
    assert "From **head** [2].dat: 36 rows used, 0 left out" in user.text
    assert "Crank 2 phase is 6.0° ± 0.7° ahead (anticlockwise); turn it back" in user.text

    user.click("Make the model match the machine")
    sees(user, "Within the tolerance")
    assert float(user.box("Crank 2 phase").input_value()) == pytest.approx(6, abs=0.3)
    user.view("Motion")
    assert user.curve("baseline sinker_mm") != user.curve("sinker_mm")
    user.view("Measure", "Commission")
    user.reload()
    assert "the machine itself is still off" in user.text

    user.click("I have corrected the machine")
    assert user.box("Crank 2 phase").input_value() == "0"


def test_typed_readings_outlast_a_change_of_view(visit):
    user = visit("sinkers?view=Measure")
    with user.rerun():
        user.page.get_by_role("radio", name="Type").click()
    user.page.get_by_test_id("stDataFrame").click(position={"x": 230, "y": 50})
    for text in ("6,31", "6.19", "5.76"):
        with user.rerun():
            user.page.keyboard.press("Enter")
            user.page.locator("#portal textarea").fill(text)
            user.page.keyboard.press("Enter")
    user.view("Motion")
    user.view("Measure", "Commission")
    user.click("Use these readings")
    assert "3 rows used" in user.text and "there are 3" in user.text
