"""What Cyclogram reads and writes."""
