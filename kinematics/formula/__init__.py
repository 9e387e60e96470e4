"""Formulas that a user types. They are only ever arithmetic on arrays, and never run as code.

`parser` turns the text into a tree, `tree` evaluates that, and `search` finds the shaft angles at
which a formula jumps or has no value.
"""
