import numpy as np
from playwright.sync_api import expect

from tests.readers.eight import MM, written


def test_two_gauges_are_assigned_in_the_table_and_undone_at_once(visit):
    user = visit("stitcher?view=Measure")
    data = written("Angle;**A**, V;B", "{a};{v};{h}").encode()
    file = {"name": "log.csv", "mimeType": "text/csv", "buffer": data}
    with user.rerun():
        user.page.get_by_role("tabpanel").locator("input[type=file]").set_input_files(file)
    header = user.page.get_by_text("2 · **A**, V")
    expect(header).to_be_in_viewport(timeout=20_000)
    user.page.wait_for_timeout(500)  # a list that is open closes when the page scrolls

    user.choose("Column 2 holds", "Driver")
    user.type("One division or volt", "2")
    np.testing.assert_allclose(user.curve("as read")[1], 2 * MM)
    assert (
        "2 mm, as read" in user.page.get_by_role("combobox", name="Unit of column 2").input_value()
    )
    user.choose("Column 3 holds", "Former")
    user.choose("Unit of column 3", "0.01 mm")
    assert "Former from column 3" in user.text

    user.click("This is right")
    assert "8 rows used" in user.text and "One division or volt" not in user.text
    assert user.page.get_by_role("button", name="Remove").count() == 2
    user.click("Undo")
    assert "rows used" not in user.text and "Former from" not in user.text
