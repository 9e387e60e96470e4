"""The record of why a linkage cannot make a full turn, and its message."""

from dataclasses import dataclass

from kinematics.errors import listed
from kinematics.linkage.margins import MIN_MARGIN
from kinematics.linkage.plan import Step

CANNOT_TURN = "The linkage cannot make a full turn"
# A span is printed to 0.01°, so a shorter one than this is given as one angle.
MIN_SPAN_DEG = 0.005


@dataclass(frozen=True)
class Jam:
    """A group that cannot close: where, and by how much. `str(jam)` says so in a sentence."""

    step: Step
    spans_deg: tuple[tuple[float, float], ...]  # from and to; empty if it closes nowhere
    miss_mm: float  # at the worst angle
    worst_angle: float  # in radians
    reason: str = ""  # the whole message, if it is more than links that do not reach each other

    def __str__(self) -> str:
        if self.reason:
            return self.reason
        links = listed(self.step.group.links)
        spans = [_describe_span(start, end) for start, end in self.spans_deg]
        where = f"{listed(spans)} of the shaft" if spans else "at any angle of the shaft"
        return f"{CANNOT_TURN}: {links} cannot be joined {where}. {self._describe_cause()}"

    def _describe_cause(self) -> str:
        if self.step.is_dyad and all(edge.sliding for edge in self.step.stiffened.edges):
            return "Their slides run parallel there."
        if self.miss_mm > MIN_MARGIN:
            return f"A gap of up to {self.miss_mm:.3g} mm is left between them."
        return "They lock there, at a dead point."


def _describe_span(start_deg: float, end_deg: float) -> str:
    if abs(end_deg - start_deg) < MIN_SPAN_DEG:
        return f"at {start_deg:.1f}°"
    return f"from {start_deg:.2f}° to {end_deg:.2f}°"
