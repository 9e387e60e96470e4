"""Studies that work on any machine: fits, searches, sweeps and tolerances."""
