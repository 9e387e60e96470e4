"""What each crank gives to the sinker's motion, and the harmonics that result."""

from functools import partial
from typing import NamedTuple

import numpy as np

from kinematics.arrays import DEGREE, Array
from kinematics.jet import Jet
from kinematics.linkage import Motion
from kinematics.linkage.bodies import STILL_RATES, Rates
from kinematics.linkage.loops import Placed
from kinematics.linkage.motion import Linear
from kinematics.linkage.plan import Step
from kinematics.machines.sinkers.drive import CRANKS, link_name
from kinematics.model.figures import Figure
from kinematics.model.machine import Part, Table
from kinematics.model.memo import once
from kinematics.model.quantity import Quantity
from kinematics.model.result import Result
from kinematics.model.run import Run, State
from kinematics.model.samples import GRID

HARMONICS = 8
STILL_MM = 1e-9  # a smaller motion is only rounding, and has no shares

# The columns of the table `contributions`, by crank.
VELOCITIES = {
    crank: Quantity(f"crank_{crank}_m_s", f"Crank {crank} velocity", "m/s") for crank in CRANKS
}
ACCELERATIONS = {
    crank: Quantity(f"crank_{crank}_m_s2", f"Crank {crank} acceleration", "m/s²")
    for crank in CRANKS
}
CROSS_TERM = Quantity("cross_m_s2", "Cross acceleration", "m/s²")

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
        self._whole, self._crank = whole, crank

    def placed(self, step: Step) -> Placed:
        return self._whole.placed(step)

    def linear(self, step: Step) -> Linear:
        return self._whole.linear(step)

    def rates(self, link: str) -> Rates:
        if link not in self.mechanism.drivers:
            return super().rates(link)
        return self._whole.rates(link) if link == self._crank else STILL_RATES


class Split(NamedTuple):
    """The sinker's rates by shaft angle: from each crank, and the acceleration left over."""

    cranks: dict[int, Jet]
    cross: Array


@once
def split(state: State) -> Split:
    cranks = {crank: _OneCrank(state.motion, link_name(crank)).point("S").x for crank in CRANKS}
    cross = state.channel("sinker").second - sum(each.second for each in cranks.values())
    return Split(cranks, cross)


def contributions(result: Result) -> dict[str, Array]:
    (cranks, cross), omega = split(result.cycle.state), result.run.omega
    return {
        "angle_deg": result.cycle["angle_deg"],
        **{f"crank_{n}_m_s": jet.first[0] * omega / 1000 for n, jet in cranks.items()},
        **{f"crank_{n}_m_s2": jet.second[0] * omega**2 / 1000 for n, jet in cranks.items()},
        "cross_m_s2": cross[0] * omega**2 / 1000,
    }


def _share(run: Run, part: Array, order: int) -> Array:
    total = run.sampled_state.channel("sinker").parts[order]
    whole = run.samples.mean(total * total)
    return np.where(whole > STILL_MM**2, 100 * run.samples.mean(part * total) / whole, np.nan)


def crank_share(crank: int, order: int, run: Run) -> Array:
    return _share(run, split(run.sampled_state).cranks[crank].parts[order], order)


def cross_peak(run: Run) -> Array:
    return run.samples.peak(split(run.sampled_state).cross * run.omega**2 / 1000).value


@once
def spectrum(run: Run) -> Array:
    """The complex amplitudes of the sinker's position, from the first harmonic on."""
    position = run.samples.at(run.sampled_state.channel("sinker"), GRID)
    return np.asarray(np.fft.rfft(position)[:, 1 : HARMONICS + 1] * (2 / GRID.size))


def amplitude(order: int, run: Run) -> Array:
    return np.asarray(np.abs(spectrum(run)[:, order - 1]))


def harmonics(result: Result) -> dict[str, Array]:
    run, orders = result.run, np.arange(1, HARMONICS + 1)
    waves = spectrum(run)[0]
    return {
        "harmonic": orders,
        "frequency_hz": orders * run.values.speed_rpm / 60,
        "amplitude_mm": np.abs(waves),
        "phase_deg": np.angle(waves) / DEGREE,
        "amplitude_m_s2": np.abs(waves) * (orders * run.omega) ** 2 / 1000,
    }


PART = Part(
    figures=[
        *(
            Figure(
                f"crank_{crank}_{rate}_percent",
                f"Crank {crank} share of {rate}",
                partial(crank_share, crank, order),
                unit="%",
            )
            for order, rate in enumerate(("velocity", "acceleration"), start=1)
            for crank in CRANKS
        ),
        Figure(
            "cross_acceleration_percent",
            "Cross term's share",
            lambda run: _share(run, split(run.sampled_state).cross, 2),
            unit="%",
            help="The share of the acceleration that no crank gives by itself.",
        ),
        Figure(
            "cross_peak_m_s2",
            "Cross term's peak",
            cross_peak,
            unit="m/s²",
            help="The most by which the three cranks' accelerations miss the sinker's.",
        ),
        *(
            Figure(
                f"harmonic_{order}_mm", f"Harmonic {order}", partial(amplitude, order), unit="mm"
            )
            for order in (1, 2, 3)
        ),
    ],
    tables=[
        Table(
            "contributions",
            "Each crank's contribution",
            contributions,
            quantities=[*VELOCITIES.values(), *ACCELERATIONS.values(), CROSS_TERM],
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
