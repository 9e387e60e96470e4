"""How people write numbers, angles and units."""
