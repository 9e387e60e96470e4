"""What is stored: setups, presets, machine files and drafts, and the record of a commissioning.

A setup is kept in two forms: as a TOML file (`setups.py`), and as a revision in the database
(`store.py`). Both hold the same plain data, and one set of functions checks it on the way back in.
"""
