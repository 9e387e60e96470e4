"""Each machine's own views, in a module of its name."""
