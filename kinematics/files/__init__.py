"""Encodings and CSV: how any file is read and written, whatever it holds."""
