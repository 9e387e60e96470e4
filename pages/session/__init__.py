"""One user's state, its address and its autosave."""
