"""A plant's own machine, from a machine file. The file is data, and is never executed."""

from kinematics.machine_file.content import content_of, text_of
from kinematics.machine_file.machine import machine_from, pose_of, read_machine, templates

__all__ = ["content_of", "machine_from", "pose_of", "read_machine", "templates", "text_of"]
