"""Play at a gauge that is too large for any adjustment to make up for."""

from typing import NamedTuple

from kinematics.inference.hypothesis import TermKind
from kinematics.job.check_sheet import Measured
from kinematics.job.findings import Findings
from kinematics.job.requirements import LineKind
from kinematics.measuring.play import joint_shares
from kinematics.model.channels import Channel

MIN_WORN_PLAY = 0.3  # in mm or degrees: a machine in good order has up to 0.2
SIGMAS = 2
MAX_JOINTS_NAMED = 3


class Wear(NamedTuple):
    """The play of a part, and the joints that pass most of their own play on to it."""

    part: Channel
    play: Measured
    read_both_ways: bool
    joints: tuple[str, ...]


def plays(findings: Findings) -> dict[Channel, tuple[Measured, bool]]:
    """Give the play at each part that was gauged, and whether that curve went there and back.

    It is from the part's last curve, or from its last one that went both ways.
    """
    posterior = findings.fit.posterior
    by_part: dict[Channel, tuple[Measured, bool]] = {}
    for index, gauge in enumerate(findings.fit.model.gauges):
        both_ways = len(set(gauge.turning.tolist())) > 1
        known_better = gauge.channel in by_part and by_part[gauge.channel][1] and not both_ways
        if not gauge.is_reference and not known_better:
            play = max(posterior.hypothesis.weight(TermKind.PLAY, index), 0.0)
            half_width = SIGMAS * posterior.std_of((TermKind.PLAY, index))
            by_part[gauge.channel] = Measured(play, half_width), both_ways
    return by_part


def worn_parts(findings: Findings) -> list[Wear]:
    """List the working parts whose play is surely more than is usual, and than their tolerance."""
    tolerances = {
        requirement.name: requirement.tolerance
        for requirement in findings.requirements.all
        if requirement.kind is LineKind.PART
    }
    worn = []
    for part, (play, both_ways) in plays(findings).items():
        least = play.value - play.half_width
        if part.name in tolerances and least > max(MIN_WORN_PLAY, tolerances[part.name]):
            joints = tuple(joint_shares(findings.requirements.result.run, part))
            worn.append(Wear(part, play, both_ways, joints[:MAX_JOINTS_NAMED]))
    return worn
