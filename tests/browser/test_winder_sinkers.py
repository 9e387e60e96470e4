"""The winder's and the sinkers' own views, as a fitter uses them."""

import io

import pandas as pd
import pytest


def test_the_bobbin_follows_the_crank_and_runs_off_its_tube(visit):
    user = visit("winder")
    user.view("Bobbin")
    assert "149.6 mm wide and 111.5 mm in diameter" in user.text
    user.type("Crank radius", "68")
    assert "The thread runs off the tube" in user.text
    section = pd.read_csv(io.BytesIO(user.download("Download package CSV")[1]))
    largest = float(user.figure("Bobbin diameter").removesuffix(" mm"))
    assert section["diameter_mm"].max() == pytest.approx(largest, abs=0.06)
    user.subview("Winding")
    assert "ribboning diameters" in user.text
    user.subview("Thread")
    assert user.figure("Thread count") == "143.1 tex"


def test_the_structure_follows_the_chosen_crank_and_leading_link(visit):
    user = visit("sinkers")
    user.view("Dwell")
    assert "best trial move" in user.text
    user.subview("Cranks")
    assert "cross term" in user.text
    user.view("Links", "Details")
    assert "Link 11" in user.text
    user.subview("Structure")
    assert "3·11 − 2·15 = 3" in user.text
    for choice in ("Crank 2", "Link 6"):
        with user.rerun():
            user.page.get_by_role("radiogroup").get_by_text(choice, exact=True).click()
    assert "I(0, 6) → III(4, 7, 8, 9)" in user.text
    assert "simplest when link 4 or 9 leads" in user.text
    groups = pd.read_csv(io.BytesIO(user.download("Download structure CSV")[1]))
    assert groups["class"].tolist() == [3, 2, 2]
