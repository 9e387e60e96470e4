"""Setups for the tests of the record, made from whatever settings the machines have."""

from dataclasses import replace
from io import BytesIO

import numpy as np
from PIL import Image

from kinematics.machines import machine_named
from kinematics.model.readings import Readings
from kinematics.record.database import transactions
from kinematics.record.photos import clean_photo
from kinematics.record.setups import Setup

WINDER = machine_named("winder")
AWKWARD = [
    "=1+1",
    "<script>alert(1)</script>",
    "../x",
    "**bold**",
    'it\'s "x"; DROP TABLE setups; --',
    "Линия 3, головка 2",
]


def winder(name="Line 3, head 2", crank_mm=55, **more):
    return Setup("winder", WINDER.parse({"crank_mm": crank_mm}), name, **more)


def noise(rows, channel="eye", **mounting):
    """Readings that use every bit of a double, and so do not compress."""
    random = np.random.default_rng(rows)
    return Readings(channel, random.uniform(0, 360, rows), random.normal(size=rows), **mounting)


def contents(readings):
    return {key: np.asarray(value).tolist() for key, value in vars(readings).items()}


def comparable(visit):
    """The same visit with lists for its readings, which compare equal only to themselves."""
    steps = [
        replace(step, readings=contents(step.readings)) if getattr(step, "readings", None) else step
        for step in visit.steps
    ]
    return replace(visit, steps=tuple(steps), reference=tuple(map(contents, visit.reference)))


def picture_bytes(picture, kind="PNG", **options):
    file = BytesIO()
    picture.save(file, kind, **options)
    return file.getvalue()


def red_photo():
    return clean_photo(picture_bytes(Image.new("RGB", (16, 8), "red")))


def fill_the_disk(monkeypatch):
    """With no room for another page, SQLite gives the error that it gives on a full disk."""

    def cramped(file, connect=transactions.connect):
        connection = connect(file)
        connection.execute("PRAGMA max_page_count = 1")
        return connection

    monkeypatch.setattr(transactions, "connect", cramped)


SINKERS = machine_named("sinkers")
# Read every 30° from 0°, with crank 2 ahead by 6°, and then as it should be.
AS_FOUND = "0 -1.22 -3.86 -5.76 -6.25 -6.14 -6.10 -5.93 -5.96 -5.75 -4.12 -1.45".split()  # noqa: SIM905
AS_LEFT = "0 -1.35 -4.00 -5.76 -6.13 -6.03 -6.10 -6.05 -6.10 -5.77 -4.01 -1.34".split()  # noqa: SIM905


def sinker(cells):
    return Readings("sinker", np.arange(len(cells)) * 30.0, np.array(cells, dtype=float))


def sinker_csv(cells):
    rows = [f"{30 * row},{cell}\n" for row, cell in enumerate(cells)]
    return "angle_deg,sinker_mm\n" + "".join(rows)
