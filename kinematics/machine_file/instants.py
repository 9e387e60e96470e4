"""The instant at which a channel passes a value, such as the hook's arrival at the needle."""

import numpy as np

from kinematics.arrays import TURN, Array, Numbers, half_turn, pick
from kinematics.jet import Jet
from kinematics.machine_file.channels import position
from kinematics.model.channels import Channel
from kinematics.model.run import Run
from kinematics.model.samples import Spans

# In radians. A pass on the very start of a span is within it, and one on its very end is not,
# however they are rounded. So a hook that passes at both dead centres still passes once.
SPAN_LEAD = 1e-6


def passes(run: Run, channel: Channel, level: Numbers) -> Array:
    """Find every shaft angle at which a channel passes a level, which is in mm or degrees.

    An angle passes it once in each of its own turns. The result is in radians, as (variants, n)
    padded with NaN.
    """
    samples = run.samples
    excess = position(run, channel) - level
    if not channel.angular:
        return samples.crossings(excess)[0]
    wrapped = samples.spread(half_turn(excess.value))
    angle, cell = samples.crossings(Jet(wrapped, excess.first))
    # Half a turn from the level, the sign changes too: by a leap from 180° to −180°.
    change = pick(np.roll(wrapped, -1, axis=1) - wrapped, cell)
    return np.where(np.abs(change) < 180, angle, np.nan)


def since_start(angle: Array, spans: Spans) -> Array:
    """Give how long after the start of its span each angle comes, or NaN if it lies in none.

    The angles and the result are in radians, as (variants, n).
    """
    since = (angle[..., None] - spans.start[:, None] + SPAN_LEAD) % TURN
    within = since < (spans.end - spans.start)[:, None]
    return np.asarray(np.fmin.reduce(np.where(within, since, np.nan), axis=-1))


def first_within(angle: Array, spans: Spans) -> Array:
    """Keep the angle that comes soonest after the start of a span: (variants, 1), or NaN."""
    since = since_start(angle, spans)
    soonest = np.nan_to_num(since, nan=np.inf).argmin(axis=1)[:, None]
    return pick(np.where(np.isnan(since), np.nan, angle), soonest)


def only_one(angle: Array) -> Array:
    """Keep each variant's angle if it has exactly one: (variants, 1), or NaN."""
    count = (~np.isnan(angle)).sum(axis=1, keepdims=True)
    return np.where(count == 1, np.nansum(angle, axis=1, keepdims=True), np.nan)
