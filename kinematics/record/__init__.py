"""What is kept: setups, presets, a commissioning, and the database."""
