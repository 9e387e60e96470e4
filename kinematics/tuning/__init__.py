"""Targets, sweeps and tolerances for any machine, and the processes that run them.

There are three kinds of study. `tune.py` searches for settings that meet a `Request`, `sweep.py`
evaluates a grid of settings, and `tolerance.py` a random sample of them. Each reports to a
`Progress`, and a page runs each in a process of its own, as a `Task`.
"""
