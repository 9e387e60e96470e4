"""What a machine declares of its forces, and what follows from that."""
