"""Encodings, TOML, CSV and safe writing: how any file is read and written, whatever it holds."""
