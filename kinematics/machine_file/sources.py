"""What a channel of a machine file reads off the linkage, in a form that a driver can follow."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from kinematics.arrays import Numbers
from kinematics.jet import Jet
from kinematics.linkage import Motion
from kinematics.linkage.forces import Wrench
from kinematics.model.channels import GaugePlace

SettingValues = Mapping[str, Numbers]
LinkLoads = list[tuple[str, Wrench]]


class ChannelSource(NamedTuple):
    """A channel's motion, with all that a gauge or a gear on it must know."""

    read: Callable[[Motion, SettingValues], Jet]  # in mm or radians
    pull: Callable[
        [Motion], LinkLoads
    ]  # does one unit of work as the channel rises by one of those
    needs: tuple[str, ...]  # the links that it reads
    angular: bool = False
    links: tuple[str, ...] = ()  # drawn in the channel's colour
    gauge_place: GaugePlace | None = None
    path: tuple[str, ...] = ()  # the points, if it is the length of a path
