"""What every machine is made of, and how settings become a cycle, figures and checks."""
