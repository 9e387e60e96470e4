"""The Tune view: four studies, the same for every machine.

`studies` offers them: `search`, `screws`, `sweeps` and `tolerances`. They share the inputs in
`fields`, and the long ones run through `background`. The work itself is in `kinematics.tuning`.
"""
