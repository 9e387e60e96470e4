"""Readings on the page: how they come in, and what they show."""
