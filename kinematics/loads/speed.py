"""The highest shaft speed at which the forces stay within bounds.

A force is a static part plus an inertial one that grows with the square of the speed, so two
solutions give it at every speed. Where that does not hold, the speed is searched for.
"""

from collections.abc import Callable, Iterable
from functools import reduce

import numpy as np

from kinematics.arrays import Array, Numbers, dot
from kinematics.linkage.forces import Forces
from kinematics.loads.declaration import acting, balance, forces, loads_of, sampled
from kinematics.model.machine import machine_of
from kinematics.model.memo import once
from kinematics.model.run import Run

SLOWEST_RPM = 0.01  # slower counts as standing still
FASTEST_RPM = 100_000.0  # the limit of the speed setting
CLOSE = 1e-5  # the relative error at which the search ends: less than any figure shows
MAX_TRIALS = 60  # enough for bisection alone to get that close
SECANT_TRIALS = 8  # after these, two trials in three bisect
WIDENING = 9  # of rpm² while the bracket is open at one end: three times the speed

Read = Callable[[Forces], Numbers]


def greatest(curves: Iterable[Numbers]) -> Numbers:
    """Give the greatest of several curves at each angle."""
    return reduce(np.maximum, curves)


def speed_within_limit(run: Run) -> Array:
    """Find the speed in rpm up to which no pair's force passes `force_limit_n`, as (variants,).

    It is 0 if no speed will do, and NaN if all will.
    """
    reads = [read for pair in loads_of(machine_of(run)).pairs for read in pair.reads]
    limit = run.values.force_limit_n
    if not _is_linear(run):
        return _search(
            run, lambda reactions: greatest(abs(read(reactions)) for read in reads) / limit - 1
        )

    # Each force keeps within the limit between the two roots of |static + x·inertial| = limit.
    # Their reciprocals stay finite where there is no inertia.
    ceiling: Numbers = 0.0
    floor: Numbers = np.inf
    for read in reads:
        static, inertial = _parts(run, read)
        room = limit**2 - abs(static) ** 2
        along = dot(static, inertial)
        root = np.sqrt(along * along + abs(inertial) ** 2 * room)
        highest = (along + root) / room
        over = room <= 0  # too much at a standstill, unless the inertia relieves it
        if np.any(over):
            relieved = (along < 0) & (root >= 0)
            floor = np.minimum(floor, np.where(over, relieved * (along - root) / room, np.inf))
            highest = np.where(over & ~relieved, np.inf, highest)
        ceiling = np.maximum(ceiling, highest)
    return _speed(run, ceiling, floor)


def speed_in_contact(run: Run, read: Read) -> Array:
    """Find the speed in rpm up to which a force that can only press stays above zero.

    It is 0 if no speed will do, and NaN if all will.
    """
    if not _is_linear(run):
        return _search(run, lambda reactions: -read(reactions))
    static, inertial = _parts(run, read)
    ratio = -inertial / static
    pressed = static > 0
    ceiling = np.where(pressed, np.maximum(ratio, 0), np.where(inertial > 0, 0, np.inf))
    return _speed(run, ceiling, np.where(static < 0, ratio, np.inf))


def _is_linear(run: Run) -> bool:
    """Whether every force is a static part plus the square of the speed times another."""
    loads = loads_of(machine_of(run))
    return not (loads.one_sided or loads.depends_on_speed(run))


@once
def _inertial(run: Run) -> Forces:
    """The reactions to the inertia alone, at the set speed."""
    state = sampled(run).state
    return balance(state, acting(state).inertial)


def _parts(run: Run, read: Read) -> tuple[Numbers, Numbers]:
    """The static part of a force, and the inertial part at the set speed."""
    inertial = read(_inertial(run))
    return read(forces(sampled(run).state)) - inertial, inertial


def _speed(run: Run, ceiling: Numbers, floor: Numbers) -> Array:
    """The highest speed that all angles allow.

    `ceiling` and `floor` are (set speed ÷ speed)² for the highest and the lowest speed that each
    angle allows.
    """
    samples = sampled(run).samples
    hopeless: Numbers = samples.spread(np.isinf(ceiling)).any(axis=1)
    tightest = samples.highest(np.where(hopeless[:, None], 0, ceiling)).value
    hopeless |= tightest > samples.spread(floor).min(axis=1)
    rpm = run.number("speed_rpm") / np.sqrt(tightest)
    return np.where(hopeless, 0, np.where(rpm <= FASTEST_RPM, rpm, np.nan))


def _excess(run: Run, excess: Read, rpm: Array) -> Array:
    """The greatest excess of the turn. A speed at which a formula has no value is too high."""
    loads = loads_of(machine_of(run))
    now = run.number("speed_rpm")
    if not loads.depends_on_speed(run):
        samples, state = sampled(run)
        factor = (rpm / now)[:, None] ** 2
        inertial = [(link, wrench.times(factor)) for link, wrench in acting(state).inertial]
        return samples.highest(excess(balance(state, acting(state).static + inertial))).value

    def at_speed(speeds: Array) -> Run:
        return Run(run.machine, {**run.settings, "speed_rpm": speeds[:, None]}, run.variants)

    other = at_speed(rpm)
    refused = np.zeros(run.variants, dtype=bool)
    refused[[variant for veto in loads.vetoes for variant in veto(other)]] = True
    if refused.any():
        other = at_speed(np.where(refused, now, rpm))
    samples, state = sampled(other)
    value = samples.highest(excess(forces(state))).value
    other.forget()
    return np.where(refused, np.inf, value)


def _search(run: Run, excess: Read) -> Array:
    """Find the speed at which `excess` passes zero, by secants on rpm² kept in a bracket."""
    slowest, fastest = SLOWEST_RPM**2, FASTEST_RPM**2
    samples, state = sampled(run)
    trial = run.number("speed_rpm") ** 2
    value = samples.highest(excess(forces(state))).value
    low, high = np.zeros(run.variants), np.full(run.variants, np.inf)
    secant = np.full(run.variants, np.nan)
    done = np.zeros(run.variants, dtype=bool)
    for attempt in range(MAX_TRIALS):
        low, high = np.where(value <= 0, trial, low), np.where(value <= 0, high, trial)
        done |= (high <= low * (1 + CLOSE)) | (low >= fastest) | (high <= slowest)
        done |= (np.abs(value) < CLOSE) & (np.abs(secant - trial) < CLOSE * trial)
        if done.all():
            break
        halved = np.where(
            np.isinf(high), WIDENING * low, np.where(low > 0, np.sqrt(low * high), high / WIDENING)
        )
        # A formula that jumps with the speed defeats secants, so later trials also bisect.
        trusted = (secant > low) & (secant < high) & (attempt < SECANT_TRIALS or attempt % 3 == 0)
        last, last_value = trial, value
        trial = np.where(done, last, np.where(trusted, secant, halved).clip(slowest, fastest))
        value = _excess(run, excess, np.sqrt(trial))
        secant = trial - value * (trial - last) / (value - last_value)
    return np.where(high <= slowest, 0, np.where(low >= fastest, np.nan, np.sqrt(trial)))
