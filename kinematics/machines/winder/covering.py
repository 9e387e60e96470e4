"""The covered thread: its twist, its count, and how much of it the machine makes."""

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
            "delivery_m_min", "Delivery", 20, (5, 60), 0.5, (0.01, 5000), sense=FAST,
            help="Speed of the stretched thread. Faster makes more, with less twist.",
        ),
        Number(
            "core_draft", "Core draft", 4, (1, 8), 0.1, (1, 20),
            help="The latex's stretched length over its relaxed length.",
        ),
        Number(
            "lower_spindle_rpm", "Lower spindle", 12_000, (0, 25_000), 100, (0, 100_000),
            sense=FAST, help="Wraps the inner cover.",
        ),
        Number(
            "upper_spindle_rpm", "Upper spindle", 10_000, (0, 25_000), 100, (0, 100_000),
            sense=FAST, help="Wraps the outer cover, turning the other way.",
        ),
    ),
    *grouped(
        "Yarns and output",
        Number("core_tex", "Core count, relaxed", 275, (50, 1000), 1, (0.1, 100_000)),
        Number("core_diameter_mm", "Core diameter, relaxed", 0.6, (0.2, 1.5), 0.01, (0.001, 20)),
        Number("lower_tex", "Lower cover count", 33, (0, 100), 0.5, (0, 10_000)),
        Number("upper_tex", "Upper cover count", 33, (0, 100), 0.5, (0, 10_000)),
        Number("positions", "Winding positions", 40, (1, 120), 1, (1, 10_000), whole=True),
        Number("hours_month", "Running hours a month", 600, (100, 744), 1, (0, 744)),
        role=Role.BUILT,
    ),
    limit("draft_warn", "Core draft: warn above", 6, (1, 20)),
    limit("draft_fail", "Core draft: fail above", 7, (1, 20)),
)  # fmt: skip

METHOD = """\
**Covering** (textbook relations, illustrative values). Twist T is spindle speed ÷ delivery. The
latex keeps its volume, so its stretched diameter is d = relaxed diameter ÷ √draft. Each cover is a
helix on that diameter, and uses √(1 + (π·d·T)²) of yarn for each length of thread. The thread's
count is core count ÷ draft plus both covers so lengthened: that of the *stretched* thread. Output
is count × delivery × positions × hours, with no stops and no waste."""


def counts(values: Values) -> dict[str, Numbers]:
    """What the core and each cover add to the count of the stretched thread, in tex."""
    girth_m = np.pi * values.core_diameter_mm / np.sqrt(values.core_draft) / 1000

    def cover(tex: Numbers, spindle_rpm: Numbers) -> Numbers:
        return tex * np.hypot(1, girth_m * spindle_rpm / values.delivery_m_min)

    return {
        "Latex core": values.core_tex / values.core_draft,
        "Lower cover": cover(values.lower_tex, values.lower_spindle_rpm),
        "Upper cover": cover(values.upper_tex, values.upper_spindle_rpm),
    }


def thread_tex(values: Values) -> Numbers:
    return sum(counts(values).values())


def grams_an_hour(values: Values) -> Numbers:
    """What one position delivers. A tex is a gram a kilometre."""
    return thread_tex(values) * values.delivery_m_min * 60 / 1000


def monthly_output(values: Values) -> Numbers:
    return grams_an_hour(values) * values.positions * values.hours_month / 1000


PART = Part(
    settings=SETTINGS,
    figures=[
        Figure(
            "lower_twist_m", "Lower twist",
            lambda run: run.values.lower_spindle_rpm / run.values.delivery_m_min,
        ),
        Figure(
            "upper_twist_m", "Upper twist",
            lambda run: run.values.upper_spindle_rpm / run.values.delivery_m_min,
        ),
        Figure(
            "core_elongation_percent", "Core elongation",
            lambda run: (run.values.core_draft - 1) * 100,
        ),
        Figure(
            "thread_tex", "Thread count", lambda run: thread_tex(run.values),
            help="Of the stretched thread, core and both covers.",
        ),
        Figure(
            "output_kg_month", "Output", lambda run: monthly_output(run.values),
            help="All positions, with no stops and no waste.",
        ),
    ],
    checks=[
        Check(
            "draft", "Core draft", "core_draft",
            (warn_above("draft_warn"), fail_above("draft_fail")),
            advice="The latex may break. Lower the draft, and take a finer core if the thread "
            "must keep its count.",
        )
    ],
    method=METHOD,
)  # fmt: skip
