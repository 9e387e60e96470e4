"""Cam laws and profiles. Nothing here knows a machine."""
