"""Cam laws and profiles. Nothing here knows a machine.

`laws` has the shape of one move. `program`, `sections` and `measured` each give a follower's whole
turn. `profiles` and `dxf` give the cam that makes it, and `vibration` what a law leaves behind.
"""
