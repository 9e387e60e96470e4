"""The rules by which a diagnosis comes to its verdict. `diagnosis_result.py` has the sentences."""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from kinematics.inference.detectability import Detectability
from kinematics.inference.ranking import (
    MIN_SOUND_PROBABILITY,
    Fault,
    RankedHypotheses,
    probability_off,
)
from kinematics.measuring.estimates import Estimate
from kinematics.measuring.fit_result import Fit

SURE = 0.95  # the probability from which a setting is named without doubt
# Another fault is worth naming from this share of the leading one's probability.
MIN_RIVAL_ODDS = 0.02
MAX_RIVALS = 5  # more would not fit in a sentence


class DiagnosisVerdict(StrEnum):
    """What a diagnosis comes to. Only `ADJUST` tells the fitter to turn a screw."""

    NOTHING_OFF = "nothing_off"
    ADJUST = "adjust"
    CANNOT_TELL = "cannot_tell"
    UNEXPLAINED = "unexplained"


class VerdictReason(Enum):
    """Why a diagnosis has its verdict. `choose_verdict` tries them in this order.

    A new reason needs a rule in `choose_verdict`. If its verdict is `CANNOT_TELL`, it also needs a
    sentence in `Diagnosis._cannot_tell`, or it gets the general one there.
    """

    # The readings are unexplained.
    WRONG_PART = auto()  # a wrong built dimension is far likelier than any adjustment
    POOR_FIT = auto()  # even the best fault leaves more than the usual errors
    # No fault leads.
    NO_ADJUSTMENTS = auto()  # cannot tell: the machine has no adjustment that moves a part
    NOTHING_DETECTABLE = auto()  # cannot tell: these readings could not have shown any fault
    SOUND = auto()  # nothing is off
    # A fault leads, but the readings cannot tell.
    RIVAL_FAULTS = auto()  # other settings explain them nearly as well
    WEAK_EVIDENCE = auto()  # it has no rival, but is not sure enough
    OTHER_VALUES = auto()  # quite other values of the same settings fit as well
    MOVE_UNCLEAR = auto()  # the move is too small, or too vaguely known, to advise
    IMPLAUSIBLE_VALUE = auto()  # the value lies far outside the usual range
    # A fault leads, and none of those doubts holds.
    CLEAR_FAULT = auto()


class Shortlist(NamedTuple):
    """The faults that bear on the verdict."""

    leader: Fault  # the likeliest that a fitter could adjust, or the sound machine
    unsure: list[str]  # those of its settings that are not `SURE` to be off
    rivals: list[Fault]  # the likely faults that do without one of the unsure settings
    wrong_parts: list[Fault]  # those with a wrong built dimension


def shortlist_faults(ranking: RankedHypotheses) -> Shortlist:
    """Pick the leading fault and its rivals from a ranking."""
    faults = ranking.faults
    adjustments = set(ranking.model.adjustments)
    wrong_parts = [fault for fault in faults if not adjustments.issuperset(fault.names)]
    leader = next(fault for fault in faults if adjustments.issuperset(fault.names))
    unsure = [name for name in leader.names if probability_off(name, faults) < SURE]

    def is_rival(fault: Fault) -> bool:
        spares_a_setting = any(name not in fault.names for name in unsure)
        likely = fault.probability > MIN_RIVAL_ODDS * leader.probability
        return not fault.is_sound and spares_a_setting and likely

    rivals = [fault for fault in faults if is_rival(fault)]
    return Shortlist(leader, unsure, rivals[:MAX_RIVALS], wrong_parts)


def choose_verdict(
    shortlist: Shortlist, fit: Fit, detectability: Detectability
) -> tuple[DiagnosisVerdict, VerdictReason]:
    """Give the verdict and its reason. `fit` and `detectability` are those of the leading fault."""
    if _points_to_a_wrong_part(shortlist):
        return DiagnosisVerdict.UNEXPLAINED, VerdictReason.WRONG_PART
    if not fit.explained:
        return DiagnosisVerdict.UNEXPLAINED, VerdictReason.POOR_FIT

    if shortlist.leader.is_sound:
        has_adjustments = bool(detectability.names)
        if not has_adjustments:
            return DiagnosisVerdict.CANNOT_TELL, VerdictReason.NO_ADJUSTMENTS
        if not detectability.smallest_detectable:
            return DiagnosisVerdict.CANNOT_TELL, VerdictReason.NOTHING_DETECTABLE
        return DiagnosisVerdict.NOTHING_OFF, VerdictReason.SOUND

    if shortlist.rivals:
        return DiagnosisVerdict.CANNOT_TELL, VerdictReason.RIVAL_FAULTS
    if shortlist.unsure:
        return DiagnosisVerdict.CANNOT_TELL, VerdictReason.WEAK_EVIDENCE
    if not fit.unique:
        return DiagnosisVerdict.CANNOT_TELL, VerdictReason.OTHER_VALUES
    if not all(estimate.off for estimate in fit.estimates.values()):
        return DiagnosisVerdict.CANNOT_TELL, VerdictReason.MOVE_UNCLEAR
    if not all(_is_believable(estimate) for estimate in fit.estimates.values()):
        return DiagnosisVerdict.CANNOT_TELL, VerdictReason.IMPLAUSIBLE_VALUE
    return DiagnosisVerdict.ADJUST, VerdictReason.CLEAR_FAULT


def _points_to_a_wrong_part(shortlist: Shortlist) -> bool:
    """It must be sure to overrule a fault, but only likelier than not to overrule "sound"."""
    probability = sum(fault.probability for fault in shortlist.wrong_parts)
    needed = 1 - MIN_SOUND_PROBABILITY if shortlist.leader.is_sound else SURE
    return probability > needed


def _is_believable(estimate: Estimate) -> bool:
    """A timing may have any value, because a loose clamp can slip by any angle."""
    return estimate.plausible or estimate.setting.timing
