"""The covered thread: its twist, its count, and how much of it the machine makes.

A thread's count is its mass for each length. The unit is the tex, a gram a kilometre.
"""

import numpy as np

from kinematics.arrays import Numbers
from kinematics.model.checks import Check, fail_above, warn_above
from kinematics.model.figures import Figure
from kinematics.model.machine import Part
from kinematics.model.senses import FAST
from kinematics.model.settings import Number, Role, Values, grouped, limit

SETTINGS = (
    *grouped(
        "Covering",
        Number(
            "delivery_m_min",
            "Delivery",
            default=20,
            usual=(5, 60),
            step=0.5,
            limits=(0.01, 5000),
            unit="m/min",
            sense=FAST,
            help="This is the speed of the stretched thread. More speed makes more thread, with "
            "less twist.",
        ),
        Number(
            "core_draft",
            "Core draft",
            default=4,
            usual=(1, 8),
            step=0.1,
            limits=(1, 20),
            unit="",
            help="The latex is stretched to this many times its relaxed length.",
        ),
        Number(
            "lower_spindle_rpm",
            "Lower spindle",
            default=12_000,
            usual=(0, 25_000),
            step=100,
            limits=(0, 100_000),
            unit="rpm",
            sense=FAST,
            help="It wraps the inner cover.",
        ),
        Number(
            "upper_spindle_rpm",
            "Upper spindle",
            default=10_000,
            usual=(0, 25_000),
            step=100,
            limits=(0, 100_000),
            unit="rpm",
            sense=FAST,
            help="It wraps the outer cover, and turns the other way.",
        ),
    ),
    *grouped(
        "Yarns and output",
        Number(
            "core_tex",
            "Core count, relaxed",
            default=275,
            usual=(50, 1000),
            step=1,
            limits=(0.1, 100_000),
            unit="tex",
        ),
        Number(
            "core_diameter_mm",
            "Core diameter, relaxed",
            default=0.6,
            usual=(0.2, 1.5),
            step=0.01,
            limits=(0.001, 20),
            unit="mm",
        ),
        Number(
            "lower_tex",
            "Lower cover count",
            default=33,
            usual=(0, 100),
            step=0.5,
            limits=(0, 10_000),
            unit="tex",
        ),
        Number(
            "upper_tex",
            "Upper cover count",
            default=33,
            usual=(0, 100),
            step=0.5,
            limits=(0, 10_000),
            unit="tex",
        ),
        Number(
            "positions",
            "Winding positions",
            default=40,
            usual=(1, 120),
            step=1,
            limits=(1, 10_000),
            unit="",
            whole=True,
        ),
        Number(
            "hours_month",
            "Running hours a month",
            default=600,
            usual=(100, 744),
            step=1,
            limits=(0, 744),
            unit="",
        ),
        role=Role.BUILT,
    ),
    limit("draft_warn", "Core draft: warn above", default=6, limits=(1, 20), unit=""),
    limit("draft_fail", "Core draft: fail above", default=7, limits=(1, 20), unit=""),
)

METHOD = """\
**Covering** (textbook relations, illustrative values). Twist T is spindle speed ÷ delivery. The
latex keeps its volume, so its stretched diameter is d = relaxed diameter ÷ √draft. Each cover is a
helix on that diameter, and uses √(1 + (π·d·T)²) of yarn for each length of thread. The thread's
count is core count ÷ draft plus both covers so lengthened: that of the *stretched* thread. Output
is count × delivery × positions × hours, with no stops and no waste."""


def strand_counts(values: Values) -> dict[str, Numbers]:
    """Give what the core and each cover add to the count of the stretched thread, in tex."""
    girth_m = np.pi * values.core_diameter_mm / np.sqrt(values.core_draft) / 1000

    def cover_tex(yarn_tex: Numbers, spindle_rpm: Numbers) -> Numbers:
        helix_slope = girth_m * spindle_rpm / values.delivery_m_min  # round the core, over along it
        return yarn_tex * np.hypot(1, helix_slope)

    return {
        "Latex core": values.core_tex / values.core_draft,
        "Lower cover": cover_tex(values.lower_tex, values.lower_spindle_rpm),
        "Upper cover": cover_tex(values.upper_tex, values.upper_spindle_rpm),
    }


def thread_tex(values: Values) -> Numbers:
    """Give the count of the stretched thread, with its core and both covers."""
    return sum(strand_counts(values).values())


def grams_an_hour(values: Values) -> Numbers:
    """Give the mass of thread that one winding position delivers in an hour."""
    return thread_tex(values) * values.delivery_m_min * 60 / 1000


def monthly_output(values: Values) -> Numbers:
    """Give the mass of thread that all positions make in a month, in kg."""
    return grams_an_hour(values) * values.positions * values.hours_month / 1000


PART = Part(
    settings=SETTINGS,
    figures=[
        Figure(
            "lower_twist_m",
            "Lower twist",
            lambda run: run.values.lower_spindle_rpm / run.values.delivery_m_min,
            unit="turns/m",
        ),
        Figure(
            "upper_twist_m",
            "Upper twist",
            lambda run: run.values.upper_spindle_rpm / run.values.delivery_m_min,
            unit="turns/m",
        ),
        Figure(
            "core_elongation_percent",
            "Core elongation",
            lambda run: (run.values.core_draft - 1) * 100,
            unit="%",
        ),
        Figure(
            "thread_tex",
            "Thread count",
            lambda run: thread_tex(run.values),
            unit="tex",
            help="This is the count of the stretched thread, with its core and both covers.",
        ),
        Figure(
            "output_kg_month",
            "Output",
            lambda run: monthly_output(run.values),
            unit="kg/month",
            help="All winding positions together make this much, with no stops and no waste.",
        ),
    ],
    checks=[
        Check(
            "draft",
            "Core draft",
            "core_draft",
            (warn_above("draft_warn"), fail_above("draft_fail")),
            advice="The latex may break. Lower the draft, and take a finer core if the thread "
            "must keep its count.",
        )
    ],
    method=METHOD,
)
