"""Says what a job's dimensions rest on: illustrative, measured, or verified against a master."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from kinematics.errors import listed
from kinematics.job.dimensions import Accuracy, Master
from kinematics.job.visit import Visit
from kinematics.model.machine import Machine
from kinematics.units import exact

MOVE_WARNING = (
    "This move is calculated from illustrative dimensions. They are only examples, and your "
    "machine may differ. Mark the position of the part before you move it. For a safer amount, "
    "first measure a good machine of this type, and make it the master."
)


class Trust(StrEnum):
    """What the dimensions of a job rest on."""

    ILLUSTRATIVE = "illustrative"
    MEASURED = "measured"
    VERIFIED = "verified"


class Provenance(NamedTuple):
    """What the dimensions of a job rest on, with a title of a few words and a whole sentence."""

    trust: Trust
    title: str
    sentence: str


def provenance_of(machine: Machine, visit: Visit) -> Provenance:
    """Say whether a visit's dimensions are illustrative, measured, or verified against a master.

    >>> from kinematics.machines import machine_named
    >>> provenance_of(machine_named("feed"), Visit(accuracy=Accuracy(0.2))).sentence
    'The dimensions were measured to ± 0.2 mm. They are not verified against a master.'
    """
    if visit.master:
        return _verified(machine, visit.master, visit.is_master)
    accuracy = visit.accuracy
    if accuracy.overall_mm is None and machine.illustrative:
        return _illustrative(accuracy)
    return _measured(accuracy)


def move_warning(machine: Machine, visit: Visit) -> str:
    """Give the warning that stands before a move, or "" if the dimensions call for none."""
    return MOVE_WARNING if provenance_of(machine, visit).trust is Trust.ILLUSTRATIVE else ""


def what_master_lacks(machine: Machine, master: Master) -> str:
    """Say which readings would make a master better, or give "" if it needs none."""
    sentences = []
    if master.unread:
        sentences.append(f"On the master, read {_labels(machine, master.unread)}.")
    if master.to_read_again:
        sentences.append(f"On the master, read {_labels(machine, master.to_read_again)} once more.")
    if sentences:
        sentences.append(
            "Then make it the master again, and choose it again for the other machines of this "
            "type."
        )
    return " ".join(sentences)


def _labels(machine: Machine, names: Sequence[str]) -> str:
    named = (machine.figures.get(name) or machine.channel(name) for name in names)
    return listed([f'"{line.label}"' for line in named])


def _verified(machine: Machine, master: Master, is_master: bool) -> Provenance:
    visit = f"revision {master.revision} of {master.date}"
    if is_master:
        sentence = f'The dimensions are verified on this machine, the master "{master.name}"'
    else:
        sentence = f'The dimensions are verified against the master "{master.name}"'
    sentence += f" ({visit})"
    if master.unread:
        sentence += (
            f", except for {_labels(machine, master.unread)}, which nobody read on the master"
        )
    return Provenance(Trust.VERIFIED, "Verified against a master", f"{sentence}.")


def _illustrative(accuracy: Accuracy) -> Provenance:
    if count := len(accuracy.by_dimension):
        sentence = (
            f"The dimensions are illustrative (they are only examples), except for {count} that "
            f"{'was' if count == 1 else 'were'} measured. They are not verified against a master."
        )
    else:
        sentence = (
            "The dimensions are illustrative (they are only examples). Cyclogram does not know "
            "the real lengths of this machine's parts. They are not verified against a master."
        )
    return Provenance(Trust.ILLUSTRATIVE, "Illustrative dimensions", sentence)


def _measured(accuracy: Accuracy) -> Provenance:
    if accuracy.overall_mm is None:
        how = "are the plant's own. Some or all of them have no stated accuracy"
    else:
        how = f"were measured to ± {exact(accuracy.overall_mm)} mm"
        if count := len(accuracy.by_dimension):
            how += f" ({count} of them to another accuracy)"
    sentence = f"The dimensions {how}. They are not verified against a master."
    return Provenance(Trust.MEASURED, "Measured dimensions", sentence)
