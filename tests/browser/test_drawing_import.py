"""Picking the parts of a cutting sheet, and joining them, with a mouse."""

import re

from playwright.sync_api import expect

from tests.cad_import.test_plates import JOINS, LAID_APART


def press(user, name):
    user.page.get_by_role("button", name=name, exact=True).click()


def join(user, first, second):
    press(user, f"Hole {first}")
    with user.rerun():
        press(user, f"Hole {second}")


def test_parts_are_picked_and_joined_and_a_join_that_cannot_reach_is_refused(visit):
    user = visit("own-machine")
    page = user.page
    with user.rerun():
        page.locator("input[type=file]").first.set_input_files(LAID_APART)
    with user.rerun():
        press(user, "Part 2")
    expect(page.get_by_role("button", name="Hole 2a")).to_have_count(0)
    join(user, *JOINS[0])
    join(user, *JOINS[3])
    join(user, "3b", "1a")  # 30 and 82 mm do not span 120
    expect(page.get_by_text("cannot be put together")).to_be_visible()
    user.reload()
    expect(page.get_by_role("button", name=re.compile("^Point "))).to_have_count(4)
    expect(page.get_by_role("button", name="Unpin")).to_have_count(2)
