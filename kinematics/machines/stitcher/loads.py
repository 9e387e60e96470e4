"""Loads."""

from kinematics.model.machine import Part

PART = Part()
