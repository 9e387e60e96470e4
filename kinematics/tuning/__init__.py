"""Targets, sweeps and tolerances for any machine, and the processes that run them."""
