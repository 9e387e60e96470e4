"""How often a part goes round in one turn of the shaft."""

from functools import lru_cache

import numpy as np

from kinematics.model.channels import Channel
from kinematics.model.machine import Machine
from kinematics.model.run import Run

STEPS = 360


@lru_cache(maxsize=64)
def whole_turns(machine: Machine, channel: Channel) -> int:
    """Count a channel's turns for one of the shaft, anticlockwise. It is 0 if the part comes back.

    >>> from kinematics.machine_file import machine_from, templates
    >>> head = machine_from(templates()["lockstitch"])
    >>> whole_turns(head, head.channel("hook")), whole_turns(head, head.channel("needle"))
    (2, 0)
    """
    if not channel.angular:
        return 0
    rate = Run(machine, machine.defaults).turn(STEPS).channel(channel).first
    return round(float(np.nanmean(rate)))
