"""How the thread gets to the bobbin: the span between the eyes, and where it lands.

Here and in the modules that follow, `z` is a place along the bobbin's axis, in mm from mid-width.
"""

from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array, Numbers
from kinematics.jet import Jet
from kinematics.model.checks import Check, warn_above, warn_below
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.memo import once
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.samples import GRID, CycleSamples
from kinematics.model.senses import LONG
from kinematics.model.settings import LARGEST_MM, Number, Values, grouped, limit

FROM_MID_WIDTH = Quantity("z_mm", "From mid-width", "mm")

SETTINGS = (
    *grouped(
        "Take-up",
        Number(
            "take_up_ratio",
            "Take-up ratio",
            default=0.9,
            usual=(0.3, 1.2),
            step=0.01,
            limits=(0.01, 10),
            unit="",
            help="This is the bobbin's surface speed divided by the delivery speed. A lower ratio "
            "lets the thread relax.",
        ),
        Number(
            "free_length_mm",
            "Eye to bobbin",
            default=40,
            usual=(5, 150),
            step=1,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            sense=LONG,
            help="Measure from the eye to where the thread lands. A longer distance gives a "
            "narrower bobbin.",
        ),
        Number(
            "guide_gap_mm",
            "Guide to eye",
            default=120,
            usual=(40, 400),
            step=1,
            limits=(0.01, LARGEST_MM),
            unit="mm",
            sense=LONG,
            help="Measure at right angles to the stroke. A longer gap stretches the thread less.",
        ),
    ),
    limit(
        "winding_angle_low_deg", "Winding angle: warn below", default=8, limits=(0, 90), unit="°"
    ),
    limit(
        "winding_angle_high_deg", "Winding angle: warn above", default=25, limits=(0, 90), unit="°"
    ),
)

METHOD = """\
**Laying** (textbook relations, illustrative values). The bobbin's surface moves at v = take-up
ratio × delivery. The landing point z trails the eye: dz/dt = v·(eye − z) ÷ free length. The
solution that repeats every turn is taken, so the thread is assumed not to slip once it has landed.
The bobbin's width is the range of z, and the winding angle is atan(mean |dz/dt| ÷ v). The span
from guide to eye is √(gap² + s²), where s is the eye's position less the guide's, measured from
its mean. Its change is its range over its mean."""


class Landing(NamedTuple):
    """The motion of the point at which the thread lands on the bobbin. Lengths are in mm."""

    z: Jet  # at each whole degree, with its derivative by shaft angle: (variants, 360)
    width: Array  # the range of z: (variants, 1)
    middle: Array  # the eye's position that lies over mid-width: (variants, 1)


def surface_mm_min(values: Values) -> Numbers:
    """Give the speed of the bobbin's surface, in mm a minute."""
    return values.take_up_ratio * values.delivery_m_min * 1000


def surface_mm_rad(values: Values) -> Numbers:
    """Give how far the bobbin's surface moves while the crank turns one radian, in mm."""
    return surface_mm_min(values) / (2 * np.pi * values.speed_rpm)


@once
def landing(run: Run) -> Landing:
    """Find how the landing point moves, once its motion repeats in every turn.

    It follows the eye as a first-order lag: lag·dz/dφ = eye − z, where φ is the shaft angle. That
    is linear, so a Fourier series solves it: harmonic k of the eye is divided by 1 + i·k·lag.
    """
    whole_degrees = CycleSamples(run.variants)
    state = run.sampled_state if run.samples.angle is GRID else run.at(GRID)
    eye_harmonics = np.fft.rfft(whole_degrees.spread(state.motion.position("C").imag))
    eye_mean = eye_harmonics[:, :1].real / GRID.size
    eye_harmonics[:, 0] = 0  # so that z comes out measured from the eye's mean

    lag_rad = run.values.free_length_mm / surface_mm_rad(run.values)
    derivative = 1j * np.arange(eye_harmonics.shape[1])  # d/dφ multiplies harmonic k by i·k
    harmonics = eye_harmonics / (1 + derivative * lag_rad)
    z = np.fft.irfft(harmonics)
    slope = np.fft.irfft(harmonics * derivative)

    low = whole_degrees.lowest(z).value[:, None]
    high = whole_degrees.highest(z).value[:, None]
    mid_width = (low + high) / 2
    return Landing(z=Jet(z - mid_width, slope), width=high - low, middle=eye_mean + mid_width)


def landing_at(run: Run, angle: Array) -> Array:
    """Interpolate the landing point's z at any angles: radians, (1 or variants, angles)."""
    return CycleSamples(run.variants).at(landing(run).z, angle)


def winding_angle(run: Run) -> Array:
    """Give the angle of the thread to the bobbin's circumference at the mean traverse speed.

    It is in degrees, (variants, 1).
    """
    # Like the eye, the landing point crosses the width just twice in a turn.
    across_mm_min = 2 * landing(run).width * run.values.speed_rpm
    return np.asarray(np.arctan(across_mm_min / surface_mm_min(run.values)) / DEGREE)


def _eye_less_guide(state: State) -> Numbers:
    return state.channel("eye").value - state.channel("guide").value


def span(state: State) -> Array:
    """Give the length of thread between the guide and the eye: mm, (variants, angles).

    The two are taken to face each other where their difference in position is at its mean.
    """
    run = state.run
    mean = run.samples.mean(_eye_less_guide(run.sampled_state))[:, None]
    lead = _eye_less_guide(state) - mean
    return np.asarray(np.hypot(state.values.guide_gap_mm, lead))


def span_change(run: Run) -> Array:
    """Give the range of the span in a turn, in per cent of its mean."""
    lengths = span(run.sampled_state)
    longest = run.samples.highest(lengths).value
    shortest = run.by_variant(run.values.guide_gap_mm)  # the eye passes the guide in every turn
    return np.asarray(100 * (longest - shortest) / run.samples.mean(lengths))


def thread_path(result: Result) -> dict[str, Array]:
    """Make the table of how the thread runs, with a row for each row of the cycle."""
    run = result.run
    state = result.cycle.state
    z = landing_at(run, state.angle)[0]
    eye_z = result.cycle["eye_mm"] - landing(run).middle.item()
    return {
        "angle_deg": result.cycle["angle_deg"],
        "along_mm": state.angle[0] * surface_mm_rad(run.values),
        "z_mm": z,
        "eye_z_mm": eye_z,
        "lay_deg": np.arctan((eye_z - z) / run.values.free_length_mm) / DEGREE,
        "span_mm": span(state)[0],
    }


PART = Part(
    settings=SETTINGS,
    figures=[
        Figure(
            "package_width_mm",
            "Bobbin width",
            lambda run: landing(run).width,
            unit="mm",
            help="The thread is laid over this width. It follows behind the eye, so the width is "
            "less than the eye's stroke.",
        ),
        Figure(
            "winding_angle_deg",
            "Winding angle",
            winding_angle,
            unit="°",
            help="This is the average angle between the thread and a ring round the bobbin.",
        ),
        Figure(
            "span_change_percent",
            "Span change",
            span_change,
            unit="%",
            help="The traverse stretches the thread between the guide and the eye by this much in "
            "every turn.",
        ),
    ],
    checks=[
        Check(
            "winding_angle",
            "Winding angle",
            "winding_angle_deg",
            (
                warn_below(
                    "winding_angle_low_deg",
                    "The turns lie almost side by side, and may cut in or fall off the ends. "
                    "Raise the shaft speed, or lower the delivery.",
                ),
                warn_above(
                    "winding_angle_high_deg",
                    "The traverse is too fast for this take-up, and the thread may slip at the "
                    "ends. Lower the shaft speed, or raise the delivery.",
                ),
            ),
        )
    ],
    tables=[
        Table(
            "thread_path",
            "Thread path",
            thread_path,
            quantities=[
                Quantity("along_mm", "Along the surface", "mm"),
                FROM_MID_WIDTH,
                Quantity("eye_z_mm", "Eye from mid-width", "mm"),
                Quantity("lay_deg", "Lay", "°"),
                Quantity("span_mm", "Span", "mm"),
            ],
        )
    ],
    method=METHOD,
)
