"""Typed formulas: only ever arithmetic on arrays."""
