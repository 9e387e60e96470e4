"""What each crank gives to the sinker's motion, and the harmonics that result."""

from functools import partial
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.jet import Jet
from kinematics.linkage import Motion
from kinematics.linkage.bodies import STILL_RATES, Rates
from kinematics.linkage.loops import Placement
from kinematics.linkage.plan import Step
from kinematics.linkage.rates import StepJacobian
from kinematics.machines.sinkers.drive import CRANKS, link_name
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.memo import once
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.samples import GRID

HARMONICS = 8  # the rows of their table; the cranks themselves give the first three
STILL_MM = 1e-9  # a smaller motion is only rounding, and has no shares

# The two rates by the order of their derivative, which is their place in `Jet.parts`.
VELOCITY = 1
ACCELERATION = 2
RATE_NAMES = {VELOCITY: "velocity", ACCELERATION: "acceleration"}
CROSS_SHARE = "cross_acceleration_percent"  # the figure

# The columns of the table `contributions`, by crank.
VELOCITY_COLUMNS = {
    crank: Quantity(f"crank_{crank}_m_s", f"Crank {crank} velocity", "m/s") for crank in CRANKS
}
ACCELERATION_COLUMNS = {
    crank: Quantity(f"crank_{crank}_m_s2", f"Crank {crank} acceleration", "m/s²")
    for crank in CRANKS
}
CROSS_COLUMN = Quantity("cross_m_s2", "Cross acceleration", "m/s²")

METHOD = """\
**Contributions.** At each shaft angle two cranks are held where they stand while the third turns.
The three velocities add up to the sinker's exactly. The three accelerations do not: the rest is
the *cross term*, which comes from products of two cranks' speeds. A part's share of a total is
mean(part × total) ÷ mean(total²), so the shares add up to 100 %, and a part that works against
the total has a negative one. Harmonic k of the sinker's position is amplitude × cos(k·φ + phase),
where φ is the shaft angle."""


class _OneCrank(Motion):
    """The positions of the whole motion, with the rates that one crank gives by itself."""

    def __init__(self, whole: Motion, crank: str) -> None:
        super().__init__(whole.mechanism, whole.angle)
        self._whole = whole
        self._crank = crank

    def placed(self, step: Step) -> Placement:
        return self._whole.placed(step)

    def linear(self, step: Step) -> StepJacobian:
        return self._whole.linear(step)

    def rates(self, link: str) -> Rates:
        """Hold the other cranks still. The driven links' rates then follow as usual."""
        if link not in self.mechanism.drivers:
            return super().rates(link)
        return self._whole.rates(link) if link == self._crank else STILL_RATES


class CrankContributions(NamedTuple):
    """The sinker's rates, split by crank. They are in mm by shaft angle, (variants, angles)."""

    cranks: dict[int, Jet]  # the sinker's motion while only this crank turns
    cross: Array  # the acceleration that is left over


@once
def split_by_crank(state: State) -> CrankContributions:
    """Find what each crank gives to the sinker's rates while the other two are held."""
    cranks = {crank: _OneCrank(state.motion, link_name(crank)).point("S").x for crank in CRANKS}
    cross = state.channel("sinker").second - sum(motion.second for motion in cranks.values())
    return CrankContributions(cranks, cross)


def contributions(result: Result) -> dict[str, Array]:
    """Make the table of each crank's contribution over the cycle, in m/s and m/s²."""
    cranks, cross = split_by_crank(result.cycle.state)
    omega = result.run.omega
    columns = {"angle_deg": result.cycle["angle_deg"]}
    for crank, motion in cranks.items():
        columns[VELOCITY_COLUMNS[crank].name] = motion.first[0] * omega / 1000
    for crank, motion in cranks.items():
        columns[ACCELERATION_COLUMNS[crank].name] = motion.second[0] * omega**2 / 1000
    columns[CROSS_COLUMN.name] = cross[0] * omega**2 / 1000
    return columns


def _share_percent(run: Run, part: Array, order: int) -> Array:
    """Project a part of one of the sinker's rates on the whole. NaN if the sinker stands still."""
    total = run.sampled_state.channel("sinker").parts[order]
    mean_square = run.samples.mean(total * total)
    share = 100 * run.samples.mean(part * total) / mean_square
    return np.where(mean_square > STILL_MM**2, share, np.nan)


def crank_share(crank: int, order: int, run: Run) -> Array:
    """Give a crank's share of the sinker's VELOCITY or ACCELERATION (`order`), in per cent."""
    part = split_by_crank(run.sampled_state).cranks[crank].parts[order]
    return _share_percent(run, part, order)


def cross_share(run: Run) -> Array:
    """Give the cross term's share of the sinker's acceleration, in per cent."""
    return _share_percent(run, split_by_crank(run.sampled_state).cross, ACCELERATION)


def cross_peak(run: Run) -> Array:
    """Give the greatest magnitude of the cross term, in m/s²."""
    cross_m_s2 = split_by_crank(run.sampled_state).cross * run.omega**2 / 1000
    return run.samples.peak(cross_m_s2).value


@once
def spectrum(run: Run) -> Array:
    """Give the Fourier series of the sinker's position, from the first harmonic on.

    The amplitudes are complex and in mm, (variants, HARMONICS).
    """
    position = run.samples.at(run.sampled_state.channel("sinker"), GRID)
    return np.asarray(np.fft.rfft(position)[:, 1 : HARMONICS + 1] * (2 / GRID.size))


def amplitude(order: int, run: Run) -> Array:
    """Give the amplitude of the harmonic that has `order` waves in a turn, in mm."""
    return np.asarray(np.abs(spectrum(run)[:, order - 1]))


def harmonics(result: Result) -> dict[str, Array]:
    """Make the table of the harmonics of the sinker's motion."""
    run = result.run
    orders = np.arange(1, HARMONICS + 1)
    amplitudes = spectrum(run)[0]
    return {
        "harmonic": orders,
        "frequency_hz": orders * run.values.speed_rpm / 60,
        "amplitude_mm": np.abs(amplitudes),
        "phase_deg": np.angle(amplitudes) / DEGREE,
        "amplitude_m_s2": np.abs(amplitudes) * (orders * run.omega) ** 2 / 1000,
    }


def share_name(crank: int, order: int) -> str:
    """Give the name of the figure that holds a `crank_share`.

    >>> share_name(2, VELOCITY)
    'crank_2_velocity_percent'
    """
    return f"crank_{crank}_{RATE_NAMES[order]}_percent"


def _share_figure(crank: int, order: int) -> Figure:
    label = f"Crank {crank} share of {RATE_NAMES[order]}"
    return Figure(share_name(crank, order), label, partial(crank_share, crank, order), unit="%")


def _harmonic_figure(order: int) -> Figure:
    return Figure(f"harmonic_{order}_mm", f"Harmonic {order}", partial(amplitude, order), unit="mm")


PART = Part(
    figures=[
        *(_share_figure(crank, VELOCITY) for crank in CRANKS),
        *(_share_figure(crank, ACCELERATION) for crank in CRANKS),
        Figure(
            CROSS_SHARE,
            "Cross term's share",
            cross_share,
            unit="%",
            help="This part of the acceleration arises only because the cranks turn at the "
            "same time. No crank gives it by itself.",
        ),
        Figure(
            "cross_peak_m_s2",
            "Cross term's peak",
            cross_peak,
            unit="m/s²",
            help="This is the greatest difference between the sinker's acceleration and the "
            "sum of what the three cranks give by themselves.",
        ),
        *(_harmonic_figure(order) for order in (1, 2, 3)),
    ],
    tables=[
        Table(
            "contributions",
            "Each crank's contribution",
            contributions,
            quantities=[*VELOCITY_COLUMNS.values(), *ACCELERATION_COLUMNS.values(), CROSS_COLUMN],
        ),
        Table(
            "harmonics",
            "Harmonics",
            harmonics,
            quantities=[
                Quantity("harmonic", "Harmonic"),
                Quantity("frequency_hz", "Frequency", "Hz"),
                Quantity("amplitude_mm", "Amplitude", "mm"),
                Quantity("phase_deg", "Phase", "°"),
                Quantity("amplitude_m_s2", "Acceleration amplitude", "m/s²"),
            ],
        ),
    ],
    method=METHOD,
)
