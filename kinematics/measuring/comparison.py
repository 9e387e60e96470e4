"""Sets readings against the model, and allows for the errors that a sound machine has."""

from dataclasses import replace

import numpy as np

from kinematics.arrays import DEGREE, Array, half_turn
from kinematics.inference.error_model import ErrorModel
from kinematics.inference.evidence import Posterior, linearise, marginal_likelihood
from kinematics.inference.goodness_of_fit import explains_readings
from kinematics.inference.hypothesis import Hypothesis, Mounting, TermKind
from kinematics.inference.residuals import find_outliers
from kinematics.inference.search import rank_hypotheses
from kinematics.measuring.comparison_result import Comparison
from kinematics.measuring.inputs import build_error_model
from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.readings import Readings
from kinematics.model.result import Result
from kinematics.model.run import Run
from kinematics.model.settings import Number, limit

__all__ = [
    "Comparison",
    "compare",
    "compare_gauges",
    "other_channel_note",
    "positions",
    "tolerance_of",
    "unit_of_channel",
]

# More readings than this are compared with a curve through so many points: one every 0.05°.
MAX_SOLVED = 7200


def compare(result: Result, readings: Readings, stray: Array | None = None) -> Comparison:
    """Say whether one gauge's readings agree with the machine as it is set.

    `result` is the machine at its settings, from `kinematics.analyse`. `stray` marks the readings
    to leave out, in place of those that are found to be outliers. The `Comparison` says whether
    they lie `within` the band, has a `verdict` in words, and gives a `table()`.

    >>> import kinematics
    >>> cycle = kinematics.solve("winder", steps=36)
    >>> readings = Readings("eye", cycle["angle_deg"], cycle["eye_mm"].round(2))
    >>> compare(kinematics.analyse("winder"), readings).within
    True
    >>> compare(kinematics.analyse("winder", {"crank_mm": 64}), readings).within
    False
    """
    model = build_error_model(result.machine, result.settings, readings, align=False)
    ranking = rank_hypotheses(model)
    return compare_gauges(ranking.model, ranking.faults[0].best, result.run, stray)[0]


def compare_gauges(
    model: ErrorModel, posterior: Posterior, run: Run, stray: Array | None = None
) -> list[Comparison]:
    """Compare each gauge, but no reference, with `run`.

    The band allows for the errors that the posterior found beside its fault. If the posterior does
    not explain the readings, then only its mountings are believed, and the usual noise is allowed.
    """
    hypothesis = posterior.hypothesis
    if explains_readings(model, posterior):
        faulty_run = Run(run.machine, model.trials.moved(model.total_moves(hypothesis)))
    else:
        faulty_run = None
        sound = linearise(model, Hypothesis((), hypothesis.mountings))
        posterior = marginal_likelihood(model, sound, std_updates=0)
    return [
        _compare_gauge(
            model, posterior, index, _mounting(model, hypothesis, index), run, faulty_run, stray
        )
        for index, gauge in enumerate(model.gauges)
        if not gauge.is_reference
    ]


def _mounting(model: ErrorModel, hypothesis: Hypothesis, index: int) -> Mounting:
    """How a gauge was mounted. If it was aligned, its shift includes what was fitted of that."""
    mounting = hypothesis.mountings[index]
    if not model.align:
        return mounting
    shift = mounting.shift_deg + hypothesis.weight(TermKind.SHIFT, index)
    shift += hypothesis.weight(TermKind.MARK)
    return mounting._replace(shift_deg=float(half_turn(shift)))


def _compare_gauge(
    model: ErrorModel,
    posterior: Posterior,
    index: int,
    mounting: Mounting,
    run: Run,
    faulty_run: Run | None,
    stray: Array | None,
) -> Comparison:
    """`faulty_run` is the machine with the posterior's fault, or None if that is not believed."""
    gauge, points = model.gauges[index], model.slices[index]
    shift, direction, sign = mounting
    shaft_deg = (direction * gauge.row_deg + shift) % 360
    expected = positions(run, gauge.channel, shaft_deg)
    goes_round = gauge.channel.angular and np.ptp(expected) > 180
    difference = sign * gauge.row_value - expected
    if goes_round:
        difference = _without_whole_turns(difference)

    has_point = gauge.row_point >= 0
    stopped = has_point & (gauge.stopped[gauge.row_point] != 0)
    if faulty_run is None:
        errors = np.zeros(len(shaft_deg))
        outlier = find_outliers(shaft_deg, difference, gauge.rounding_std)
    else:
        fitted = sign * (gauge.value - posterior.residual[points])
        fault_alone = positions(faulty_run, gauge.channel, direction * gauge.angle_deg + shift)
        errors = (fitted - fault_alone)[gauge.row_point]
        if goes_round:
            errors = _without_whole_turns(errors)
        outlier = ~has_point | posterior.outlier[points][gauge.row_point]

    left_out = outlier | stopped if stray is None else stray
    zero = float(difference[~left_out].mean())
    return Comparison(
        channel=gauge.channel,
        readings=replace(gauge.readings, shift_deg=shift, direction=direction, sign=sign),
        shaft_deg=shaft_deg,
        expected=expected,
        residual=difference - zero,
        stray=left_out,
        zero=sign * zero,
        stopped=stopped & left_out,
        errors=errors - errors[~left_out].mean(),
        noise=np.sqrt(posterior.variance[points])[gauge.row_point],
    )


def _without_whole_turns(angle_deg: Array) -> Array:
    """The same angles, each within half a turn of the first."""
    return np.asarray(angle_deg[0] + half_turn(angle_deg - angle_deg[0]))


def positions(run: Run, channel: Channel, shaft_deg: Array) -> Array:
    """Give a channel of one variant, in mm or degrees, at any number of angles: (angles,)."""
    interpolated = len(shaft_deg) > MAX_SOLVED
    solved_deg = np.linspace(0, 360, MAX_SOLVED + 1) if interpolated else shaft_deg % 360
    values = run.at(solved_deg[None] * DEGREE).channel(channel).value
    values = np.broadcast_to(values, (1, len(solved_deg)))[0]
    if channel.angular:
        values = (np.unwrap(values) if interpolated else values) / DEGREE
    if interpolated:
        values = np.interp(shaft_deg % 360, solved_deg, values)
    return np.asarray(values)


def unit_of_channel(channel: Channel) -> str:
    """Give the unit in which a gauge reads a channel. It is the same as `channel.unit`."""
    return channel.unit


def tolerance_of(channel: Channel) -> Number:
    """Declare the tolerance of readings as a setting, so that it is checked like one."""
    name = f"tolerance_{channel.ending}"
    return limit(name, "Tolerance", Readings.tolerance, (0.0001, 100), unit=channel.unit)


def other_channel_note(machine: Machine, channel: Channel, header: str) -> str:
    """Give a warning if a file's own header says that it holds another channel, or else ""."""
    column = header.strip().lower()
    named = next((other for other in machine.channels if other.names[0] == column), channel)
    if named is channel:
        return ""
    return f"The column {column} is taken as {channel.label}, not as {named.label}."
