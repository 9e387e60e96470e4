"""From the rows of the chosen columns to readings, and what was left out."""
