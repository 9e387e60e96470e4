"""Readings against the model: comparison, fit and diagnosis."""
