"""The result of a diagnosis, and its sentences, which follow from the verdict and its reason."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from kinematics.errors import listed
from kinematics.measuring.candidates import Candidate
from kinematics.measuring.fit_result import Fit
from kinematics.measuring.plan import describe_detectability
from kinematics.measuring.verdict import DiagnosisVerdict, VerdictReason
from kinematics.model.settings import Number


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """Which adjustment is off, if any, with the other explanations and what could not be seen."""

    fit: Fit  # of the leading fault; it has no estimates if nothing is off
    candidates: list[Candidate]  # each adjustment alone, best first
    pairs: list[Candidate]  # the best ones, if no adjustment alone would do
    rivals: list[Candidate]  # those that explain the readings nearly as well as the fit does
    unseen: list[Number]  # the adjustments that these readings say little or nothing about
    verdict: DiagnosisVerdict = DiagnosisVerdict.UNEXPLAINED
    suspects: Sequence[Number] = ()  # the settings to turn, or that cannot be told apart
    # The smallest error that would have shown, of each adjustment that is not suspect or unseen.
    shows: Mapping[Number, float] = field(default_factory=dict)
    reason: VerdictReason = VerdictReason.POOR_FIT

    @property
    def finding(self) -> str:
        """The verdict in words."""
        match self.verdict:
            case DiagnosisVerdict.ADJUST:
                return self.fit.finding
            case DiagnosisVerdict.NOTHING_OFF:
                return self._nothing_off()
            case DiagnosisVerdict.CANNOT_TELL:
                return self._cannot_tell()
        return (
            "No wrong adjustment explains the readings, and no pair of wrong adjustments does. "
            "Turn no screw yet."
        )

    @property
    def caveat(self) -> str:
        """How large an error of the other adjustments would have shown, in words."""
        return describe_detectability(self.shows, self.unseen, "would have shown")

    def _nothing_off(self) -> str:
        has_reference = any(comparison.readings.reference for comparison in self.fit.as_set)
        start = (
            "Nothing has moved since the reference" if has_reference else "Nothing needs adjusting"
        )
        return f"{start}, as far as these readings show. {self.caveat}"

    def _cannot_tell(self) -> str:
        if self.reason is VerdictReason.NO_ADJUSTMENTS:
            return "The readings fit, but the machine's file names no adjustment that moves a part."
        if self.reason is VerdictReason.NOTHING_DETECTABLE:
            return (
                "These readings cannot show whether any adjustment is wrong. Put the gauge on "
                "another part."
            )
        guess = listed(estimate.guess for estimate in self.fit.estimates.values())
        if self.reason is VerdictReason.RIVAL_FAULTS:
            return self._either_or(guess)
        return f"The readings suggest that {guess}, but that is not certain. Turn no screw yet."

    def _either_or(self, guess: str) -> str:
        others = "; or ".join(rival.finding for rival in self.rivals)
        text = f"The readings do not show which adjustment is wrong. Either {guess}; or {others}."
        in_all = [estimate.setting for estimate in self.fit.estimates.values()]
        for rival in self.rivals:
            of_rival = [estimate.setting for estimate in rival.estimates]
            in_all = [setting for setting in in_all if setting in of_rival]
        if in_all:
            text += (
                f" {listed(setting.label for setting in in_all)} must be adjusted in each of "
                "these cases."
            )
        return text

    def summary(self) -> dict[str, Any]:
        """Give the result as `fit --free auto` prints it, ready for JSON."""
        return self.fit.summary() | {
            "verdict": str(self.verdict),
            "suspects": [setting.name for setting in self.suspects],
            "finding": self.finding,
            "candidates": [_single_summary(candidate) for candidate in self.candidates],
            "pairs": [_pair_summary(pair) for pair in self.pairs],
            "unseen": [setting.name for setting in self.unseen],
            "shows": {setting.name: size for setting, size in self.shows.items()},
        }


def _single_summary(candidate: Candidate) -> dict[str, Any]:
    (estimate,) = candidate.estimates
    return {
        "setting": estimate.setting.name,
        "value": estimate.value,
        "rms": candidate.rms,
        "low": estimate.low,
        "high": estimate.high,
        "tied": candidate.tied,
    }


def _pair_summary(pair: Candidate) -> dict[str, Any]:
    settings = {estimate.setting.name: estimate.value for estimate in pair.estimates}
    return {"settings": settings, "rms": pair.rms, "tied": pair.tied}
