"""The bobbin that builds up: its section, its fill time and the diameters at which it ribbons.

A ribbon forms where the bobbin makes a whole or half number of turns in one turn of the crank:
there thread lands on thread. Names in files call the thread on a bobbin its "package".
"""

import numpy as np

from kinematics.arrays import Array, Numbers
from kinematics.errors import InputError
from kinematics.machines.winder.covering import grams_an_hour
from kinematics.machines.winder.laying import FROM_MID_WIDTH, landing, surface_mm_min
from kinematics.machines.winder.pile import Pile
from kinematics.model.checks import Check, fail_above, warn_above
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.memo import once
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import LARGEST_MM, Number, Role, Values, grouped, limit

# The section goes this many spreads past each end, where the blurred edge has all but died away.
TAIL_SPREADS = 4
# The section's rows. The numbers are odd, so that one row lies at mid-width.
MIN_ROWS = 401
MAX_ROWS = 8001
ROWS_PER_SPREAD = 10  # the spread is the size of the section's finest detail
# The ribbons grow without bound as the traverse slows, and their table must fit in memory.
MAX_RIBBONS = 200_000
# A wind ratio that misses a whole or half number by this share, a rounding error, still ribbons.
RATIO_ROUNDING = 1e-12

DIAMETER = Quantity("diameter_mm", "Diameter", "mm")

SETTINGS = (
    *grouped(
        "Take-up",
        Number(
            "package_g",
            "Thread on a full bobbin",
            default=500,
            usual=(100, 2000),
            step=10,
            limits=(0.01, 1_000_000),
            unit="g",
            help="Weigh it without the tube. It sets the bobbin's diameter and the fill time.",
        ),
    ),
    *grouped(
        "Tube and packing",
        Number(
            "tube_mm",
            "Tube diameter",
            default=50,
            usual=(20, 120),
            step=1,
            limits=(1, LARGEST_MM),
            unit="mm",
        ),
        Number(
            "tube_length_mm",
            "Tube length",
            default=170,
            usual=(80, 300),
            step=1,
            limits=(1, LARGEST_MM),
            unit="mm",
            help="The thread must not be wound wider than this.",
        ),
        Number(
            "density_g_cm3",
            "Packing density",
            default=0.5,
            usual=(0.2, 1),
            step=0.01,
            limits=(0.01, 25),
            unit="g/cm³",
            help="Divide the mass of the thread on a real bobbin by the volume that it fills.",
        ),
        Number(
            "spread_mm",
            "Spread",
            default=3,
            usual=(0.5, 10),
            step=0.1,
            limits=(0.1, 1000),
            unit="mm",
            help="A larger value gives rounder edges. Change it until the section looks like one "
            "of your real bobbins.",
        ),
        Number(
            "levelling",
            "Levelling",
            default=0.8,
            usual=(0, 1),
            step=0.01,
            limits=(0, 1),
            unit="",
            help="This is the share of the thread that the drum rolls flat, from 0 to 1. Change "
            "it until the section looks like one of your real bobbins.",
        ),
        role=Role.BUILT,
    ),
    limit("edge_ratio_warn", "Edge ratio: warn above", default=1.25, limits=(1, 100), unit=""),
)

METHOD = """\
**Bobbin** (illustrative values). Thread piles up where the landing point lingers, and the drum
rolls the rims down. The share *levelling* of the mass is laid evenly across the width, and the rest
by the time spent at each z. Both are blurred by a Gaussian whose standard deviation is the
*spread*. With λ the mass on each length of tube, the diameter is D = √(tube² + 4λ ÷ (π·density)).
Levelling and spread are empirical: match them to one real bobbin before you trust the edges. The
wind ratio is v ÷ (π·D·shaft speed), with no slip on the drum. Where it is whole or half, thread
lands on thread."""


@once
def pile(run: Run) -> Pile:
    """Give how the thread's mass is shared across the bobbin's width."""
    return Pile(landing(run), run.values.spread_mm, run.values.levelling)


def diameter(values: Values, share: Numbers) -> Array:
    """Give the diameter in mm where a millimetre of width holds `share` of a full bobbin's mass."""
    ring_area_mm2 = share * values.package_g / values.density_g_cm3 * 1000
    return np.asarray(np.sqrt(values.tube_mm**2 + 4 / np.pi * ring_area_mm2))


@once
def largest_diameter(run: Run) -> Array:
    """Give the full bobbin's diameter at its thickest place: mm, (variants, 1)."""
    return diameter(run.values, pile(run).highest())


@once
def middle_diameter(run: Run) -> Array:
    """Give the full bobbin's diameter at mid-width: mm, (variants, 1)."""
    mid_width = np.zeros((run.variants, 1))
    return diameter(run.values, pile(run).at(mid_width))


def edge_ratio(run: Run) -> Array:
    """Give the largest diameter over that at mid-width."""
    return np.asarray(largest_diameter(run) / middle_diameter(run))


def fill_hours(run: Run) -> Numbers:
    """Give the time that one position takes to fill a bobbin."""
    return run.values.package_g / grams_an_hour(run.values)


@once
def section(run: Run) -> tuple[Array, Array]:
    """Give evenly spaced places z across the bobbin, and the share of the mass per mm at each.

    The run has one variant, and both arrays are flat.
    """
    spread = run.values.spread_mm
    end = landing(run).width.item() / 2 + TAIL_SPREADS * spread
    rows_each_side = np.ceil(ROWS_PER_SPREAD * end / spread)
    rows = int(np.clip(2 * rows_each_side + 1, MIN_ROWS, MAX_ROWS))
    z = np.linspace(-end, end, rows)
    return z, pile(run).at(z[None])[0]


def package(result: Result) -> dict[str, Array]:
    """Make the table of the full bobbin's diameter across its width."""
    z, share = section(result.run)
    return {"z_mm": z, "diameter_mm": diameter(result.run.values, share)}


def wind_ratio(values: Values, diameter_mm: Numbers) -> Numbers:
    """Give the turns that a bobbin of this diameter makes in one turn of the crank."""
    return surface_mm_min(values) / (np.pi * diameter_mm * values.speed_rpm)


def _first_and_last_ribbon(run: Run) -> tuple[Numbers, Numbers]:
    """The wind ratios of both, in halves. The first is the greater: a growing bobbin slows."""
    empty_ratio = wind_ratio(run.values, run.values.tube_mm)
    full_ratio = wind_ratio(run.values, largest_diameter(run))
    return np.floor(2 * empty_ratio * (1 + RATIO_ROUNDING)), np.ceil(2 * full_ratio)


def ribbon_count(run: Run) -> Numbers:
    """Count the diameters at which the bobbin ribbons while it fills."""
    first, last = _first_and_last_ribbon(run)
    return first - last + 1


def ribbons(result: Result) -> dict[str, Array]:
    """Make the table of the ribboning diameters, from the tube outwards."""
    run = result.run
    count = int(ribbon_count(run).item())
    if count > MAX_RIBBONS:
        raise InputError(
            f"The bobbin passes {count:,} ribboning diameters, and the table holds at most "
            f"{MAX_RIBBONS:,}. The traverse is far too slow for this take-up. Increase the shaft "
            "speed."
        )
    first, _ = _first_and_last_ribbon(run)
    ratios = (first - np.arange(count)) / 2
    # The wind ratio is inversely proportional to the diameter.
    diameters = wind_ratio(run.values, diameter_mm=1) / ratios
    return {"diameter_mm": diameters, "wind_ratio": ratios}


PART = Part(
    settings=SETTINGS,
    figures=[
        Figure(
            "package_diameter_mm",
            "Bobbin diameter",
            largest_diameter,
            unit="mm",
            help="This is the largest diameter of the full bobbin. It is usually at a rim.",
        ),
        Figure("middle_diameter_mm", "Diameter at mid-width", middle_diameter, unit="mm"),
        Figure(
            "edge_ratio",
            "Edge ratio",
            edge_ratio,
            unit="",
            help="This is the largest diameter divided by the diameter in the middle. A flat "
            "bobbin has 1.",
        ),
        Figure("fill_hours", "Fill time", fill_hours, unit="h"),
        Figure(
            "tube_wind_ratio",
            "Wind ratio, empty",
            lambda run: wind_ratio(run.values, run.values.tube_mm),
            unit="",
            help="The empty tube turns this many times in one turn of the crank.",
        ),
        Figure(
            "full_wind_ratio",
            "Wind ratio, full",
            lambda run: wind_ratio(run.values, largest_diameter(run)),
            unit="",
            help="The full bobbin turns this many times in one turn of the crank.",
        ),
        Figure(
            "ribbon_count",
            "Ribboning diameters",
            ribbon_count,
            unit="",
            help="Thread lands on thread, and forms a ribbon, at this many diameters while the "
            "bobbin fills.",
        ),
    ],
    checks=[
        Check(
            "package_width",
            "Bobbin width",
            "package_width_mm",
            (fail_above("tube_length_mm"),),
            advice="The thread runs off the tube. Shorten the crank, or take a longer tube.",
        ),
        Check(
            "edge_ratio",
            "Edge ratio",
            "edge_ratio",
            (warn_above("edge_ratio_warn"),),
            advice="The rims of the bobbin are too high. Wind less on each bobbin, or use a "
            'thicker tube. If your real bobbins are flatter, change "Levelling" and '
            '"Spread" to match them.',
        ),
    ],
    tables=[
        Table("package", "Bobbin section", package, quantities=[FROM_MID_WIDTH, DIAMETER]),
        Table(
            "ribbons",
            "Ribbons",
            ribbons,
            quantities=[DIAMETER, Quantity("wind_ratio", "Wind ratio")],
        ),
    ],
    method=METHOD,
)
