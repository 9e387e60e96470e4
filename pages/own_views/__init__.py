"""Views of one machine that need widgets of their own."""
