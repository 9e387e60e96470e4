"""The hall's table in a browser: a name stays text, and one click starts the next visit."""

from playwright.sync_api import expect

NAME = "<img src=x> Лінія & *3* #1"


def test_one_click_in_the_hall_starts_the_next_visit(visit):
    user = visit("compensator?view=Saved+setups")
    user.type("Setup name", NAME)
    user.click("Save revision")
    expect(user.page.get_by_text("revision 1.")).to_be_visible()
    user.context.clear_cookies()  # or the same browser would go on with its own job

    row = user.open("hall").page.get_by_role("row").filter(has_text=NAME)
    expect(row).to_contain_text("Not measured")
    row.get_by_role("link", name="Next visit").click()
    expect(user.box("Setup name")).to_have_value(NAME)
