"""Edits to a machine file, and undo."""
